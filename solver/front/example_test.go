package front_test

import (
	"context"
	"fmt"
	"log"

	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver"
	"github.com/asmop-go/asmop/solver/front"
)

// One group lies on y = 2x + 1 and the other on y = 2x + 5. Every line between the two
// is a trade-off, and the knee runs halfway.
func ExampleTrace() {
	a, err := kernels.NewDense(2, 1, []float64{-1, 1})
	if err != nil {
		log.Fatal(err)
	}
	var groups []solver.Objective
	for _, labels := range [][]float64{{-1, 3}, {3, 7}} {
		f, err := kernels.NewObjective(a, labels, kernels.LeastSquares, kernels.Options{})
		if err != nil {
			log.Fatal(err)
		}
		groups = append(groups, f)
	}
	traced, err := front.Trace(context.Background(), groups, front.Settings{Points: 3})
	if err != nil {
		log.Fatal(err)
	}
	for i, point := range traced.Points {
		fmt.Printf("intercept %.2f, losses %.2f, knee %t\n", point.X[1], point.Values, i == traced.Knee)
	}
	// Output:
	// intercept 1.00, losses [0.00 8.00], knee false
	// intercept 3.00, losses [2.00 2.00], knee true
	// intercept 5.00, losses [8.00 0.00], knee false
}
