package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver"
)

const (
	seeds       = 5
	checkpoints = 60
)

// A problem is two objectives, with clones that measure runs on the full data.
type problem struct {
	objectives []solver.Objective
	judges     [2]*kernels.Objective
	grads      [2][]float64
	optimum    float64
	start      state // at the paper's x₀
	budget     int64
}

func newProblem(groups [2]group, mixed bool, budget int64) (*problem, error) {
	p := &problem{budget: budget}
	for i, g := range groups {
		loss, lambda := kernels.Logistic, 1e-3
		if mixed {
			loss, lambda = []kernels.Loss{kernels.SigmoidSquared, kernels.LeastSquares}[i], []float64{1e-3, 0}[i]
		}
		f, err := kernels.NewObjective(g.x, g.labels, loss, kernels.Options{Lambda: lambda, Scale: 1.0 / 255})
		if err != nil {
			return nil, err
		}
		_, vars := f.Dims()
		p.objectives, p.judges[i], p.grads[i] = append(p.objectives, f), f.Clone(), make([]float64, vars)
	}
	best, err := solver.Minimize(context.Background(), p.objectives, solver.Settings{Tol: 1e-9})
	if err != nil {
		return nil, err
	}
	if best.Stop != solver.Converged {
		return nil, fmt.Errorf("the optimum was not found: %s", best.Message)
	}
	p.optimum = floats.Max(best.Values)
	p.start = p.measure(solver.Iteration{X: slices.Repeat([]float64{0.1}, len(best.X)), Samples: []int{0, 0}})
	return p, nil
}

// The quantities of a state.
const (
	fev = iota
	seconds
	iterations
	omega
	excess // the largest value less the optimum
	value1
	value2
	sample1
	sample2
	quantities
)

var quantityNames = [quantities]string{"fev", "seconds", "iterations", "omega", "excess", "value_1", "value_2", "sample_1", "sample_2"}

// A state is a run at one moment, measured on the full data.
type state [quantities]float64

func (p *problem) measure(it solver.Iteration) state {
	a, b := p.grads[0], p.grads[1]
	first, second := p.judges[0].Gradient(a, it.X, nil), p.judges[1].Gradient(b, it.X, nil)
	floats.Sub(a, b) // the shortest b + t·a, for t in [0, 1]
	floats.AddScaled(b, min(1, max(0, -floats.Dot(a, b)/(floats.Dot(a, a)+1e-300))), a)
	return state{
		fev: float64(it.FEV), seconds: it.Elapsed.Seconds(), iterations: float64(it.Iterations),
		omega: floats.Norm(b, 2), excess: max(first, second) - p.optimum, value1: first, value2: second,
		sample1: float64(it.Samples[0]), sample2: float64(it.Samples[1]),
	}
}

// run returns the state at which each of n checkpoints was first passed; they lie
// closer together at the start. A run that ends early keeps its last state. The
// solver leaves the callback, and so the measuring, out of its costs.
func (p *problem) run(s solver.Settings, seed uint64, n int) ([]state, error) {
	var states []state
	due := func() int64 { return int64(float64(p.budget) * math.Pow(float64(len(states)+1)/float64(n), 2)) }
	samples := make([]int, 2)
	s.Seed, s.MaxFEV = seed, p.budget
	s.Callback = func(it solver.Iteration) {
		if copy(samples, it.Samples); it.FEV >= due() {
			for now := p.measure(it); len(states) < n && it.FEV >= due(); {
				states = append(states, now)
			}
		}
	}
	res, err := solver.Minimize(context.Background(), p.objectives, s)
	if err != nil {
		return nil, err
	}
	for last := p.measure(solver.Iteration{X: res.X, Samples: samples, Cost: res.Cost}); len(states) < n; {
		states = append(states, last)
	}
	return states, nil
}

// A variant is one curve of a figure.
type variant struct {
	name     string
	settings solver.Settings
}

// search returns the variant whose run ends with the least ω, the paper's measure,
// on a seed that the figures do not use. One that diverges is out, and so is one that
// does not halve the excess: on the mixed problems, standing still has a small ω too.
func (p *problem) search(name string, values []float64, method func(float64) solver.Method) (best variant) {
	least := math.Inf(1)
	best = variant{fmt.Sprintf(name, values[1]), solver.Settings{Method: method(values[1])}} // if all are out
	for _, v := range values {
		s := solver.Settings{Method: method(v)}
		if states, err := p.run(s, 0, 1); err == nil && states[0][omega] < least && states[0][excess] < p.start[excess]/2 {
			least, best = states[0][omega], variant{fmt.Sprintf(name, v), s}
		}
	}
	return best
}
