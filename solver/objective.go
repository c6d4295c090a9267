package solver

// An Objective is a smooth function that is the mean of one term per row, or a
// function with a single "row". *kernels.Objective is one.
//
// A nil batch means all rows; otherwise the mean is over the listed rows, which
// may repeat. The methods must not change or keep x or the batch. The solver
// calls them from one goroutine.
//
// An objective that can fail, as by reading a file, returns NaN from then on and
// has a method Err() error. A run calls that once at its end, and fails with it.
//
// If every objective is a *kernels.Objective, or embeds one, the solver builds a
// preconditioner from their rows. Otherwise scale the variables alike.
type Objective interface {
	// Dims returns the number of rows and the length of x.
	Dims() (rows, vars int)
	// Value returns f(x).
	Value(x []float64, batch []int) float64
	// Gradient writes the gradient at x to grad and returns f(x).
	Gradient(grad, x []float64, batch []int) float64
}

// A HessianObjective offers Hessian products. For any other objective the solver
// keeps a quasi-Newton model, and needs more iterations.
type HessianObjective interface {
	Objective
	// HessVec writes the Hessian at x, times v, to dst.
	HessVec(dst, v, x []float64, batch []int)
}
