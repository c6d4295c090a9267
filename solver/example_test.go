package solver_test

import (
	"context"
	"fmt"
	"log"

	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver"
)

// One group lies on y = 2x + 1 and the other on y = 2x + 3. The line that serves the
// worse-off group best runs halfway between them.
func ExampleMinimize() {
	var groups []solver.Objective
	for _, labels := range [][]float64{{-1, 1, 3}, {1, 3, 5}} {
		a, err := kernels.NewDense(3, 1, []float64{-1, 0, 1})
		if err != nil {
			log.Fatal(err)
		}
		f, err := kernels.NewObjective(a, labels, kernels.LeastSquares, kernels.Options{})
		if err != nil {
			log.Fatal(err)
		}
		groups = append(groups, f)
	}
	res, err := solver.Minimize(context.Background(), groups, solver.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: slope and intercept %.2f, losses %.2f\n", res.Stop, res.X, res.Values)
	// Output: converged: slope and intercept [2.00 2.00], losses [0.50 0.50]
}
