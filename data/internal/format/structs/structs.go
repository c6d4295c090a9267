// Package structs reads a slice of structs into a table, as the formats read their files.
package structs

import (
	"fmt"
	"math"
	"reflect"
	"unsafe"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/model/gostruct"
	"github.com/asmop-go/asmop/internal/sys/limit"
	"github.com/asmop-go/asmop/internal/text/cell"
)

const (
	// sampleRows is how many rows the selector sees, as in Parquet and JSON Lines.
	sampleRows = 200
	// batchCells is the size of a batch, which then stays in cache until it is stored.
	batchCells = 1 << 15
	// cellBytes is what a cell counts for in the budget. The rows are in memory already, so the
	// limit on expansion has nothing to guard against.
	cellBytes = 8
)

// declarations gives what a field of each kind declares.
var declarations = map[cell.Kind]table.Declaration{
	cell.Number:   table.Numbers,
	cell.Boolean:  table.Booleans,
	cell.Time:     table.Times,
	cell.Duration: table.Durations,
	cell.Text:     table.Strings,
}

// A column is a field, or one element of a vector.
type column struct {
	name    string
	field   *gostruct.Field
	element int
}

// Read makes a table of the rows. fields must be those of T.
func Read[T any](rows []T, fields []gostruct.Field, selector table.Selector, limits limit.Limits) (*table.Table, error) {
	if len(rows) == 0 {
		return nil, table.ErrNoRows
	}
	if reflect.TypeFor[T]().Kind() == reflect.Pointer {
		for i, row := range rows {
			if reflect.ValueOf(row).IsNil() {
				return nil, fmt.Errorf("row %d is nil", i+1)
			}
		}
	}
	columns, err := columnsOf(rows, fields)
	if err != nil {
		return nil, err
	}
	budget := limit.Budget{Limits: limits, Stored: uint64(len(rows)) * uint64(len(columns)) * cellBytes}
	if err := budget.CheckHeader(len(columns), 0); err != nil {
		return nil, err
	}
	selection, err := selector(headerOf(rows, columns))
	if err != nil {
		return nil, err
	}
	builder := table.NewBuilder(selection.Specs, cell.Notation{Decimal: '.'})
	builder.Binary = true
	w := writer{Writer: builder.NewWriter(), columns: columns, specs: selection.Specs}
	var batch table.Batch
	batchRows := max(1, batchCells/len(columns))
	for first := 0; first < len(rows); first += batchRows {
		end := min(first+batchRows, len(rows))
		w.Start(&batch, first+1)
		for i := first; i < end; i++ {
			w.Line = i + 1
			if err := w.writeRow(unsafe.Pointer(&rows[i])); err != nil {
				return nil, err
			}
		}
		batchesLeft := float64(len(rows)-end) / float64(batchRows)
		if err := builder.Append(&batch, batchesLeft, budget); err != nil {
			return nil, err
		}
	}
	t := builder.Finish()
	return t, t.Check(budget)
}

// columnsOf returns the columns that the fields have in these rows.
func columnsOf[T any](rows []T, fields []gostruct.Field) (columns []column, err error) {
	for k := range fields {
		f := &fields[k]
		if !f.IsVector {
			columns = append(columns, column{name: f.Name, field: f})
			continue
		}
		length, err := vectorLength(rows, f)
		if err != nil {
			return nil, err
		}
		for element := range length {
			columns = append(columns, column{name: cell.ElementName(f.Name, element+1), field: f, element: element})
		}
	}
	return columns, nil
}

// vectorLength returns the length that a vector has in every row where it is not nil.
func vectorLength[T any](rows []T, f *gostruct.Field) (int, error) {
	length, firstRow := f.ArrayLength, 0
	for i := range rows {
		switch n, present := f.Length(unsafe.Pointer(&rows[i])); {
		case !present:
		case firstRow == 0:
			length, firstRow = n, i+1
		case n != length:
			return 0, fmt.Errorf("the field %s has %d values in row %d, but %d in row %d", f.GoName, n, i+1, length, firstRow)
		}
	}
	if length == 0 {
		return 0, fmt.Errorf("the field %s has no values in any row; the tag `asmop:\"-\"` leaves it out", f.GoName)
	}
	return length, nil
}

func headerOf[T any](rows []T, columns []column) table.Header {
	h := table.Header{Width: len(columns), Sample: make([][]string, min(len(rows), sampleRows))}
	var text []byte
	for _, c := range columns {
		h.Names = append(h.Names, c.name)
		h.Declared = append(h.Declared, declarations[c.field.Kind])
		for i := range h.Sample {
			text = c.field.Value(unsafe.Pointer(&rows[i]), c.element).AppendText(text[:0])
			h.Sample[i] = append(h.Sample[i], cell.Decode(text))
		}
	}
	return h
}

// A writer puts structs into a batch.
type writer struct {
	*table.Writer
	columns []column
	specs   []table.Spec
	text    []byte
}

// writeRow writes the struct at an address. A finite value of its column's kind goes in as a number.
// Any other goes in as text, so that it becomes a level, a gap or a fault as a file's cell does.
func (w *writer) writeRow(row unsafe.Pointer) error {
	w.Begin()
	for j, c := range w.columns {
		spec := &w.specs[j]
		v := c.field.Value(row, c.element)
		if spec.Type == table.Number && (spec.Kind == c.field.Kind || c.field.Kind == cell.Number && spec.TakesPlainNumbers()) {
			if number := v.Number(); !math.IsNaN(number) && !math.IsInf(number, 0) {
				w.Put(j, number)
				continue
			}
		}
		w.text = v.AppendText(w.text[:0])
		if err := w.Write(j, w.text); err != nil {
			return err
		}
	}
	return nil
}
