package fit_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
)

// Fit rows in memory, save the model, load it and score a new row.
func Example() {
	x := [][]float64{{-1}, {1}, {-1}, {1}}
	y := data.Numbers([]float64{-1, 3, 1, 5}) // 2x + 1 in group a, and 2x + 3 in b
	groups := data.Strings([]string{"a", "a", "b", "b"})
	set := must(data.FromRows(x, y, groups, "x"))

	settings := fit.Settings{Losses: []kernels.Loss{kernels.LeastSquares}} // logistic by default
	res := must(fit.Model(context.Background(), []*data.Set{set}, settings))
	var saved bytes.Buffer // or Save and model.Load, for a file
	if err := res.Model.Write(&saved); err != nil {
		log.Fatal(err)
	}

	predictor := must(must(model.Read(&saved)).Predictor()) // safe to share between goroutines
	fmt.Printf("%s %.1f\n", res.Stop, predictor.Score([]float64{3}))
	// Output: converged 8.0
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
