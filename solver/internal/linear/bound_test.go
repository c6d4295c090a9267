package linear

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver/internal/judge"
	"github.com/asmop-go/asmop/solver/internal/problem"
)

func objective(cols int, values, labels []float64, loss kernels.Loss, lambda float64) *kernels.Objective {
	a := check.Must(kernels.NewDense(len(labels), cols, values))
	return check.Must(kernels.NewObjective(a, labels, loss, kernels.Options{Lambda: lambda}))
}

// modelAt returns the model of some objectives, evaluated at x.
func modelAt(x []float64, objectives ...problem.Objective) *Model {
	p := problem.New(objectives, x, problem.Options{})
	p.Refresh()
	return Of(p)
}

// stateOf returns what the driver would tell a judge, under some weights.
func stateOf(m *Model, weights ...float64) *judge.State {
	s := &judge.State{Weights: weights, Gradient: make([]float64, m.Vars), Size: floats.Dot(weights, m.Here.Working)}
	for slot, u := range weights {
		floats.AddScaled(s.Gradient, u, m.Here.Grads[slot])
	}
	return s
}

// boundsAt returns the prover of one objective at x, with both kinds of bound.
func boundsAt(f *kernels.Objective, x []float64) (v *prover, fromIntercept, fromFactor bound) {
	m := modelAt(x, f)
	s := stateOf(m, 1)
	v = newProver(m)
	return v, newInterceptProver(m).prove(s), v.prove(s, 1, 1)
}

// ridgeMinimiser solves least squares with √(λN)·I appended to the rows.
func ridgeMinimiser(t *testing.T, cols int, values, labels []float64, lambda float64) []float64 {
	rows := len(labels)
	a := mat.NewDense(rows+cols, cols+1, nil)
	for i := range rows {
		a.SetRow(i, append(slices.Clone(values[i*cols:][:cols]), 1))
	}
	for j := range cols {
		a.Set(rows+j, j, math.Sqrt(lambda*float64(rows)))
	}
	var x mat.VecDense
	if err := x.SolveVec(a, mat.NewVecDense(rows+cols, append(slices.Clone(labels), make([]float64, cols)...))); err != nil {
		t.Fatal(err)
	}
	return x.RawVector().Data
}

func TestBoundsCoverTheDistanceToTheMinimumAndVanishThere(t *testing.T) {
	const rows, cols = 60, 4
	for _, lambda := range []float64{0, 1e-9, 1e-2} {
		rng := check.Rand(1)
		values := check.Normal(rng, rows*cols, 1)
		floats.AddConst(3, values)
		labels := check.Normal(rng, rows, 1)
		f := objective(cols, values, labels, kernels.LeastSquares, lambda)
		best := ridgeMinimiser(t, cols, values, labels, lambda)
		least := f.Value(best, nil)
		for _, distance := range []float64{1, 1e-3} {
			x := floats.AddTo(make([]float64, cols+1), best, check.Normal(rng, cols+1, distance))
			excess := f.Value(x, nil) - least
			_, fromIntercept, fromFactor := boundsAt(f, x)
			if !(fromIntercept.sum() >= excess && fromFactor.sum() >= excess) {
				t.Errorf("λ = %g: the bounds %g and %g are below the excess %g", lambda, fromIntercept.sum(), fromFactor.sum(), excess)
			}
			if lambda == 0 { // the factor has every variable, and d·Hd is twice what Newton's step gains
				check.Close(t, "the bound", fromFactor.sum(), 2*excess, 1e-6*excess)
			}
		}
		if _, _, b := boundsAt(f, best); !b.within(1e-20) {
			t.Errorf("λ = %g: at the minimum the bound is %+v", lambda, b)
		}
	}
}

func TestABoundFromSomeRowsCoversTheExcess(t *testing.T) {
	const rows, cols, lambda = 600, 4, 1e-3
	rng := check.Rand(2)
	values := check.Normal(rng, rows*cols, 1)
	labels := check.Normal(rng, rows, 1)
	f := objective(cols, values, labels, kernels.LeastSquares, lambda)
	best := ridgeMinimiser(t, cols, values, labels, lambda)
	x := floats.AddTo(make([]float64, cols+1), best, check.Normal(rng, cols+1, 0.01))
	excess := f.Value(x, nil) - f.Value(best, nil)
	m := modelAt(x, f)
	for _, stride := range []int{2, 7} {
		b := newProver(m).prove(stateOf(m, 1), 1, stride)
		if !(b.sum() >= excess) || !b.within(4*float64(stride)*excess) {
			t.Errorf("stride %d: the bound is %+v, and the excess %g", stride, b, excess)
		}
	}
}

// The losses are (b − 1)²/2 and (b + 1)²/2 in the intercept b, so the least maximum is ½.
func TestBoundsCoverTheExcessOfTheLargestUnderAnyWeights(t *testing.T) {
	above := objective(1, []float64{-1, 1}, []float64{1, 1}, kernels.LeastSquares, 0.1)
	below := objective(1, []float64{-1, 1}, []float64{-1, -1}, kernels.LeastSquares, 0.1)
	for _, b := range []float64{0.01, -0.3, 2} {
		excess := (math.Abs(b)+1)*(math.Abs(b)+1)/2 - 0.5
		m := modelAt([]float64{0, b}, above, below)
		for _, u := range []float64{0, 0.3, 0.5, 1} {
			s := stateOf(m, u, 1-u)
			for _, got := range []bound{newInterceptProver(m).prove(s), newProver(m).prove(s, 1, 1)} {
				if !(got.sum() >= excess) {
					t.Errorf("intercept %g, weight %g: the bound %+v is below the excess %g", b, u, got, excess)
				}
			}
		}
	}
}

// The last row's curvature hides the others, so Newton's step promises next to nothing,
// though the loss could still fall by a tenth.
func TestAHugeCellVoidsTheBound(t *testing.T) {
	f := objective(1, []float64{-1, -1, -1, 1, 1, 1, 1e14}, []float64{-1, -1, 1, 1, 1, -1, 1}, kernels.Logistic, 0)
	v, _, b := boundsAt(f, []float64{20e-14, 0})
	if b.sum() > 1e-8 || b.within(1) {
		t.Errorf("the bound %+v should be tiny and void", b)
	}
	if rows := v.separatedRows(); rows > 0 {
		t.Errorf("%d rows are called separated", rows)
	}
}

func TestALevelOfOneClassIsSeparated(t *testing.T) {
	f := objective(1, []float64{0, 0, 0, 0, 1, 1}, []float64{-1, 1, -1, 1, 1, 1}, kernels.Logistic, 0)
	v, _, b := boundsAt(f, []float64{30, 0})
	if rows := v.separatedRows(); rows != 2 {
		t.Errorf("%d rows are called separated", rows)
	}
	// The infimum is that of the first four rows, so the excess is the loss of the last two.
	if excess := 2 * math.Exp(-30) / 6; b.saturated < excess || !b.within(1e-6) {
		t.Errorf("the bound %+v should hold, and count the saturated rows' loss of %g", b, excess)
	}
}
