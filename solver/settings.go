package solver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/sys/absent"
	"github.com/asmop-go/asmop/solver/internal/problem"
)

// A Preset is a way of using the freedom that the paper's Algorithm 1 leaves.
type Preset int

const (
	// Fast is the default. It minimises the largest objective. It nearly solves
	// each subproblem, grows the samples geometrically, and takes its units
	// from the problem.
	Fast Preset = iota
	// Paper is the paper's section 5 to the letter: Cauchy steps and slowly
	// growing samples. It seeks any Pareto-critical point.
	Paper
)

// A Method is an algorithm, and is opaque. The zero value is ASMOP, and package
// baseline has others.
type Method problem.Method

// starter returns nil for ASMOP.
func (m Method) starter() func(*problem.Problem) (problem.Iterator, error) {
	return problem.Starter(problem.Method(m))
}

// Settings adjusts [Minimize]. The zero value is the right default.
type Settings struct {
	// Method is the algorithm. Any but ASMOP has the Paper preset's goal, first
	// point and budget, whatever Preset says, and takes no Constants.
	Method Method
	// Preset chooses the goal, the steps and the samples. The zero value is Fast.
	Preset Preset
	// Start is the first point. Nil means all 0, or all 0.1 under Paper.
	// Given one, Fast begins on the full data.
	Start []float64

	// Preferences W and Offsets r change the goal to minimising
	// maxᵢ Wᵢ(fᵢ − rᵢ). Preferences are positive. Nil means all 1, and all 0.
	Preferences, Offsets []float64
	// Pooled is a share T from 0 to 1, which changes the goal to T times the objectives'
	// mean plus 1 − T times that maximum. The mean weighs them by their Sizes, which are
	// positive. Nil means their numbers of rows.
	Pooled float64
	Sizes  []float64

	// L1 adds that many times the sum of the coefficients' absolute values to every objective, which
	// makes some of them exactly 0. It spares the intercepts. It needs the Fast preset, and convex
	// objectives of package kernels or mpi.
	L1 float64

	// Tol bounds Result.Omega and Result.Gap at convergence. Zero asks for
	// the optimum to 1e-6 relative in any units, and for a Tol of 1e-6
	// unless rounding stands in the way, as it does with large units.
	Tol float64
	// Near, if positive, lets Fast stop as [Near] once its model of the objectives promises no more
	// than that relative decrease. That saves the last steps and the proof, where only a good guess is needed.
	Near float64

	// MaxFEV, MaxIterations and MaxTime are budgets. Zero MaxTime means none.
	// If all three are zero, Fast gets 10,000 iterations, and Paper 50 FEV
	// per row but at least a million. An iteration under way is completed,
	// so a run ends a little past its budget.
	MaxFEV        int64
	MaxIterations int
	MaxTime       time.Duration

	// Seed chooses the samples. The same seed gives the same bits.
	Seed uint64
	// Threads is the most goroutines that build the preconditioner, or share out
	// small objectives of package kernels. Zero means GOMAXPROCS. A large objective
	// has its own setting.
	Threads int
	// Constants overrides some of the preset's constants.
	Constants Constants
	// Callback, if not nil, is called after every iteration.
	Callback func(Iteration)
}

// checkArguments refuses a context or objectives that cannot be used. It returns the length of x
// that the objectives share.
func checkArguments(ctx context.Context, objectives []Objective) (vars int, err error) {
	if err := cmp.Or(absent.Context(ctx), absent.Objectives(objectives)); err != nil {
		return 0, err
	}
	if len(objectives) == 0 {
		return 0, errors.New("there is no objective")
	}
	for i, f := range objectives {
		switch rows, n := f.Dims(); {
		case rows < 1 || n < 1:
			return 0, fmt.Errorf("objective %d is empty: it has %d rows and %d variables", i, rows, n)
		case i > 0 && n != vars:
			return 0, fmt.Errorf("objective %d has %d variables, but objective 0 has %d", i, n, vars)
		default:
			vars = n
		}
	}
	return vars, nil
}

func (s *Settings) check(objectives, vars int) error {
	switch {
	case s.Preset != Fast && s.Preset != Paper:
		return fmt.Errorf("unknown Preset %d", s.Preset)
	case s.Method.starter() != nil && s.Constants != Constants{}:
		return errors.New("the Constants belong to ASMOP, and another Method is set")
	case s.Tol < 0 || !vec.Finite(s.Tol):
		return fmt.Errorf("the tolerance Tol is %v; it must be finite and not negative", s.Tol)
	case s.Near < 0 || !vec.Finite(s.Near):
		return fmt.Errorf("the tolerance Near is %v; it must be finite and not negative", s.Near)
	case s.L1 < 0 || !vec.Finite(s.L1):
		return fmt.Errorf("the penalty L1 is %v; it must be finite and not negative", s.L1)
	case s.L1 > 0 && (s.Preset != Fast || s.Method.starter() != nil):
		return errors.New("the penalty L1 needs ASMOP with the Fast preset")
	case !(s.Pooled >= 0 && s.Pooled <= 1):
		return fmt.Errorf("the Pooled share is %v; it must be from 0 to 1", s.Pooled)
	case slices.ContainsFunc(s.Sizes, func(size float64) bool { return size <= 0 }):
		return errors.New("the Sizes must be positive")
	case s.Threads < 0:
		return fmt.Errorf("the number of Threads is %d; it must not be negative", s.Threads)
	case s.MaxFEV < 0 || s.MaxIterations < 0 || s.MaxTime < 0:
		return fmt.Errorf("a budget is negative: MaxFEV %d, MaxIterations %d, MaxTime %v", s.MaxFEV, s.MaxIterations, s.MaxTime)
	}
	for i, w := range s.Preferences {
		if w <= 0 {
			return fmt.Errorf("the preference of objective %d is %v; it must be positive", i, w)
		}
	}
	return errors.Join(
		checkVector("Start", s.Start, vars, "variables"),
		checkVector("Preferences", s.Preferences, objectives, "objectives"),
		checkVector("Sizes", s.Sizes, objectives, "objectives"),
		checkVector("Offsets", s.Offsets, objectives, "objectives"),
	)
}

func checkVector(name string, v []float64, want int, of string) error {
	if v != nil && len(v) != want {
		return fmt.Errorf("%s has length %d, but there are %d %s", name, len(v), want, of)
	}
	if i := vec.FirstNonFinite(v); i >= 0 {
		return fmt.Errorf("%s[%d] is %v; it must be finite", name, i, v[i])
	}
	return nil
}
