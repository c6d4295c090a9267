package matrix_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	_ "github.com/asmop-go/asmop" // registers the tiers
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/test/check"
)

func randomDense[T matrix.Element](rng *rand.Rand, rows, cols int) *matrix.Matrix {
	return check.Must(matrix.NewDense(rows, cols, check.Elements[T](rng, rows*cols)))
}

// randomTable returns a mixed matrix. A column with 0 levels is numeric.
func randomTable(rng *rand.Rand, rows int, levels ...int) *matrix.Matrix {
	var codes []int32
	for range rows {
		for _, count := range levels {
			if count > 0 {
				codes = append(codes, rng.Int32N(int32(count)))
			}
		}
	}
	var numbers *matrix.Matrix
	if numeric := len(levels) - len(codes)/rows; numeric > 0 {
		numbers = randomDense[float32](rng, rows, numeric)
	}
	return check.Must(matrix.NewMixed(levels, numbers, codes))
}

// randomSketch draws count rows, and keeps each column with a probability. It leaves one element
// between the rows of Dst.
func randomSketch(rng *rand.Rand, m *matrix.Matrix, count int, keep float64) *matrix.Sketch {
	s := &matrix.Sketch{}
	for range count {
		s.Rows = append(s.Rows, matrix.SketchRow{Position: m.Position(rng.IntN(m.Rows())), Weight: rng.Float64()})
	}
	for j := range m.Cols() {
		if rng.Float64() < keep {
			s.Columns = append(s.Columns, matrix.SketchColumn{Index: j, Factor: rng.NormFloat64(), Shift: rng.NormFloat64()})
		}
	}
	s.Stride = len(s.Columns) + 1
	s.Dst = make([]float32, count*s.Stride)
	return s
}

// activate makes a tier the active one for the rest of a test.
func activate(t *testing.T, tier *block.Table) {
	all := block.Tables
	block.Tables = []*block.Table{tier}
	t.Cleanup(func() { block.Tables = all })
}

func TestSketchFollowsItsFormula(t *testing.T) {
	const rows, count = 9, 43
	rng := check.Rand(1)
	matrices := map[string]*matrix.Matrix{
		"f64":        randomDense[float64](rng, rows, 37),
		"f32":        randomDense[float32](rng, rows, 64),
		"u8":         randomDense[uint8](rng, rows, 103),
		"narrow":     randomDense[float64](rng, rows, 3),
		"table":      randomTable(rng, rows, 0, 7, 0, 0, 300, 2),
		"codes":      randomTable(rng, rows, 5, 4),
		"wide codes": randomTable(rng, rows, 0, 1<<16, 3),
		"sparse":     check.Must(matrix.NewCSR(2, 6, []int{0, 2, 3}, []int32{0, 5, 2}, []float64{1, 2, 3})),
	}
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		activate(t, tier)
		for name, m := range matrices {
			row := make([]float64, m.Cols())
			for _, keep := range []float64{1, 0.9, 0.3, 0} {
				s := randomSketch(rng, m, count, keep)
				want := slices.Clone(s.Dst)
				for r := 1; r < count-1; r++ {
					m.Expand(row, s.Rows[r].Position)
					for k, c := range s.Columns {
						want[r*s.Stride+k] = float32(s.Rows[r].Weight * (float64(row[c.Index]*c.Factor) - c.Shift))
					}
				}
				m.WriteSketch(s, 1, 4, row)
				m.WriteSketch(s, 4, count-1, row)
				if !slices.Equal(s.Dst, want) {
					t.Errorf("%s, keeping %v of the columns: the sketch is wrong", name, keep)
				}
				if m.Cols() < 1000 && check.Allocations(func() { m.WriteSketch(s, 0, count, row) }) != 0 {
					t.Errorf("%s: WriteSketch allocates", name)
				}
			}
		}
	})
}

func TestSketchSubtractsALargeOffsetInFloat64(t *testing.T) {
	const n, offset = 5, 1e12
	m := check.Must(matrix.NewDense(1, n, slices.Repeat([]float64{offset + 1}, n)))
	s := &matrix.Sketch{Rows: slices.Repeat([]matrix.SketchRow{{Weight: 1}}, n), Dst: make([]float32, n*n), Stride: n}
	for j := range n {
		s.Columns = append(s.Columns, matrix.SketchColumn{Index: j, Factor: 1, Shift: offset})
	}
	m.WriteSketch(s, 0, n, make([]float64, n))
	if !slices.Equal(s.Dst, slices.Repeat([]float32{1}, n*n)) {
		t.Errorf("got %v; want ones", s.Dst)
	}
}

// BenchmarkSketch writes slabs of rows that are scattered over a matrix larger than the caches.
func BenchmarkSketch(b *testing.B) {
	const slab, elements = 256, 1 << 25
	rng := check.Rand(1)
	run := func(name string, m *matrix.Matrix) {
		b.Run(fmt.Sprintf("store=%s/cols=%d", name, m.Cols()), func(b *testing.B) {
			s := randomSketch(rng, m, slab, 1)
			scratch := make([]float64, m.Cols())
			for b.Loop() {
				for r := range s.Rows {
					s.Rows[r].Position = m.Position(rng.IntN(m.Rows()))
				}
				m.WriteSketch(s, 0, slab, scratch)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*slab), "ns/row")
		})
	}
	for _, cols := range []int{103, 768} {
		run("f64", randomDense[float64](rng, elements/cols, cols))
		run("f32", randomDense[float32](rng, elements/cols, cols))
		run("u8", randomDense[uint8](rng, elements/cols, cols))
	}
	run("table", randomTable(rng, 1<<21, 0, 0, 0, 0, 0, 0, 8, 16, 7, 14, 6, 5, 2, 39))
}
