package jsonl

import (
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// An absent field takes a cell of the batch but no text, so a small file of empty objects
// could fill the memory. A chunk may make baseCells, and cellsPerByte for each of its bytes.
const (
	baseCells    = 1 << 20
	cellsPerByte = 4
)

// A rowWriter is the sink that writes one thread's rows to its batch.
type rowWriter struct {
	*table.Writer
	lanes        []table.Lane
	shape        *jsonShape
	ignoreOthers bool                    // see [table.Selection]
	lateSeen     map[string]*atomic.Bool // whether any thread has met each of the selection's Late fields
	maxCells     int                     // in the current batch

	// The current row.
	numbers []float64
	field   *jsonField // the one being written; nil if the shape lacks it
	written []bool     // by column
	count   int        // of the columns written
	// misfit is the first used field whose value does not fit its columns, or nil. It is reported
	// at the row's end, when its length is known.
	misfit       *jsonField
	misfitLength int // 0 for a single value
}

func newRowWriter(b *table.Builder, shape *jsonShape, ignoreOthers bool, lateSeen map[string]*atomic.Bool) *rowWriter {
	writer := b.NewWriter()
	return &rowWriter{
		Writer:       writer,
		lanes:        writer.Lanes(),
		shape:        shape,
		ignoreOthers: ignoreOthers,
		lateSeen:     lateSeen,
		written:      make([]bool, b.Width()),
	}
}

// startChunk empties a batch, for the rows of size bytes of text that start at a line.
func (w *rowWriter) startChunk(out *table.Batch, line, size int) {
	w.Start(out, line)
	w.maxCells = baseCells + cellsPerByte*size
}

func (w *rowWriter) beginRow(line int) {
	w.Begin()
	w.Line = line
	w.numbers, _ = w.Row()
	w.field = nil
	clear(w.written)
	w.count = 0
	w.misfit = nil
}

func (w *rowWriter) value(key []byte, index int, v jsonValue) error {
	if index <= 1 {
		w.field = w.shape.find(key, w.field)
	}
	f := w.field
	if f == nil {
		return w.unknownField(key)
	}
	if index > f.length || index == 0 && f.length > 0 {
		if index == 0 && !v.isNumber() && len(v.text) == 0 {
			return nil // null stands for a whole array of missing values
		}
		isUsed := func(lane table.Lane) bool { return lane.Type != table.Skipped }
		if w.misfit == f || w.misfit == nil && slices.ContainsFunc(w.lanes[f.column:][:max(1, f.length)], isUsed) {
			w.misfit = f
			w.misfitLength = index
		}
		return nil
	}
	j := f.columnOf(index)
	if w.written[j] {
		return fmt.Errorf("the field %q appears twice", key)
	}
	w.written[j] = true
	w.count++
	switch lane := &w.lanes[j]; {
	case !v.isNumber() || !lane.Plain && lane.Type != table.Skipped:
		return w.Write(j, v.cell())
	case lane.Type == table.Number && !lane.Apart && !lane.Copied:
		w.numbers[lane.Slot] = v.number
	default:
		w.Put(j, v.number)
	}
	return nil
}

// unknownField handles a field that the first rows lack. It is an error unless the
// selection leaves the field out.
func (w *rowWriter) unknownField(key []byte) error {
	if seen := w.lateSeen[string(key)]; seen != nil {
		seen.Store(true)
		return nil
	}
	if w.ignoreOthers {
		return nil
	}
	return fmt.Errorf("the field %q is in none of the first %d rows, which decide the columns; give it there, as null if need be, or pass %s",
		key, w.shape.rows, cell.Flag("--drop", string(key)))
}

// endRow writes the fields that the row lacks as missing values.
func (w *rowWriter) endRow() error {
	if f := w.misfit; f != nil {
		return fmt.Errorf("the field %q holds %s, but %s in the first rows", f.key, describeLength(w.misfitLength), describeLength(f.length))
	}
	if w.Batch.Rows*len(w.written) > w.maxCells {
		return errors.New("nearly all fields are absent from the rows up to here; write sparse data as LIBSVM")
	}
	if w.count == len(w.written) {
		return nil
	}
	for j, written := range w.written {
		if written {
			continue
		}
		if err := w.Write(j, nil); err != nil {
			return err
		}
	}
	return w.checkLengths()
}

// describeLength words a field's length, which is 0 for a single value.
func describeLength(length int) string {
	if length == 0 {
		return "a single value"
	}
	return fmt.Sprint("an array of ", length)
}

// checkLengths refuses a row in which an array of numbers ends early. An array without any element
// is missing as a whole, and one of text is filled with the empty level.
func (w *rowWriter) checkLengths() error {
	isNumber := func(lane table.Lane) bool { return lane.Type == table.Number }
	for _, f := range w.shape.fields {
		length := slices.Index(w.written[f.column:][:f.length], false)
		if length > 0 && slices.ContainsFunc(w.lanes[f.column:][length:f.length], isNumber) {
			return fmt.Errorf("the field %q has the length %d, but %d in other rows; write null for each missing value, or pass %s",
				f.key, length, f.length, cell.Flag("--drop", f.key))
		}
	}
	return nil
}
