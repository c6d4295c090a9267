package parquet

import (
	"cmp"

	meta "github.com/parquet-go/parquet-go/format"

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
