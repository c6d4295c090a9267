package solver_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver"
)

// A study is a convex problem drawn as well-scaled tables and then disguised: column j
// as scale[j]·a + offset[j], regression targets times unit, and then any last edits.
// The solver and the oracle both see only the disguised numbers.
type study struct {
	tables        []table
	loss          kernels.Loss
	lambda, unit  float64
	scale, offset []float64
	lastEdits     []func(drawn, seen []table)
	sparse        bool
	threads       int
	crawl         int // more iterations than this are a fault
}

func newStudy(seed uint64, loss kernels.Loss, cols int, sizes ...int) *study {
	s := &study{loss: loss, lambda: 1e-3, unit: 1, crawl: 200, scale: slices.Repeat([]float64{1}, cols), offset: make([]float64, cols)}
	rng := check.Rand(seed)
	for _, rows := range sizes {
		s.tables = append(s.tables, randomTable(rng, rows, cols, loss))
	}
	return s
}

// eachRow lets a test edit the tables.
func (s *study) eachRow(edit func(row []float64)) {
	for _, t := range s.tables {
		for i := range t.labels {
			edit(t.row(i))
		}
	}
}

// seen returns the disguised tables.
func (s *study) seen() (tables []table) {
	for _, t := range s.tables {
		values := make([]float64, len(t.a))
		for at, a := range t.a {
			values[at] = s.scale[at%t.cols]*a + s.offset[at%t.cols]
		}
		tables = append(tables, table{t.cols, values, floats.ScaleTo(slices.Clone(t.labels), s.unit, t.labels)})
	}
	for _, edit := range s.lastEdits {
		edit(s.tables, tables)
	}
	return tables
}

func (s *study) objectives() (objectives []solver.Objective) {
	for _, t := range s.seen() {
		m := check.Must(kernels.NewDense(len(t.labels), t.cols, t.a))
		if s.sparse {
			offsets := []int{0}
			var columns []int32
			var nonZeros []float64
			for i := range t.labels {
				for j, a := range t.row(i) {
					if a != 0 {
						columns, nonZeros = append(columns, int32(j)), append(nonZeros, a)
					}
				}
				offsets = append(offsets, len(columns))
			}
			m = check.Must(kernels.NewCSR(len(t.labels), t.cols, offsets, columns, nonZeros))
		}
		objectives = append(objectives, check.Must(kernels.NewObjective(m, t.labels, s.loss, kernels.Options{Lambda: s.lambda, Threads: s.threads})))
	}
	return objectives
}

// values returns each group's true objective at x.
func (s *study) values(x []float64) (values []float64) {
	w := x[:len(x)-1]
	for _, t := range s.seen() {
		sum := 0.0
		for i, y := range t.labels {
			if s.loss == kernels.LeastSquares {
				r := exactScore(t.row(i), x, y)
				sum += r * r / 2
			} else {
				loss, _, _ := rowLoss(s.loss, exactScore(t.row(i), x, 0), y)
				sum += loss
			}
		}
		values = append(values, sum/float64(len(t.labels))+s.lambda*floats.Dot(w, w)/2)
	}
	return values
}

// checkValues checks the reported values, and returns the true largest one.
func (s *study) checkValues(t *testing.T, res *solver.Result) float64 {
	t.Helper()
	values := s.values(res.X)
	check.AllClose(t, "reported values", res.Values, values, 1e-7*floats.Max(values))
	return floats.Max(values)
}

// certify checks that a result is within 1e-6 of the optimum, relatively.
func (s *study) certify(t *testing.T, res *solver.Result) {
	t.Helper()
	optimum, _ := s.optimum(t)
	largest := s.checkValues(t, res)
	switch excess := largest/optimum - 1; {
	case excess < -2*oracleGap:
		t.Errorf("the oracle is wrong: its optimum is %.12g, and the solver reached %.12g", optimum, largest)
	case excess > 1e-6 || math.IsNaN(excess):
		t.Errorf("falsely %s at %.12g, which is %.2g above the optimum %.12g", res.Stop, largest, excess, optimum)
	}
	if res.Iterations > s.crawl {
		t.Errorf("a crawl: %d iterations, %.0f passes", res.Iterations, res.Passes)
	}
}
