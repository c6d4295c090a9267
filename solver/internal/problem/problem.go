// Package problem is what every method needs from the objectives: the terms
// Wᵢ(fᵢ − rᵢ) on samples, the current and the trial point, and the cost so far.
package problem

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/hint"
	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/solver/internal/secant"
)

// Objective is solver.Objective.
type Objective interface {
	Dims() (rows, vars int)
	Value(x []float64, batch []int) float64
	Gradient(grad, x []float64, batch []int) float64
}

type hessian interface {
	HessVec(dst, v, x []float64, batch []int)
}

// A Term is one objective with its preference, offset and sample.
type Term struct {
	Objective
	Rows           int
	Weight, Offset float64
	Sample         Sample
	// Hints are the objective's own, or nil.
	Hints hint.Source

	hessian hessian
	secant  *secant.Matrix // if hessian is nil
}

// Share returns a fraction of the term's rows, and at most all.
func (t *Term) Share(fraction float64) int {
	return int(math.Round(min(fraction, 1) * float64(t.Rows)))
}

// A Point holds the terms at X, each on its own sample.
type Point struct {
	X      []float64
	Plain  []float64   // fᵢ
	Values []float64   // Wᵢ(fᵢ − rᵢ)
	Grads  [][]float64 // of Values
	known  []bool      // whether term i, gradient included, is up to date
}

// NewPoint returns a point for q terms of n variables.
func NewPoint(q, n int) *Point {
	return &Point{
		X: vec.Aligned(n), Plain: make([]float64, q), Values: make([]float64, q),
		Grads: vec.Table(q, n), known: make([]bool, q),
	}
}

// Phi returns the largest term, the paper's φ.
func (p *Point) Phi() float64 { return floats.Max(p.Values) }

// A Problem is the state that the methods share.
type Problem struct {
	Terms       []Term
	Vars        int
	Rand        *rand.Rand
	Here, Trial *Point

	// Rough lets Multiply use cheaper, approximate products.
	Rough bool

	FEV  int64 // rows evaluated at a point
	Read int64 // rows read for any purpose
	// Err is set when an objective fails where no shorter step can help.
	Err error
}

// New returns the problem at x, on full samples. Nil weights are 1 and nil
// offsets are 0.
func New(objectives []Objective, weights, offsets, x []float64, seed uint64) *Problem {
	q, n := len(objectives), len(x)
	p := &Problem{
		Terms: make([]Term, q), Vars: n, Rand: rand.New(rand.NewPCG(seed, 0)),
		Here: NewPoint(q, n), Trial: NewPoint(q, n),
	}
	copy(p.Here.X, x)
	for i, f := range objectives {
		rows, _ := f.Dims()
		t := &p.Terms[i]
		*t = Term{Objective: f, Rows: rows, Weight: 1, Sample: Sample{size: rows, total: rows}}
		if weights != nil {
			t.Weight = weights[i]
		}
		if offsets != nil {
			t.Offset = offsets[i]
		}
		if source, own := hint.Of(f); own {
			t.Hints = source
		}
		if t.hessian, _ = f.(hessian); t.hessian == nil {
			t.secant = secant.New(n)
		}
	}
	return p
}

// TotalRows returns the number of rows in all objectives.
func (p *Problem) TotalRows() (rows int64) {
	for i := range p.Terms {
		rows += int64(p.Terms[i].Rows)
	}
	return rows
}

// Full reports whether every sample is full: the paper's FS phase.
func (p *Problem) Full() bool {
	for i := range p.Terms {
		if !p.Terms[i].Sample.Full() {
			return false
		}
	}
	return true
}

// QuasiNewton reports whether some Hessian is a secant approximation.
func (p *Problem) QuasiNewton() bool {
	for i := range p.Terms {
		if p.Terms[i].secant != nil {
			return true
		}
	}
	return false
}

