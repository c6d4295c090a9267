package matrix

import (
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// A Sketch says how to copy some rows and columns of a matrix to float32. The element a of
// Rows[r] and Columns[k] becomes Weight·(a·Factor − Shift), at Dst[r·Stride + k]. The arithmetic is
// float64, since a column's shift can be far larger than its spread. No column is listed twice.
type Sketch struct {
	Rows    []SketchRow
	Columns []SketchColumn
	Dst     []float32
	Stride  int
}

// A SketchRow is a row of a Sketch.
type SketchRow = block.SketchRow

// A SketchColumn is a column of a Sketch.
type SketchColumn = block.SketchColumn

// WriteSketch writes s.Rows[from:to] to s.Dst. scratch is as long as a row of the matrix.
func (m *Matrix) WriteSketch(s *Sketch, from, to int, scratch []float64) {
	tier := block.Active()
	switch d := m.store.(type) {
	case dense[uint8]:
		sketchDense(s, from, to, d.values, tier.U8.Sketch)
	case dense[float32]:
		sketchDense(s, from, to, d.values, tier.F32.Sketch)
	case dense[float64]:
		sketchDense(s, from, to, d.values, tier.F64.Sketch)
	case mixedStorage:
		d.writeSketch(s, from, to, scratch)
	default:
		for r := from; r < to; r++ {
			m.store.expand(scratch, s.Rows[r].Position)
			sketchRow(s, r, scratch)
		}
	}
}

// sketchElement returns an element of a sketch. The inner conversion forbids a fused multiply-add,
// so that the bits are the kernel's, and do not depend on how the rows are shared among threads.
func sketchElement(a, weight float64, c SketchColumn) float32 {
	return float32(weight * (float64(a*c.Factor) - c.Shift))
}

// sketchRow writes the r-th row, given its elements.
func sketchRow[T Element](s *Sketch, r int, row []T) {
	dst := s.Dst[r*s.Stride:][:len(s.Columns)]
	weight := s.Rows[r].Weight
	for k, c := range s.Columns {
		dst[k] = sketchElement(float64(row[c.Index]), weight, c)
	}
}

// A rowGroup is the rows that are written together, so that a column is loaded once for them all
// and their cache misses overlap.
type rowGroup = [block.Group]SketchRow

// sketchDense reads dense rows in place. It gives runs of neighbouring columns to the kernel,
// which may be nil.
func sketchDense[T Element](s *Sketch, from, to int, values []T, kernel block.Sketch[T]) {
	firstRun := runLength(s.Columns) // usually all the columns, so it is measured only once
	for ; from+block.Group <= to; from += block.Group {
		rows := (*rowGroup)(s.Rows[from:])
		ahead := (*rowGroup)(s.Rows[min(from+block.Group, to-block.Group):])
		dst := s.Dst[from*s.Stride:]
		if kernel == nil {
			sketchGroup(dst, values, s.Columns, s.Stride, rows)
			continue
		}
		for k, run := 0, firstRun; run > 0; run = runLength(s.Columns[k:]) {
			sketchRun(dst[k:], values, s.Columns[k:k+run], s.Stride, rows, ahead, kernel)
			k += run
		}
	}
	for ; from < to; from++ {
		sketchRow(s, from, values[s.Rows[from].Position:])
	}
}

// runLength returns how many of the first columns lie side by side in the matrix.
func runLength(columns []SketchColumn) int {
	for k, c := range columns {
		if c.Index != columns[0].Index+k {
			return k
		}
	}
	return len(columns)
}

// sketchRun is sketchGroup for columns that lie side by side. It is not inlined, so that the
// goroutine can be stopped between calls of the kernel.
//
//go:noinline
func sketchRun[T Element](dst []float32, values []T, columns []SketchColumn, stride int, rows, ahead *rowGroup, kernel block.Sketch[T]) {
	whole := len(columns) / block.Group * block.Group
	if whole > 0 {
		_ = dst[(block.Group-1)*stride+whole-1] // the kernel checks nothing
		kernel(dst, values[columns[0].Index:], columns[:whole], stride, *rows, *ahead)
	}
	if whole < len(columns) {
		sketchGroup(dst[whole:], values, columns[whole:], stride, rows)
	}
}

// sketchGroup writes some columns of a group of rows to the start of dst.
func sketchGroup[T Element](dst []float32, values []T, columns []SketchColumn, stride int, rows *rowGroup) {
	p0, w0 := rows[0].Position, rows[0].Weight
	p1, w1 := rows[1].Position, rows[1].Weight
	p2, w2 := rows[2].Position, rows[2].Weight
	p3, w3 := rows[3].Position, rows[3].Weight
	for k, c := range columns {
		dst[k] = sketchElement(float64(values[p0+c.Index]), w0, c)
		dst[k+stride] = sketchElement(float64(values[p1+c.Index]), w1, c)
		dst[k+2*stride] = sketchElement(float64(values[p2+c.Index]), w2, c)
		dst[k+3*stride] = sketchElement(float64(values[p3+c.Index]), w3, c)
	}
}

// writeSketch first writes every row as if it held only zeros, and then puts in its numbers and the
// indicators that are 1.
func (s *mixed[T]) writeSketch(sketch *Sketch, from, to int, scratch []float64) {
	const batch = 32 // rows whose cache misses overlap, and whose copies stay in the first cache

	// places holds each column's place in the sketch, or −1.
	places := vec.Cast[int32](scratch)[:s.cols]
	for j := range places {
		places[j] = -1
	}
	for k, c := range sketch.Columns {
		places[c.Index] = int32(k)
	}
	for ; from < to; from += batch {
		end := min(from+batch, to)
		sketchZeros(sketch, from, end)
		s.sketchNumbers(sketch, from, end, places)
		if s.codeSize() == 2 {
			sketchIndicators[uint16](s, sketch, from, end, places)
		} else {
			sketchIndicators[int32](s, sketch, from, end, places)
		}
	}
}

// zeros stands for so many columns of a row of zeros. Nothing writes to it.
var zeros [256]float64

// sketchZeros writes the rows from one up to another as if all their elements were 0.
func sketchZeros(s *Sketch, from, to int) {
	kernel := block.Active().F64.Sketch
	for ; from < to; from += block.Group {
		count := min(block.Group, to-from)
		var rows rowGroup // all at position 0
		for r := range count {
			rows[r].Weight = s.Rows[from+r].Weight
		}
		dst := s.Dst[from*s.Stride:]
		done := 0 // columns
		if kernel != nil && count == block.Group {
			for len(s.Columns)-done >= block.Group {
				run := min(len(zeros), (len(s.Columns)-done)/block.Group*block.Group)
				_ = dst[(block.Group-1)*s.Stride+done+run-1] // the kernel checks nothing
				kernel(dst[done:], zeros[:], s.Columns[done:done+run], s.Stride, rows, rows)
				done += run
			}
		}
		for r, row := range rows[:count] {
			rest := dst[r*s.Stride+done:]
			for k, c := range s.Columns[done:] {
				rest[k] = sketchElement(0, row.Weight, c)
			}
		}
	}
}

// sketchNumbers writes the numeric columns of the rows from one up to another.
func (s *mixed[T]) sketchNumbers(sketch *Sketch, from, to int, places []int32) {
	for n, j := range s.numeric {
		k := int(places[j])
		if k < 0 {
			continue
		}
		column := sketch.Columns[k]
		values := s.numbers.values[n:]
		dst, stride := sketch.Dst[from*sketch.Stride+k:], sketch.Stride
		for r, row := range sketch.Rows[from:to] {
			dst[r*stride] = sketchElement(float64(values[row.Position]), row.Weight, column)
		}
	}
}

// sketchIndicators writes the indicators that are 1 in the rows from one up to another. The codes
// are stored as type S.
func sketchIndicators[S uint16 | int32, T Element](s *mixed[T], sketch *Sketch, from, to int, places []int32) {
	columns := sketch.Columns
	for r := from; r < to; r++ {
		row := sketch.Rows[r]
		dst := sketch.Dst[r*sketch.Stride:][:len(columns)]
		for _, j := range vec.Cast[S](s.codes(row.Position))[:len(s.firsts)] {
			if k := places[j]; k >= 0 {
				dst[k] = sketchElement(1, row.Weight, columns[k])
			}
		}
	}
}
