package score_test

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/score"
)

func BenchmarkBatch(b *testing.B) {
	const rows = 16
	for _, cols := range []int{8, 100, 1024} {
		rng := check.Rand(1)
		w, x, scores := check.Normal(rng, cols, 1), check.Normal(rng, rows*cols, 1), make([]float64, rows)
		m := load(&model.Model{Coefficients: w})
		b.Run(fmt.Sprintf("shape=%dx%d/impl=asmop", rows, cols), func(b *testing.B) {
			for b.Loop() {
				check.Must(0, m.Batch(scores, x))
			}
		})
		b.Run(fmt.Sprintf("shape=%dx%d/impl=gonum", rows, cols), func(b *testing.B) {
			for b.Loop() {
				for i := range scores {
					scores[i] = floats.Dot(x[i*cols:][:cols], w)
				}
			}
		})
	}
}

func BenchmarkOneRow(b *testing.B) {
	type person struct {
		Age, Hours float64
		Town       string
	}
	m := load(townModel())
	binding := check.Must(score.Bind[person](m))
	record := map[string]string{"age": "40", "town": "Wien", "hours": "1.5"}
	var r score.Result
	b.Run("from=record", func(b *testing.B) {
		for b.Loop() {
			check.Must(0, m.Record(&r, record))
		}
	})
	b.Run("from=struct", func(b *testing.B) {
		for b.Loop() {
			check.Must(0, binding.Score(&r, &person{Age: 40, Hours: 1.5, Town: "Wien"}))
		}
	})
}
