package parquet

import (
	"cmp"
	"slices"

	meta "github.com/parquet-go/parquet-go/format"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/compute/team"
)

// Rows are read one window at a time, and a window is a fixed number of batches. The threads
// first decode the window's pages in parallel, and then turn its batches from columns into rows.
// Neither size depends on the number of threads, so the table does not either.
const (
	batchCells    = 1 << 15 // a batch stays in the cache while its columns are gathered
	windowBatches = 32      // a window spans several pages even of a single column
)

// inParallel calls do for each n from 0 to parts-1, and returns the error of the lowest n that fails.
func (f *file) inParallel(parts int, do func(n int) error) error {
	errs := make([]error, parts)
	job := team.Job{Do: func(n int) { errs[n] = do(n) }}
	job.Run(parts, f.Threads)
	return cmp.Or(errs...)
}

// A windowReader turns the cursors' cells into rows of the table, one window at a time.
type windowReader struct {
	*file
	builder   *output
	constants []constant
	cursors   []*cursor // one for each column
	leaves    []*cursor // the same, and those of the vectors' other leaves
	before    int       // the table's rows that come from earlier files
	width     int       // about how many cells are read of each row
	batchRows int
	direct    []bool // these two are those of every rowWriter
	sparse    *sparseRow
	writers   [windowBatches]*rowWriter
}

// A constant is a column of the table that has the same text in every row of a file.
type constant struct {
	*column
	text []byte // nil for a null
}

// readRows adds the file's rows to a table.
func (f *file) readRows(out *output, constants []constant) error {
	w := &windowReader{file: f, builder: out, constants: constants, cursors: f.cursors(out), before: out.RowsSoFar()}
	for _, c := range constants {
		w.width += c.width
	}
	for _, c := range w.cursors {
		w.leaves = append(w.leaves, c.withFields()...)
		direct := isDirect(c, out.Lanes())
		w.direct = append(w.direct, direct)
		if c.vector != nil && direct {
			w.width += c.meanLength()
		} else {
			w.width += c.width
		}
	}
	w.sparse = w.planSparseRow()
	w.width = max(1, w.width)
	w.batchRows = max(1, batchCells/w.width)
	for g := range f.groups {
		if err := w.readGroup(&f.groups[g]); err != nil {
			return err
		}
	}
	return nil
}

func (w *windowReader) readGroup(group *meta.RowGroup) error {
	for _, c := range w.leaves {
		if err := c.startChunk(group); err != nil {
			return err
		}
	}
	for left := int(group.NumRows); left > 0; {
		rows := min(left, windowBatches*w.batchRows)
		if err := w.cutIfFull(); err != nil {
			return err
		}
		if err := w.decode(rows); err != nil {
			return err
		}
		if err := w.store(rows); err != nil {
			return err
		}
		left -= rows
	}
	for _, c := range w.leaves {
		if c.unreadCells > 0 || c.used < len(c.cells) {
			return damaged("the column %q has more rows than its row group", c.name)
		}
	}
	return nil
}

// cutIfFull emits a piece if one is due, and then forgets the codes that its texts had.
func (w *windowReader) cutIfFull() error {
	cut, err := w.CutIfFull(w.builder.Table, w.width)
	if !cut {
		return err
	}
	for _, writer := range w.writers {
		if writer != nil {
			writer.Writer = w.builder.NewWriter()
		}
	}
	for _, c := range w.leaves {
		clear(c.dictionary.codes)
	}
	return err
}

// decode decodes the pages that hold the next rows, and locates those rows in every cursor.
func (w *windowReader) decode(rows int) error {
	var dictionaries, data []*page
	for _, c := range w.leaves {
		pages, err := c.reservePages(c.cellsFor(rows))
		if err != nil {
			return err
		}
		if len(pages) > 0 && pages[0].Type == meta.DictionaryPage {
			dictionaries = append(dictionaries, pages[0])
			pages = pages[1:]
		}
		data = append(data, pages...)
	}
	for _, pages := range [][]*page{dictionaries, data} {
		if err := w.inParallel(len(pages), func(n int) error { return pages[n].decode() }); err != nil {
			return err
		}
	}
	for _, c := range w.leaves {
		if err := c.takeRows(rows, w.builder.RowsSoFar()-w.before+1); err != nil {
			return err
		}
	}
	return nil
}

// store adds the decoded rows to the table. Batches are filled in parallel, given their places in
// the table in order, and copied there in parallel.
func (w *windowReader) store(rows int) error {
	writers := w.writers[:(rows+w.batchRows-1)/w.batchRows]
	before := w.builder.RowsSoFar()
	err := w.inParallel(len(writers), func(n int) error {
		if writers[n] == nil {
			writers[n] = w.newRowWriter()
		}
		return writers[n].writeRows(n*w.batchRows, min(rows, (n+1)*w.batchRows), before)
	})
	if err != nil {
		return err
	}
	blocks := make([]*table.Block, len(writers))
	for n, r := range writers {
		batchesToCome := float64(w.builder.allRows-w.builder.Rows-r.batch.Rows) / float64(r.batch.Rows)
		if w.Emit != nil { // a piece ends with a window, at the earliest this one
			batchesToCome = float64(len(writers) - n - 1)
		}
		blocks[n], err = w.builder.Reserve(&r.batch, r.tally, batchesToCome, w.Budget())
		if err != nil {
			return err
		}
	}
	return w.inParallel(len(writers), func(n int) error {
		blocks[n].Fill(&writers[n].batch)
		return nil
	})
}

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
