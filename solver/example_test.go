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
func ExampleMinimize_twoGroups() {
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

// A town is an objective of one row: the squared distance of x from it.
type town []float64

func (t town) Dims() (rows, vars int) { return 1, len(t) }

func (t town) Value(x []float64, _ []int) (squares float64) {
	for j, place := range t {
		squares += (x[j] - place) * (x[j] - place)
	}
	return squares
}

func (t town) Gradient(grad, x []float64, _ []int) float64 {
	for j, place := range t {
		grad[j] = 2 * (x[j] - place)
	}
	return t.Value(x, nil)
}

// Any smooth function can be an objective. The hospital whose farthest town is nearest
// lies at the centre of the circle through all three.
func ExampleObjective_custom() {
	towns := []solver.Objective{town{0, 0}, town{8, 0}, town{4, 8}}
	res, err := solver.Minimize(context.Background(), towns, solver.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at %.2f, with squared distances %.2f\n", res.Stop, res.X, res.Values)
	// Output: converged at [4.00 3.00], with squared distances [25.00 25.00 25.00]
}
