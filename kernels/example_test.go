package kernels_test

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"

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

// Adam on a stream whose buffers are refilled for every batch. The rows are those of the first
// example, in a new order each time, so the answer is again 2 ln 3 and −ln 3.
func ExampleStream_adam() {
	const steps, batchRows = 4000, 8
	const rate, beta1, beta2, epsilon = 0.01, 0.9, 0.999, 1e-8
	features, labels := []float32{0, 0, 0, 0, 1, 1, 1, 1}, []float64{1, -1, -1, -1, 1, 1, 1, -1}

	stream, err := kernels.NewStream[float32](1, kernels.Logistic, kernels.Options{})
	if err != nil {
		log.Fatal(err)
	}
	_, vars := stream.Dims()
	x, grad := make([]float64, vars), make([]float64, vars)
	mean, square := make([]float64, vars), make([]float64, vars)
	batch := kernels.Batch[float32]{Values: make([]float32, batchRows), Labels: make([]float64, batchRows)}
	for step := 1.0; step <= steps; step++ {
		for r, i := range rand.Perm(batchRows) {
			batch.Values[r], batch.Labels[r] = features[i], labels[i]
		}
		if _, err := stream.Gradient(grad, x, batch); err != nil {
			log.Fatal(err)
		}
		for j, g := range grad {
			mean[j] = beta1*mean[j] + (1-beta1)*g
			square[j] = beta2*square[j] + (1-beta2)*g*g
			x[j] -= rate * mean[j] / (1 - math.Pow(beta1, step)) / (math.Sqrt(square[j]/(1-math.Pow(beta2, step))) + epsilon)
		}
	}
	fmt.Printf("%.2f\n", x)
	// Output: [2.20 -1.10]
}

// A step of SGD on hashed features touches only the batch's columns. At x = 0 each row's slope is −y/2.
func ExampleStream_AddGradient() {
	const cols, rate = 1 << 20, 0.1
	stream, err := kernels.NewStream[float32](cols, kernels.Logistic, kernels.Options{})
	if err != nil {
		log.Fatal(err)
	}
	x := make([]float64, cols+1)
	loss, err := stream.AddGradient(x, -rate, x, kernels.Batch[float32]{
		RowStarts: []int{0, 2, 3},
		Columns:   []int32{17, 900_000, 17},
		Values:    []float32{1, 2, 3},
		Labels:    []float64{1, -1},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f %.2f %.2f\n", loss, x[17], x[900_000])
	// Output: 0.693 -0.05 0.05
}
