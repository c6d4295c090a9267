package parquet

import (
	"cmp"
	"math"

	meta "github.com/parquet-go/parquet-go/format"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/team"
)

// Rows are read a window at a time. Threads share first its pages and then its batches.
// Neither size depends on the threads, and so the table does not.
const (
	batchCells    = 1 << 15 // a batch stays in the cache while its columns are gathered
	windowBatches = 32      // a window spans several pages even of a single column
)

// each runs the parts side by side, and returns the error of the first that has one.
func (f *file) each(parts int, do func(n int) error) error {
	errs := make([]error, parts)
	job := team.Job{Do: func(n int) { errs[n] = do(n) }}
	job.Run(parts, f.Threads)
	return cmp.Or(errs...)
}

// A window turns the cursors' cells into rows of the table.
type window struct {
	*file
	builder    *table.Builder
	cursors    []*cursor
	unreadable []*column
	batchRows  int
	trusted    bool // whether memory may be taken for the rows that the footer claims
	writers    [windowBatches]*rowWriter
}

func (f *file) readRows(b *table.Builder, cursors []*cursor, unreadable []*column) (*table.Table, error) {
	width := 0
	for _, c := range cursors {
		width += c.width
	}
	w := &window{file: f, builder: b, cursors: cursors, unreadable: unreadable, batchRows: max(1, batchCells/width)}
	w.trusted = f.Limits.CheckExpansion(f.Stored(), uint64(min(float64(f.rows)*float64(width), math.MaxInt64))) == nil
	for g := range f.groups {
		if err := w.readGroup(&f.groups[g]); err != nil {
			return nil, err
		}
	}
	return b.Finish(), nil
}

func (w *window) readGroup(group *meta.RowGroup) error {
	for _, c := range w.cursors {
		if err := c.start(group); err != nil {
			return err
		}
	}
	for left := int(group.NumRows); left > 0; {
		rows := min(left, windowBatches*w.batchRows)
		if err := w.decode(rows); err != nil {
			return err
		}
		if err := w.store(rows); err != nil {
			return err
		}
		left -= rows
	}
	for _, c := range w.cursors {
		if c.left > 0 || c.used < len(c.cells) {
			return damaged("the column %q has more rows than its row group", c.name)
		}
	}
	return nil
}

// decode brings the next rows into every cursor.
func (w *window) decode(rows int) error {
	var dictionaries, data []*page
	for _, c := range w.cursors {
		pages, err := c.plan(c.need(rows))
		if err != nil {
			return err
		}
		if len(pages) > 0 && pages[0].Type == meta.DictionaryPage {
			dictionaries, pages = append(dictionaries, pages[0]), pages[1:]
		}
		data = append(data, pages...)
	}
	for _, pages := range [][]*page{dictionaries, data} {
		if err := w.each(len(pages), func(n int) error { return pages[n].decode() }); err != nil {
			return err
		}
	}
	for _, c := range w.cursors {
		if err := c.take(rows, w.builder.Rows+1); err != nil {
			return err
		}
	}
	return nil
}

// store adds the rows that decode has brought to the table.
func (w *window) store(rows int) error {
	writers, before := w.writers[:(rows+w.batchRows-1)/w.batchRows], w.builder.Rows
	err := w.each(len(writers), func(n int) error {
		if writers[n] == nil {
			writers[n] = newRowWriter(w.builder, w.cursors, w.unreadable)
		}
		return writers[n].writeRows(n*w.batchRows, min(rows, (n+1)*w.batchRows), before)
	})
	if err != nil {
		return err
	}
	blocks := make([]*table.Block, len(writers))
	for n, r := range writers {
		expected := 0.0
		if w.trusted {
			expected = float64(w.rows-w.builder.Rows-r.batch.Rows) / float64(r.batch.Rows)
		}
		if blocks[n], err = w.builder.Reserve(&r.batch, r.tally, expected, w.Limits); err != nil {
			return err
		}
	}
	return w.each(len(writers), func(n int) error {
		blocks[n].Fill(&writers[n].batch)
		return nil
	})
}

// A rowWriter fills one batch of each window.
type rowWriter struct {
	*table.Writer
	cursors    []*cursor
	unreadable []*column
	lanes      []table.Lane
	// direct marks the cursors whose cells all go to neighbouring numbers of a row.
	direct []bool
	batch  table.Batch
	tally  table.Tally
}

func newRowWriter(b *table.Builder, cursors []*cursor, unreadable []*column) *rowWriter {
	w := &rowWriter{Writer: b.NewWriter(), cursors: cursors, unreadable: unreadable, direct: make([]bool, len(cursors))}
	w.lanes = w.Lanes()
	for n, c := range cursors {
		w.direct[n] = !c.asText
		for _, lane := range w.lanes[c.first:][:c.width] {
			w.direct[n] = w.direct[n] && lane.Type == table.Number && !lane.Apart
		}
	}
	return w
}

// writeRows fills the batch with some rows of the window, which that many rows precede.
func (w *rowWriter) writeRows(from, to, before int) (err error) {
	w.Start(&w.batch, before+from+1)
	for i := from; i < to; i, w.Line = i+1, w.Line+1 {
		w.Begin()
		for _, c := range w.unreadable {
			w.Put(c.first, 0)
		}
		numbers, _ := w.Row()
		for n, c := range w.cursors {
			if c.isList() {
				err = w.writeList(c, w.direct[n], c.starts[i], c.starts[i+1])
			} else if at := c.starts[0] + i; w.direct[n] && isFinite(c.cells[at]) {
				numbers[w.lanes[c.first].Slot] = c.cells[at]
			} else {
				err = w.writeCell(c, c.first, at)
			}
			if err != nil {
				return err
			}
		}
	}
	w.tally = w.batch.Compact()
	return nil
}

func isFinite(v float64) bool { return v-v == 0 }

// writeList writes the cells between two places. An absent list has a single null.
func (w *rowWriter) writeList(c *cursor, direct bool, from, to int) error {
	k := 0
	if direct {
		numbers, _ := w.Row()
		cells := c.cells[from:to]
		for row := numbers[w.lanes[c.first].Slot:][:len(cells)]; k < len(cells) && isFinite(cells[k]); k++ {
			row[k] = cells[k]
		}
	}
	for ; k < c.width; k++ {
		if err := w.writeCell(c, c.first+k, min(from+k, to-1)); err != nil {
			return err
		}
	}
	return nil
}

// writeCell writes one cell to column j. A dictionary's text is looked up only once.
func (w *rowWriter) writeCell(c *cursor, j, at int) error {
	v := c.cells[at]
	if !c.asText {
		return format.PutNumber(w.Writer, j, v)
	}
	if c.isList() || !(v >= 0) {
		return w.Write(j, c.text(at))
	}
	known := &c.dictionary.codes[int(v)]
	if code := known.Load(); code > 0 {
		w.Put(j, float64(code-1))
		return nil
	}
	err := w.Write(j, c.text(at))
	if code, ok := w.lanes[j].Known.FindBytes(c.text(at)); ok {
		known.Store(code + 1)
	}
	return err
}
