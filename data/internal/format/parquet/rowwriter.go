package parquet

import (
	"slices"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
)

// A rowWriter fills one batch of each window.
type rowWriter struct {
	*table.Writer
	cursors    []*cursor
	unreadable []*column
	constants  []constant
	lanes      []table.Lane
	// direct marks the cursors whose cells are all numeric features. Those are adjacent in the
	// row, and a finite one is copied there without a call to the Writer.
	direct []bool
	// sparse is nil unless a vector is direct. The batch is then sparse from the start.
	sparse *sparseRow
	dense  []float64 // room for a vector that is not direct
	before int       // the table's rows that come from earlier files
	batch  table.Batch
	tally  table.Tally
}

func (w *windowReader) newRowWriter() *rowWriter {
	return &rowWriter{
		Writer:     w.builder.NewWriter(),
		cursors:    w.cursors,
		unreadable: w.builder.unreadable,
		constants:  w.constants,
		before:     w.before,
		lanes:      w.builder.Lanes(),
		direct:     w.direct,
		sparse:     w.sparse,
	}
}

// isDirect reports whether all of a cursor's cells are numeric features, and nothing else.
func isDirect(c *cursor, lanes []table.Lane) bool {
	isOther := func(lane table.Lane) bool { return lane.Type != table.Number || lane.Apart || lane.Copied }
	return !c.asText && !slices.ContainsFunc(lanes[c.first:][:c.width], isOther)
}

// writeRows fills the batch with the window's rows in [from, to). before is the number of rows in
// earlier windows.
func (w *rowWriter) writeRows(from, to, before int) (err error) {
	w.Start(&w.batch, before+from+1)
	w.batch.Sparse = w.sparse != nil
	var scratch []float64
	if w.sparse != nil {
		scratch = w.sparse.takeScratch(w.RowNumbers())
		defer w.sparse.putScratch(scratch)
	}
	for i := from; i < to; i++ {
		if w.sparse != nil {
			w.BeginSparse(scratch)
		} else {
			w.Begin()
		}
		for _, c := range w.unreadable {
			w.Put(c.first, 0)
		}
		if err := w.writeConstants(); err != nil {
			return err
		}
		numbers, _ := w.Row()
		for n, c := range w.cursors {
			if c.fields != nil {
				err = w.writeVector(c, w.direct[n], i)
			} else if c.isList() {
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
		if w.sparse != nil {
			if err := w.makeRowSparse(i); err != nil {
				return err
			}
		}
		w.Line++
	}
	w.tally = w.batch.Compact()
	return nil
}

func (w *rowWriter) writeConstants() error {
	for _, c := range w.constants {
		for k := range c.width {
			if err := w.Write(c.first+k, c.text); err != nil {
				return err
			}
		}
	}
	return nil
}

// isFinite relies on v-v being NaN for an infinity or a NaN, which takes a single comparison.
func isFinite(v float64) bool { return v-v == 0 }

// writeList writes the list in c.cells[from:to]. An absent list is a single null, which is written
// to each of its columns.
func (w *rowWriter) writeList(c *cursor, direct bool, from, to int) error {
	k := 0
	if direct {
		numbers, _ := w.Row()
		cells := c.cells[from:to]
		row := numbers[w.lanes[c.first].Slot:][:len(cells)]
		for ; k < len(cells) && isFinite(cells[k]); k++ {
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

// writeCell writes c.cells[at] to column j of the table. The code of a text in the dictionary is
// cached, so that the text is not hashed again for every row.
func (w *rowWriter) writeCell(c *cursor, j, at int) error {
	v := c.cells[at]
	if !c.asText {
		return format.PutNumber(w.Writer, j, v)
	}
	// A list's columns each have their own codes, and so cannot share the cache.
	inDictionary := v >= 0 // false for inlineText and for a null
	if c.isList() || !inDictionary {
		return w.Write(j, c.text(at))
	}
	known := &c.dictionary.codes[int(v)]
	if code := known.Load(); code > 0 {
		w.Put(j, float64(code-1))
		return nil
	}
	if err := c.file.claimRepeat(c.text(at)); err != nil {
		return c.describe(err)
	}
	err := w.Write(j, c.text(at))
	if code, ok := w.KnownCode(j, c.text(at)); ok {
		known.Store(code + 1)
	}
	return err
}
