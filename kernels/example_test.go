package kernels_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/optimize"

	"github.com/asmop-go/asmop/kernels"
)

// The kernels serve any optimiser, here gonum's L-BFGS. Where the feature is 0, one
// label in four is positive, and where it is 1, three are: the odds are 1/3 and 3. So
// the intercept is −ln 3 and the coefficient 2 ln 3.
func Example_anotherOptimiser() {
	a, err := kernels.NewDense(8, 1, []uint8{0, 0, 0, 0, 1, 1, 1, 1})
	if err != nil {
		log.Fatal(err)
	}
	f, err := kernels.NewObjective(a, []float64{1, -1, -1, -1, 1, 1, 1, -1}, kernels.Logistic, kernels.Options{})
	if err != nil {
		log.Fatal(err)
	}
	res, err := optimize.Minimize(optimize.Problem{
		Func: func(x []float64) float64 { return f.Value(x, nil) },
		Grad: func(grad, x []float64) { f.Gradient(grad, x, nil) },
	}, []float64{0, 0}, &optimize.Settings{GradientThreshold: 1e-6}, &optimize.LBFGS{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", res.X)
	// Output: [2.197 -1.099]
}

// A batch is a list of rows, read in place. At x = 0 the rows 0 and 2 have the
// residuals −2 and −6.
func ExampleObjective_Gradient() {
	a, err := kernels.NewCSR(3, 2, []int{0, 1, 2, 3}, []int32{0, 0, 1}, []float32{1, 2, 3})
	if err != nil {
		log.Fatal(err)
	}
	f, err := kernels.NewObjective(a, []float64{2, 4, 6}, kernels.LeastSquares, kernels.Options{NoIntercept: true})
	if err != nil {
		log.Fatal(err)
	}
	grad := make([]float64, 2)
	value := f.Gradient(grad, []float64{0, 0}, []int{0, 2})
	fmt.Println(value, grad)
	// Output: 10 [-1 -9]
}
