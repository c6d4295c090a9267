package parquet

import (
	"fmt"

	"github.com/asmop-go/asmop/internal/cell"
)

// sampleRows is how many rows show what a column of integers or text is like, and how long
// a list is. sampleCells bounds the sample of a wide table.
const sampleRows, sampleCells = 200, 1 << 20

// sample finds the width of each list, and returns the first cells of the columns whose
// type does not say it all.
func (f *file) sample() ([][]string, error) {
	samples, rows := make([][]string, len(f.columns)), min(sampleRows, 1+sampleCells/len(f.columns))
	err := f.each(len(f.columns), func(n int) error {
		c := &cursor{file: f, column: f.columns[n]}
		defer func() { f.held.Add(int64(-len(c.cells))) }()
		switch {
		case c.unreadable != "":
		case c.isList():
			return c.measure()
		case c.meaning == text || c.meaning == opaque || c.meaning == plainNumber && c.Kind != 'f':
			samples[n] = c.firstCells(rows)
		}
		return nil
	})
	f.expanded.Store(0)
	return samples, err
}

// fill decodes pages on this thread until n cells are unused, or the chunk ends.
func (c *cursor) fill(n int) error {
	pages, err := c.plan(n)
	for _, p := range pages {
		if err := p.decode(); err != nil {
			return err
		}
	}
	return err
}

// firstCells returns none if the column is damaged, which matters only if it is selected.
func (c *cursor) firstCells(rows int) (cells []string) {
	if c.asText = true; c.start(&c.file.groups[0]) != nil || c.fill(rows) != nil {
		return nil
	}
	for i := range min(rows, len(c.cells)) {
		cells = append(cells, cell.Decode(c.text(i)))
	}
	return cells
}

// measure sets a list's width from its first rows that have values, or else says why it has none.
func (c *cursor) measure() error {
	width, seen := 0, 0
	for g := 0; g < len(c.file.groups) && seen == 0; g++ {
		if err := c.start(&c.file.groups[g]); err != nil {
			return err
		}
		for length := 0; seen < sampleRows; {
			if err := c.fill(length + 1); err != nil {
				return err
			} else if c.used == len(c.cells) {
				break
			}
			var whole bool
			if length, whole = c.listAt(c.used); !whole {
				continue
			}
			if !c.isAbsent(c.used, length) {
				if seen++; seen > 1 && length != width {
					c.unreadable = fmt.Sprintf("holds lists of different lengths, such as %d and %d", width, length)
					return nil
				}
				width = length
			}
			c.used, length = c.used+length, 0
		}
	}
	if c.width = max(1, width); seen == 0 {
		c.unreadable = "holds only empty lists"
	}
	return nil
}
