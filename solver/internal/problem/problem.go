// Package problem is what every method needs from the objectives: the terms
// Wᵢ(fᵢ − rᵢ) on samples, the current and the trial point, and the cost so far.
package problem

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	_ "github.com/asmop-go/asmop" // fills the tables of kernels that a sweep runs
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/internal/compute/sweep"
	"github.com/asmop-go/asmop/internal/compute/vec"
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
	Pooled         float64 // its factor in the part that all terms share
	Sample         Sample
	// Hints are the objective's own, or nil.
	Hints hint.Source
	hint.Traits
	// Hessian is nil if the objective offers no products.
	Hessian hessian
	// inherits says that the objective embeds one of ours, and has no products but that one's. Those
	// lack whatever it adds, so differences of its gradients stand in for them.
	inherits bool

	slot int // in the working set, or −1
}

// Share returns a fraction of the term's rows, and at most all.
func (t *Term) Share(fraction float64) int {
	return int(math.Round(min(fraction, 1) * float64(t.Rows)))
}

// A Point holds the terms at X, each on its own sample.
type Point struct {
	X      []float64
	Plain  []float64 // fᵢ
	Values []float64 // Wᵢ(fᵢ − rᵢ), plus the pooled part
	pooled float64
	// Working and Grads are the values and the gradients of the working set, by slot.
	Working []float64
	Grads   [][]float64
	known   []bool // whether term i, with its gradient if it has a slot, is up to date
}

func newPoint(q, n int) *Point {
	values := make([]float64, 2*q)
	return &Point{X: vec.Aligned(n), Plain: values[:q:q], Values: values[q:], known: make([]bool, q)}
}

// Phi returns the largest term, the paper's φ.
func (p *Point) Phi() float64 { return floats.Max(p.Values) }

// Options adjusts a problem. Nil Weights are 1 and nil Offsets are 0.
type Options struct {
	Weights, Offsets []float64
	// Pooled and Sizes are as in solver.Settings.
	Pooled  float64
	Sizes   []float64
	Seed    uint64
	Threads int
	// Slots is the first size of the working set. Zero means every term.
	Slots int
	// Interrupted, if not nil, reports whether the run is to stop in the middle of an iteration.
	Interrupted func() bool
}

// A Problem is the state that the methods share.
type Problem struct {
	Terms       []Term
	Vars        int
	Rand        *rand.Rand
	Here, Trial *Point
	// Working lists the terms that have derivatives, by slot.
	Working []int
	Stage   Stage
	// Penalty, if not nil, is part of every objective. It must be set before any is evaluated.
	Penalty Penalty

	// Tier has the kernels for the solver's own arithmetic, and Threads is its setting.
	Tier    *block.Table
	Threads int
	// Sweep and Scratch serve whoever is working on the solver's goroutine.
	Sweep   *sweep.Sweep
	Scratch [][]float64

	FEV  int64 // rows evaluated at a point
	Read int64 // rows read for any purpose
	// Err is set when an objective fails where no shorter step can help.
	Err error

	interrupted func() bool
	totalRows   int64
	pooledShare float64
	round       round
	exchange    exchange
}

// New returns the problem at x, on full samples.
func New(objectives []Objective, x []float64, opts Options) *Problem {
	q, n := len(objectives), len(x)
	slots := cmp.Or(opts.Slots, q)
	p := &Problem{
		Terms:       make([]Term, q),
		Vars:        n,
		Rand:        rand.New(rand.NewPCG(opts.Seed, 0)),
		Here:        newPoint(q, n),
		Trial:       newPoint(q, n),
		Tier:        hint.SolverTier(objectives),
		Threads:     opts.Threads,
		Sweep:       sweep.New(3*slots+2*min(q+1, mostSums), opts.Threads),
		Scratch:     vec.Table(2, n),
		interrupted: opts.Interrupted,
	}
	p.Sweep.Use(p.Tier, opts.Threads)
	copy(p.Here.X, x)
	seen := map[hint.Source]bool{}
	for i, f := range objectives {
		rows, _ := f.Dims()
		p.totalRows += int64(rows)
		t := &p.Terms[i]
		*t = Term{Objective: f, Rows: rows, Weight: 1, Sample: Sample{size: rows, total: rows}, slot: -1}
		if opts.Weights != nil {
			t.Weight = opts.Weights[i]
		}
		if opts.Offsets != nil {
			t.Offset = opts.Offsets[i]
		}
		t.Hessian, _ = f.(hessian)
		switch source, own := hint.Of(f); {
		case own:
			t.Hints = source
			t.Traits = source.Traits()
			t.Small = t.Small && !seen[source] // one objective serves one call at a time
			seen[source] = true
		case source != nil && (t.Hessian == nil || p.sameProducts(t.Hessian, source)):
			t.Hessian = nil
			t.inherits = true
		}
	}
	p.initPool(opts.Pooled, opts.Sizes)
	p.round.init(p)
	p.addSlots(slots)
	for slot := range p.Working { // spread over the terms, since nothing is known of them yet
		p.assign(slot, int(int64(slot)*int64(q)/int64(slots)))
	}
	return p
}

// Interrupted reports whether the run is to stop, so that long work should be given up.
func (p *Problem) Interrupted() bool { return p.Err != nil || p.interrupted != nil && p.interrupted() }

// Release lets the objectives pass their scratch on, once the run is over.
func (p *Problem) Release() {
	for i := range p.Terms {
		if local, ok := p.Terms[i].Hints.(hint.Local); ok {
			local.Release()
		}
	}
}

// Objectives returns the terms' objectives.
func (p *Problem) Objectives() []Objective {
	objectives := make([]Objective, len(p.Terms))
	for i := range p.Terms {
		objectives[i] = p.Terms[i].Objective
	}
	return objectives
}

// TotalRows returns the number of rows in all objectives.
func (p *Problem) TotalRows() int64 { return p.totalRows }

// Full reports whether every sample is full: the paper's FS phase.
func (p *Problem) Full() bool {
	for i := range p.Terms {
		if !p.Terms[i].Sample.Full() {
			return false
		}
	}
	return true
}

// HasProducts reports whether every objective offers Hessian products, or has a stand-in for them.
func (p *Problem) HasProducts() bool {
	return !slices.ContainsFunc(p.Terms, func(t Term) bool { return t.Hessian == nil && !t.inherits })
}

// Draw gives term i a new sample of that size.
func (p *Problem) Draw(i, size int) {
	s := &p.Terms[i].Sample
	wasFull := s.Full()
	s.draw(p.Rand, size)
	if !wasFull || !s.Full() {
		p.Here.known[i] = false
		p.Trial.known[i] = false
	}
}

// DrawShare gives every term a new sample of that share of its rows.
func (p *Problem) DrawShare(share float64) {
	for i := range p.Terms {
		p.Draw(i, p.Terms[i].Share(share))
	}
}

// Accept makes the trial point the current one.
func (p *Problem) Accept() { p.Here, p.Trial = p.Trial, p.Here }

// Forget marks the current point as not evaluated.
func (p *Problem) Forget() { clear(p.Here.known) }

// MoveTo makes x the current point, without evaluating it.
func (p *Problem) MoveTo(x []float64) {
	copy(p.Here.X, x)
	p.Forget()
}

// Shares sets dst to the weight of each plain objective in Σ uₛ·(term in slot s).
func (p *Problem) Shares(dst, u []float64) {
	total := vec.Sum(u)
	for i := range dst {
		dst[i] = total * p.Terms[i].Pooled
	}
	for slot, i := range p.Working {
		dst[i] += u[slot] * p.Terms[i].Weight
	}
}
