package problem

// An Iterator moves from one point to the next.
type Iterator interface {
	// Iterate performs iteration k from the current point, which is up to date on
	// its samples, and reports whether it moved.
	Iterate(k int) (accepted bool)
	// Radius returns the trust region's radius, or the step size.
	Radius() float64
}

// A Method is an alternative to ASMOP. It is opaque outside the solver's packages.
type Method struct {
	start func(*Problem) (Iterator, error)
}

// NewMethod returns the method that start sets up, first samples included.
func NewMethod(start func(*Problem) (Iterator, error)) Method { return Method{start} }

// Starter returns what NewMethod was given, or nil for the zero Method.
func Starter(m Method) func(*Problem) (Iterator, error) { return m.start }
