package parquet

import (
	"bytes"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// Spark ML stores a vector as a struct of four fields: type, size, indices and values. A dense
// vector has only its values. A sparse one has its size, the indices of its non-zeros from 0, and
// their values. One column may mix the two. Either becomes the same columns as a list.

// The values of the field type.
const (
	sparseVector = 0
	denseVector  = 1
)

// vectorFields are a vector's leaves other than its values.
type vectorFields struct{ layout, size, indices *column }

// vectorCursors are the cursors of those leaves.
type vectorCursors struct{ layout, size, indices *cursor }

// joinVector makes one column of those from first on, if they are the fields of a vector with that
// name. It goes by their names and types, since other programs copy them without Spark's metadata.
func (s *schemaWalker) joinVector(first int, name string) {
	leaves := s.columns[first:]
	names := []string{"type", "size", "indices", "values"}
	if len(leaves) != len(names) {
		return
	}
	for n, c := range leaves {
		isList := names[n] == "indices" || names[n] == "values"
		if c.name != name+"."+names[n] || c.unreadable != "" || !c.isNumber() || c.isList() != isList {
			return
		}
	}
	for _, c := range leaves {
		c.name = name
		c.ragged = c.isList()
	}
	values := leaves[3]
	values.vector = &vectorFields{layout: leaves[0], size: leaves[1], indices: leaves[2]}
	s.columns = append(s.columns[:first], values)
}

// leavesOf yields the columns, and the other leaves of those that are vectors.
func leavesOf(columns []*column) iter.Seq[*column] {
	leaves := slices.Clone(columns)
	for _, c := range columns {
		if v := c.vector; v != nil {
			leaves = append(leaves, v.layout, v.size, v.indices)
		}
	}
	return slices.Values(leaves)
}

func (f *file) vectorCursor(c *column) *cursor {
	return &cursor{file: f, column: c, fields: &vectorCursors{
		layout:  &cursor{file: f, column: c.vector.layout},
		size:    &cursor{file: f, column: c.vector.size},
		indices: &cursor{file: f, column: c.vector.indices},
	}}
}

// withFields returns the cursor, and those of its other leaves if it is a vector's.
func (c *cursor) withFields() []*cursor {
	if c.fields == nil {
		return []*cursor{c}
	}
	return []*cursor{c, c.fields.layout, c.fields.size, c.fields.indices}
}

// meanLength returns the mean length of a column's lists, rounded up, as the footer has it.
func (c *cursor) meanLength() int {
	cells := 0.0
	for g := range c.file.groups {
		cells += float64(c.file.groups[g].Columns[c.leaf].MetaData.NumValues)
	}
	const longest = 1 << 20 // only a bound for a damaged footer
	return int(min(math.Ceil(cells/float64(c.file.rows)), longest))
}

// fillLists decodes pages until the buffer holds that many whole lists, or the chunk ends.
func (c *cursor) fillLists(lists int) error {
	for c.unreadCells > 0 && bytes.Count(c.repetitions[c.used:], []byte{0}) <= lists {
		if err := c.fill(2*(len(c.cells)-c.used) + 1); err != nil {
			return err
		}
	}
	return nil
}

// findVectorWidth sets a column's width to the size of its first vector that is not null.
func (f *file) findVectorWidth(column *column) error {
	c := f.vectorCursor(column)
	leaves := c.withFields()
	defer func() {
		for _, leaf := range leaves {
			f.bufferedCells.Add(int64(-len(leaf.cells)))
		}
	}()
	before := 0 // the rows so far
	for g := range f.groups {
		for _, leaf := range leaves {
			if err := leaf.startChunk(&f.groups[g]); err != nil {
				return err
			}
		}
		for left := int(f.groups[g].NumRows); left > 0; left -= sampleRows {
			rows := min(left, sampleRows)
			size, err := c.firstSize(rows, before+1)
			if err != nil {
				return err
			}
			if size > 0 {
				column.width = int(min(size, math.MaxInt32))
				return nil
			}
			before += rows
		}
	}
	column.unreadable = onlyEmptyLists
	return nil
}

// firstSize takes the next rows, and returns the size of the first vector among them, or 0.
func (c *cursor) firstSize(rows, firstRow int) (float64, error) {
	for _, leaf := range c.withFields() {
		if err := leaf.fill(rows); err != nil {
			return 0, err
		}
		if err := leaf.takeRows(rows, firstRow); err != nil {
			return 0, err
		}
	}
	for i := range rows {
		if size := c.vectorAt(i).size; size >= 1 {
			return size, nil
		}
	}
	return 0, nil
}

// A vector is one row of a column of vectors.
type vector struct {
	layout, size    float64 // NaN if the vector is null
	indices, values []float64
}

// vectorAt returns row i of those that takeRows has located.
func (c *cursor) vectorAt(i int) vector {
	layout, size, indices := c.fields.layout, c.fields.size, c.fields.indices
	v := vector{layout: layout.cells[layout.starts[0]+i], size: math.NaN(), values: c.cells[c.starts[i]:c.starts[i+1]]}
	switch v.layout {
	case denseVector:
		v.size = float64(len(v.values))
	case sparseVector:
		v.size = size.cells[size.starts[0]+i]
		v.indices = indices.cells[indices.starts[i]:indices.starts[i+1]]
		if indices.isAbsent(indices.starts[i], len(v.indices)) && c.isAbsent(c.starts[i], len(v.values)) {
			v.indices, v.values = nil, nil
		}
	}
	return v
}

// eachEntry visits what the vector in the window's row i lists, in the order of its positions. A
// null vector lists a missing value at every position.
func (w *rowWriter) eachEntry(c *cursor, i int, visit func(k int, value float64) error) error {
	v := c.vectorAt(i)
	row := w.Line - w.before
	switch {
	case math.IsNaN(v.layout):
		v.values = slices.Repeat([]float64{table.Missing}, c.width)
	case v.layout != denseVector && (v.layout != sparseVector || len(v.indices) != len(v.values)):
		return fmt.Errorf("row %d: the vector %q is neither dense, nor sparse with an index for each value", row, c.name)
	case v.size != float64(c.width):
		return fmt.Errorf("row %d: the vector %q has the size %v, but %d in the first rows; mend it, or pass %s",
			row, c.name, v.size, c.width, cell.Flag("--drop", c.name))
	}
	last := -1.0
	for n, value := range v.values {
		at := float64(n)
		if v.indices != nil {
			at = v.indices[n]
		}
		if !(at > last && at < float64(c.width)) || at != math.Trunc(at) {
			return fmt.Errorf("row %d: the vector %q has the index %v, but its indices must rise from 0 to %d", row, c.name, at, c.width-1)
		}
		last = at
		if err := visit(int(at), value); err != nil {
			return err
		}
	}
	return nil
}

// writeVector writes every position of the vector in the window's row i. It leaves a direct one
// to makeRowSparse.
func (w *rowWriter) writeVector(c *cursor, direct bool, i int) error {
	if direct {
		return nil
	}
	w.dense = append(w.dense[:0], make([]float64, c.width)...)
	err := w.eachEntry(c, i, func(k int, value float64) error {
		w.dense[k] = value
		return nil
	})
	for k := 0; k < c.width && err == nil; k++ {
		if j, value := c.first+k, w.dense[k]; w.lanes[j].Type == table.Text && !math.IsNaN(value) {
			err = w.Write(j, []byte(cell.FormatNumber(value)))
		} else {
			err = format.PutNumber(w.Writer, j, value)
		}
	}
	return err
}

// A sparseRow lets a row take time in proportion to what its vectors list, and not to their size.
// The Writer's dense row is then only scratch memory, out of which the non-zeros are copied.
type sparseRow struct {
	sources []numberSource // in the order of their slots
	// scratches are the dense rows not in use. There is one for each thread, and not for each writer.
	scratches chan []float64
}

// takeScratch returns a dense row of that many numbers.
func (s *sparseRow) takeScratch(numbers int) []float64 {
	select {
	case scratch := <-s.scratches:
		return scratch
	default:
		return make([]float64, numbers)
	}
}

func (s *sparseRow) putScratch(scratch []float64) { s.scratches <- scratch }

// A numberSource is a single slot of the dense row, or a vector that starts at that slot.
type numberSource struct {
	slot   int
	vector *cursor
}

// planSparseRow returns nil unless some vector is direct.
func (w *windowReader) planSparseRow() *sparseRow {
	vectors := map[int]*cursor{} // by their first column
	for n, c := range w.cursors {
		if c.fields != nil && w.direct[n] {
			vectors[c.first] = c
		}
	}
	if len(vectors) == 0 {
		return nil
	}
	row := &sparseRow{scratches: make(chan []float64, windowBatches)}
	lanes := w.builder.Lanes()
	for j := 0; j < len(lanes); j++ {
		if lane := lanes[j]; lane.Type == table.Number && !lane.Apart {
			row.sources = append(row.sources, numberSource{slot: lane.Slot, vector: vectors[j]})
		}
		if c := vectors[j]; c != nil {
			j += c.width - 1
		}
	}
	return row
}

// makeRowSparse adds to the batch the non-zeros of the current dense row, and those of the direct
// vectors in the window's row i.
func (w *rowWriter) makeRowSparse(i int) error {
	numbers, _ := w.Row()
	s, batch := w.sparse, &w.batch
	add := func(slot int, value float64) {
		if value != 0 {
			batch.Columns = append(batch.Columns, int32(slot))
			batch.Values = append(batch.Values, value)
		}
	}
	for _, source := range s.sources {
		if source.vector == nil {
			add(source.slot, numbers[source.slot])
			continue
		}
		err := w.eachEntry(source.vector, i, func(k int, value float64) (err error) {
			if !isFinite(value) { // the Writer records where it is
				err = format.PutNumber(w.Writer, source.vector.first+k, value)
				value = numbers[source.slot+k]
			}
			add(source.slot+k, value)
			return err
		})
		if err != nil {
			return err
		}
	}
	batch.Ends = append(batch.Ends, len(batch.Values))
	return nil
}
