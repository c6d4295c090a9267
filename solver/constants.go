package solver

import (
	"fmt"
	"math"
)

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
