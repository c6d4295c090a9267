package solver

// An Objective is a smooth function that is the mean of one term per row, or a
// function with a single "row". *kernels.Objective is one.
//
// A nil batch means all rows; otherwise the mean is over the listed rows, which
// may repeat. The methods must not change or keep x or the batch. The solver
// calls them from one goroutine, unless they are those of package kernels.
//
// If every objective is a *kernels.Objective or an *mpi.Objective, or embeds one, the
// solver builds a preconditioner from their rows. Otherwise scale the variables alike.
//
// A type that embeds one to add a term to Value and Gradient inherits a HessVec that lacks the
// term. The solver notices that, and takes differences of gradients in its place. A HessVec of the
// type's own is about twice as fast.
//
// No method is called at an x that has a NaN or an infinity.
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

// A FallibleObjective can fail, as by reading a file, and should return NaN from then
// on. A wrapper of one should be one too.
type FallibleObjective interface {
	Objective
	// Err returns the failure, or nil. A run calls it at its end, and fails with it.
	Err() error
}
