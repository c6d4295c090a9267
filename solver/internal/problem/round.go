package problem

import (
	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/team"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// mostSums bounds the parts of a round that adds up vectors, since each has a sum of its own.
const mostSums = 8

// A round applies one operation to a list of terms, and may add up a vector from each. Small
// objectives of our own share the threads; all others are called in turn from the solver's goroutine.
type round struct {
	*Problem
	job   team.Job
	list  []int // the terms, for the caller to fill
	small []int
	do    func(i, part int)

	// For each part: a vector for the term at hand, and the sum of such vectors, if begun.
	vectors, sums [][]float64
	begun         [mostSums]bool
	// For each term: whether its result is finite, and the rows that it read.
	finite []bool
	read   []int

	// The operations, bound once so that a round allocates nothing, and their arguments.
	evaluate, multiply func(i, part int)
	at                 *Point
	gradients          bool
	v, shares          []float64
}

func (s *round) init(p *Problem) {
	q := len(p.Terms)
	parts := 1
	for i := range p.Terms {
		if p.Terms[i].Small {
			parts = min(q, mostSums)
		}
	}
	byTerm, byPart := make([]int, 3*q), vec.Table(2*parts, p.Vars)
	s.Problem = p
	s.list, s.small, s.read = byTerm[:0:q], byTerm[q:q:2*q], byTerm[2*q:]
	s.vectors, s.sums = byPart[:parts], byPart[parts:]
	s.finite = make([]bool, q)
	s.evaluate = s.evaluateTerm
	s.multiply = s.multiplyTerm
	s.job.Do = func(part int) {
		parts := s.job.Parts()
		for _, i := range s.small[len(s.small)*part/parts : len(s.small)*(part+1)/parts] {
			s.do(i, part)
		}
	}
}

// run applies an operation to the list, and returns the first term whose result is not finite, or −1.
func (s *round) run(do func(i, part int), summing bool) (failed int) {
	const (
		leastRows = 2048 // below this, handing work to another thread takes longer than it saves
		rowWidth  = 64   // variables that make a row count once more
		mostParts = 64   // enough to even out unequal terms
	)
	s.do = do
	s.small = s.small[:0]
	clear(s.begun[:])
	rows := 0
	for _, i := range s.list {
		if t := &s.Terms[i]; t.Small {
			s.small = append(s.small, i)
			rows += t.Sample.Size() * (1 + s.Vars/rowWidth)
			continue
		}
		do(i, 0)
		if !s.finite[i] {
			return i
		}
	}
	parts := min(len(s.small), mostParts, 1+rows/leastRows)
	if summing {
		parts = min(parts, len(s.sums))
	}
	s.job.Run(parts, s.Threads)
	for _, i := range s.list {
		s.Read += int64(s.read[i])
		if !s.finite[i] {
			return i
		}
	}
	return -1
}

// add adds a part's vector, times a weight, to its sum. Small terms run side by side, and so
// cannot share the sweep. For a large one the work may stay in the sweep until isFinite.
func (s *round) add(t *Term, part int, weight float64) {
	switch sum, v := s.sums[part], s.vectors[part]; {
	case !t.Small:
		s.Sweep.Accumulate(sum, s.begun[part], weight, v)
	case s.begun[part]:
		floats.AddScaled(sum, weight, v)
	default:
		floats.ScaleTo(sum, weight, v)
	}
	s.begun[part] = true
}

// isFinite reports whether a·b is.
func (s *round) isFinite(t *Term, a, b []float64) bool {
	if t.Small {
		return vec.Finite(floats.Dot(a, b))
	}
	return vec.Finite(s.Sweep.Inner(a, b))
}

// queueSums hands the sweep the parts' sums.
func (s *round) queueSums() {
	for part, sum := range s.sums {
		if s.begun[part] {
			s.Sweep.Add(1, sum)
		}
	}
}
