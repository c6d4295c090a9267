package parquet

import (
	"fmt"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/text/cell"
)

const (
	// sampleRows is how many rows are inspected to see what a column of integers or text
	// holds, and how long a list is.
	sampleRows = 200
	// sampleCells bounds the sample of a very wide table.
	sampleCells = 1 << 20
)

// onlyEmptyLists is why a list whose width is unknown cannot be read.
const onlyEmptyLists = "holds only empty lists"

// sample sets the width of each list column. It also returns, by column, the first cells of
// those that hold text or integers, since the type alone does not say how to treat them.
func (f *file) sample() ([][]string, error) {
	samples := make([][]string, len(f.columns))
	rows := min(sampleRows, 1+sampleCells/len(f.columns))
	err := f.inParallel(len(f.columns), func(n int) error {
		c := &cursor{file: f, column: f.columns[n]}
		defer func() { f.bufferedCells.Add(int64(-len(c.cells))) }()
		switch {
		case c.unreadable != "":
		case c.vector != nil:
			return f.findVectorWidth(c.column)
		case c.isList():
			return c.findListWidth()
		case c.declared == table.RowNames && c.isTemporal(): // an index declares no kind, so its cells must show it
			c.inDays = true
			samples[n] = c.firstCells(rows)
		case c.meaning == text || c.meaning == opaque || c.meaning == plainNumber && c.Kind != 'f':
			samples[n] = c.firstCells(rows)
		}
		return nil
	})
	// The same pages are read again, and must not count twice.
	f.decodedBytes.Store(0)
	f.bufferedCells.Store(0)
	return samples, err
}

// fill decodes pages on this thread, until the buffer holds n unused cells or the chunk ends.
func (c *cursor) fill(n int) error {
	pages, err := c.reservePages(n)
	if err != nil {
		return err
	}
	for _, p := range pages {
		if err := p.decode(); err != nil {
			return err
		}
	}
	return nil
}

// firstCells returns the texts of the column's first rows. If the column is damaged it returns
// nil. That is not an error yet, because the column may not be selected.
func (c *cursor) firstCells(rows int) (cells []string) {
	c.asText = true
	if err := c.startChunk(&c.file.groups[0]); err != nil {
		return nil
	}
	if err := c.fill(rows); err != nil {
		return nil
	}
	for i := range min(rows, len(c.cells)) {
		// A dictionary holds a long text once, but the sample has a copy for each row.
		if err := c.file.claim(float64(len(c.text(i)))); err != nil {
			break
		}
		cells = append(cells, cell.Decode(c.text(i)))
	}
	return cells
}

// findListWidth sets a list column's width to the length of its first lists that have values. If
// their lengths differ, or there are none, it marks the column as unreadable.
func (c *cursor) findListWidth() error {
	width, seen := 0, 0
	for g := 0; g < len(c.file.groups) && seen == 0; g++ {
		if err := c.startChunk(&c.file.groups[g]); err != nil {
			return err
		}
		for seen < sampleRows {
			length, err := c.fillList()
			if err != nil {
				return err
			}
			if length == 0 {
				break
			}
			if !c.isAbsent(c.used, length) {
				if seen > 0 && length != width {
					c.unreadable = fmt.Sprintf("holds lists of different lengths, such as %d and %d", width, length)
					return nil
				}
				width = length
				seen++
			}
			c.used += length
		}
	}
	c.width = max(1, width)
	if seen == 0 {
		c.unreadable = onlyEmptyLists
	}
	return nil
}

// fillList decodes pages until the next list is whole in the buffer, and returns its number of
// cells. It returns 0 at the end of the chunk.
func (c *cursor) fillList() (int, error) {
	length, whole := 0, false
	for !whole {
		if err := c.fill(2*length + 1); err != nil {
			return 0, err
		}
		if c.used == len(c.cells) {
			return 0, nil
		}
		length, whole = c.listAt(c.used)
	}
	return length, nil
}