// Draw gives term i a new sample of that size.
func (p *Problem) Draw(i, size int) {
	s := &p.Terms[i].Sample
	wasFull := s.Full()
	if s.draw(p.Rand, size); !wasFull || !s.Full() {
		p.Here.known[i], p.Trial.known[i] = false, false
	}
}

// DrawShare gives every term a new sample of that share of its rows.
func (p *Problem) DrawShare(share float64) {
	for i := range p.Terms {
		p.Draw(i, p.Terms[i].Share(share))
	}
}

// Value returns term i and the plain objective at x on a batch, and writes the
// term's gradient to grad unless that is nil. It counts the cost.
func (p *Problem) Value(i int, grad, x []float64, batch []int) (term, plain float64) {
	t := &p.Terms[i]
	rows := int64(len(batch))
	if batch == nil {
		rows = int64(t.Rows)
	}
	p.FEV += rows
	p.Read += rows
	if grad == nil {
		plain = t.Value(x, batch)
	} else if plain = t.Gradient(grad, x, batch); t.Weight != 1 {
		floats.Scale(t.Weight, grad)
	}
	return t.Weight * (plain - t.Offset), plain
}

// evaluate fills in term i of a point and reports whether it is finite.
func (p *Problem) evaluate(at *Point, i int, gradient bool) bool {
	var grad []float64
	if gradient {
		grad = at.Grads[i]
	}
	at.Values[i], at.Plain[i] = p.Value(i, grad, at.X, p.Terms[i].Sample.Batch())
	finite := vec.Finite(at.Values[i]) && vec.Finite(floats.Dot(grad, grad))
	at.known[i] = gradient && finite
	return finite
}

// Refresh brings the current point up to date on the samples. It reports false,
// with Err set, if an objective is not finite there.
func (p *Problem) Refresh() bool {
	for i, known := range p.Here.known {
		if !known && !p.evaluate(p.Here, i, true) {
			p.Err = fmt.Errorf("objective %d is not finite at the current point: its value is %v and its gradient's norm %v",
				i, p.Here.Plain[i], floats.Norm(p.Here.Grads[i], 2))
			return false
		}
	}
	return true
}

// Try evaluates the trial point x + d on the samples, and returns the first
// term that is not finite there, or −1. On a full sample it takes the gradient
// too, which the next iteration reuses if the point is accepted.
func (p *Problem) Try(d []float64) (failed int) {
	floats.AddTo(p.Trial.X, p.Here.X, d)
	for i := range p.Terms {
		t := &p.Terms[i]
		if !p.evaluate(p.Trial, i, t.Sample.Full() || t.secant != nil) {
			return i
		}
		if t.secant != nil {
			t.secant.Update(d, p.Here.Grads[i], p.Trial.Grads[i])
		}
	}
	return -1
}

// Accept makes the trial point the current one.
func (p *Problem) Accept() { p.Here, p.Trial = p.Trial, p.Here }

// MoveTo makes x the current point, without evaluating it.
func (p *Problem) MoveTo(x []float64) {
	copy(p.Here.X, x)
	clear(p.Here.known)
}

// Multiply sets dst[i] to the product of v and term i's Hessian at the current
// point. It reports false, with Err set, if one is not finite.
func (p *Problem) Multiply(dst [][]float64, v []float64) bool {
	for i := range p.Terms {
		t := &p.Terms[i]
		if t.secant != nil {
			t.secant.Multiply(dst[i], v)
			continue
		}
		if p.Rough && t.Hints != nil {
			p.Read += int64(t.Hints.RoughHessVec(dst[i], v, p.Here.X, t.Sample.Batch()))
		} else {
			t.hessian.HessVec(dst[i], v, p.Here.X, t.Sample.Batch())
			p.Read += int64(t.Sample.Size())
		}
		if t.Weight != 1 {
			floats.Scale(t.Weight, dst[i])
		}
		if curvature := floats.Dot(dst[i], v); !vec.Finite(curvature) {
			p.Err = fmt.Errorf("the Hessian product of objective %d is not finite: its curvature is %v", i, curvature)
			return false
		}
	}
	return true
}
