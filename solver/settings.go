package solver

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/asmop-go/asmop/internal/vec"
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

	// Tol bounds Result.Omega and Result.Gap at convergence. Zero asks for
	// the optimum to 1e-6 relative in any units, and for a Tol of 1e-6
	// unless rounding stands in the way, as it does with large units.
	Tol float64

	// MaxFEV, MaxIterations and MaxTime are budgets. Zero MaxTime means none.
	// If all three are zero, Fast gets 10,000 iterations, and Paper 50 FEV
	// per row but at least a million. An iteration under way is completed,
	// so a run ends a little past its budget.
	MaxFEV        int64
	MaxIterations int
	MaxTime       time.Duration

	// Seed chooses the samples. The same seed gives the same bits.
	Seed uint64
	// Threads is the most goroutines that building the preconditioner uses.
	// Zero means GOMAXPROCS. Objectives have their own setting.
	Threads int
	// Constants overrides some of the preset's constants.
	Constants Constants
	// Callback, if not nil, is called after every iteration.
	Callback func(Iteration)
}

// Constants are those of the paper's Algorithm 1. A zero field takes the preset's
// value; docs/algorithm.md lists them. Under Fast, radii and slacks count in
// units taken from the problem.
type Constants struct {
	Radius, MaxRadius float64 // δ₀ and δmax
	Shrink, Grow      float64 // γ₁ in (0, 1) and γ₂ above 1
	Eta               float64 // η in (0, ¾), which ρ_N must reach
	Nu                float64 // ν, which ρ_D must reach
	Epsilon           float64 // ε: a sample grows when ω_N < ε(N − Nₖ)/N

	// Slack is C₁ in tₖ = C₁/(k+1)^1.51, and CheckSlack is C₂ in t̄ₖ.
	Slack, CheckSlack float64
	// CheckRows is the size of the additional sample Dₖ.
	CheckRows int

	// FirstSample is N₀/N, at most 1. A sample grows from Nₖ rows to
	// SampleFactor·Nₖ + SampleStep·N, and by at least one.
	FirstSample, SampleFactor, SampleStep float64
}

// over returns c with its zero fields taken from base, or an error if a field
// is outside its range.
func (c Constants) over(base Constants) (Constants, error) {
	inf := math.Inf(1)
	for _, f := range []struct {
		name        string
		value, base *float64
		low, high   float64
		want        string
	}{
		{"Radius", &c.Radius, &base.Radius, 0, inf, "positive"},
		{"MaxRadius", &c.MaxRadius, &base.MaxRadius, 0, inf, "positive"},
		{"Shrink", &c.Shrink, &base.Shrink, 0, 1, "between 0 and 1"},
		{"Grow", &c.Grow, &base.Grow, 1, inf, "above 1"},
		{"Eta", &c.Eta, &base.Eta, 0, 0.75, "between 0 and 0.75"},
		{"Nu", &c.Nu, &base.Nu, 0, inf, "positive"},
		{"Epsilon", &c.Epsilon, &base.Epsilon, 0, inf, "positive"},
		{"Slack", &c.Slack, &base.Slack, 0, inf, "positive"},
		{"CheckSlack", &c.CheckSlack, &base.CheckSlack, 0, inf, "positive"},
		{"FirstSample", &c.FirstSample, &base.FirstSample, 0, math.Nextafter(1, 2), "above 0 and at most 1"},
		{"SampleFactor", &c.SampleFactor, &base.SampleFactor, math.Nextafter(1, 0), inf, "at least 1"},
		{"SampleStep", &c.SampleStep, &base.SampleStep, 0, inf, "positive"},
	} {
		if *f.value == 0 {
			*f.value = *f.base
		} else if !(*f.value > f.low && *f.value < f.high) {
			return c, fmt.Errorf("the constant %s is %v; it must be %s", f.name, *f.value, f.want)
		}
	}
	switch {
	case c.CheckRows < 0:
		return c, fmt.Errorf("the constant CheckRows is %d; it must be positive", c.CheckRows)
	case c.Radius >= c.MaxRadius:
		return c, fmt.Errorf("the constant Radius is %v; it must be below MaxRadius, %v", c.Radius, c.MaxRadius)
	case c.CheckRows == 0:
		c.CheckRows = base.CheckRows
	}
	return c, nil
}

// checkObjectives returns the length of x that the objectives share.
func checkObjectives(objectives []Objective) (vars int, err error) {
	if len(objectives) == 0 {
		return 0, errors.New("there is no objective")
	}
	for i, f := range objectives {
		if f == nil {
			return 0, fmt.Errorf("objective %d is nil", i)
		}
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
