package solver_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver"
)

// huber is quadratic for residuals up to 1, and linear beyond.
func huber(loss, slope, curvature, z, y []float64) {
	for i := range z {
		residual := z[i] - y[i]
		if size := math.Abs(residual); size > 1 {
			loss[i] = size - 0.5
			slope[i] = math.Copysign(1, residual)
		} else {
			loss[i] = residual * residual / 2
			slope[i] = residual
			curvature[i] = 1
		}
	}
}

// Huber regression is one Go function. The seventh label is an outlier, which would pull the slope of
// least squares to 3.48. SciPy's least_squares with loss="huber" gives the same line.
func ExampleMinimize_huberRegression() {
	a, err := kernels.NewDense(8, 1, []float64{1, 2, 3, 4, 5, 6, 7, 8})
	if err != nil {
		log.Fatal(err)
	}
	f, err := kernels.NewObjectiveFunc(a, []float64{3.1, 4.8, 7.2, 9.1, 10.7, 13.3, 40, 16.9}, huber, kernels.Options{})
	if err != nil {
		log.Fatal(err)
	}
	res, err := solver.Minimize(context.Background(), []solver.Objective{f}, solver.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: slope and intercept %.4f\n", res.Stop, res.X)
	// Output: converged: slope and intercept [2.0758 0.8430]
}

// gamma is half the deviance of an amount y whose mean is exp(z).
func gamma(loss, slope, curvature, z, y []float64) {
	for i := range z {
		ratio := y[i] * math.Exp(-z[i])
		loss[i] = ratio - math.Log(ratio) - 1
		slope[i] = 1 - ratio
		curvature[i] = ratio
	}
}

// A Gamma regression of the cost of a driver's claims on their age. The offsets are the logarithms of
// the numbers of claims, so the model is that of the cost of one. scikit-learn's GammaRegressor
// gives the same coefficients for the costs per claim.
func ExampleMinimize_gammaRegressionWithOffsets() {
	ages := []float64{20, 25, 30, 40, 50, 60, 65, 70}
	costs := []float64{2100, 3000, 1900, 4400, 3900, 1500, 1100, 1300}
	var offsets []float64
	for _, claims := range []float64{1, 2, 1, 4, 3, 2, 1, 2} {
		offsets = append(offsets, math.Log(claims))
	}
	a, err := kernels.NewDense(len(ages), 1, ages)
	if err != nil {
		log.Fatal(err)
	}
	f, err := kernels.NewObjectiveFunc(a, costs, gamma, kernels.Options{Offsets: offsets})
	if err != nil {
		log.Fatal(err)
	}
	res, err := solver.Minimize(context.Background(), []solver.Objective{f}, solver.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: age and intercept %.4f\n", res.Stop, res.X)
	// Output: converged: age and intercept [-0.0187 7.9583]
}
