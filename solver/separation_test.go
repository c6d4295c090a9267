package solver_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver"
)

// Each edit gives a row a score under some hyperplane. Rows off the hyperplane then
// take their side as their label, and rows on it keep their noisy labels.
var hyperplanes = map[string]func(i int, row []float64) (score float64){
	"a rare indicator": func(i int, row []float64) float64 {
		if row[5] = 0; i%60 == 0 {
			row[5] = 1
		}
		return row[5]
	},
	"tied rows": func(i int, row []float64) float64 {
		score := 0.0
		if i%3 == 0 {
			score = math.Round(2 * row[5])
		}
		row[3], row[4] = math.Round(4*row[3]), math.Round(4*row[4])
		row[5] = score + 2*row[3] - 3*row[4] + 1
		return score
	},
	"redundant one-hot columns": func(i int, row []float64) float64 {
		level := 3 + i%2
		if i%60 == 0 {
			level = 5
		}
		clear(row[3:])
		row[level] = 1
		return -row[5]
	},
}

// quasiSeparated returns such a study, but every so many rows off the hyperplane, if
// exceptions is not 0, are on the wrong side.
func quasiSeparated(edit func(int, []float64) float64, exceptions int, sizes []int) *study {
	s := newStudy(6, kernels.Logistic, 6, sizes...)
	s.lambda = 0
	for _, t := range s.tables {
		off := 0
		for i := range t.labels {
			if score := edit(i, t.row(i)); score != 0 {
				t.labels[i] = math.Copysign(1, score)
				off++
				if exceptions > 0 && off%exceptions == 0 {
					t.labels[i] *= -1
				}
			}
		}
	}
	return s
}

func TestQuasiSeparationIsToldFromAHugeCell(t *testing.T) {
	for name, edit := range hyperplanes {
		for _, sizes := range check.Size([][]int{{300}, {300, 240}, {3000}}, [][]int{{300}}) {
			t.Run(fmt.Sprint(name, sizes), func(t *testing.T) {
				res := check.Must(solver.Minimize(t.Context(), quasiSeparated(edit, 0, sizes).objectives(), solver.Settings{}))
				check.Contains(t, string(res.Stop)+": "+res.Message, "separable: ", "no minimum")
			})
			for _, cell := range []float64{1e12, -1e12, math.MaxFloat32, -math.MaxFloat32} {
				t.Run(fmt.Sprint(name, sizes, " with exceptions and ", cell), func(t *testing.T) {
					s := quasiSeparated(edit, 4, sizes)
					s.hugeCell(0, 7, 1, cell)
					s.certify(t, converge(t, s.objectives(), solver.Settings{}))
				})
			}
		}
	}
}
