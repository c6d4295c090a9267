// Package sweep does several operations on long vectors in one go. It takes them a tile at a
// time, so that each vector comes from memory once however many operations use it, and
// shares the tiles among threads. The bits do not depend on how many there are.
package sweep

import (
	"slices"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/team"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

const (
	// tile is the number of elements that are taken at a time. A tile of each of a dozen
	// vectors fits the L2 cache.
	tile = 2048
	// Long is the length from which vectors gain from a sweep.
	Long = tile
	// leastTiles is the smallest amount of work that is worth handing to another thread.
	leastTiles = 2
	// mostParts bounds the pieces that the threads share, each of which has its own sums.
	mostParts = 32
)

// A Sweep collects operations on vectors of one length, which Run performs in order. On
// vectors of at most a tile it performs each at once, so a caller must count on neither. It
// allocates only when it holds more operations than it ever has before.
type Sweep struct {
	kernels *block.Vectors
	threads int
	job     team.Job
	length  int
	inner   float64

	steps   []step
	weights []float64
	sources [][]float64
	pending int       // the first source of the next Store
	sums    []float64 // for each part, one for each step
}

type step struct {
	kind     kind
	dst      []float64
	from, to int      // its sources
	result   *float64 // of an inner product
}

type kind uint8

const (
	combining kind = iota
	multiplying
	summing
)

// New returns a sweep on the active tier, with room for so many sources.
func New(room, threads int) *Sweep {
	s := &Sweep{}
	s.Reserve(room)
	s.Use(block.Active(), threads)
	s.job.Do = s.runPart
	return s
}

// Reserve makes room for so many more sources.
func (s *Sweep) Reserve(room int) {
	s.weights = slices.Grow(s.weights, room)
	s.sources = slices.Grow(s.sources, room)
}

// Use changes the tier and the threads.
func (s *Sweep) Use(tier *block.Table, threads int) {
	s.kernels = &tier.Vectors
	s.threads = threads
}

// Add adds weight·v to the sum that the next Store writes.
func (s *Sweep) Add(weight float64, v []float64) *Sweep {
	s.weights = append(s.weights, weight)
	s.sources = append(s.sources, v)
	return s
}

// AddEach is Add for each vector whose weight is not zero.
func (s *Sweep) AddEach(weights []float64, vectors [][]float64) *Sweep {
	for k, weight := range weights {
		if weight != 0 {
			s.Add(weight, vectors[k])
		}
	}
	return s
}

// close makes an operation of the sources that were added since the last one.
func (s *Sweep) close(k kind, dst []float64, result *float64) *Sweep {
	next := step{kind: k, dst: dst, from: s.pending, to: len(s.sources), result: result}
	if len(dst) > tile {
		if s.steps == nil {
			s.steps = make([]step, 0, cap(s.sources))
		}
		s.steps = append(s.steps, next)
		s.pending = len(s.sources)
		return s
	}
	sum := 0.0
	if len(dst) > 0 {
		sum += s.apply(&next, 0, len(dst))
	}
	if k == summing {
		*result = sum
	}
	s.forgetSources()
	return s
}

func (s *Sweep) forgetSources() {
	clear(s.sources) // or they would keep the vectors from being collected
	s.weights = s.weights[:0]
	s.sources = s.sources[:0]
	s.pending = 0
}

// Store sets dst, which may be one of them, to the sum of the vectors added since the last operation.
func (s *Sweep) Store(dst []float64) *Sweep { return s.close(combining, dst, nil) }

// Accumulate sets dst to weight·v, plus what it holds if begun.
func (s *Sweep) Accumulate(dst []float64, begun bool, weight float64, v []float64) *Sweep {
	if begun {
		s.Add(1, dst)
	}
	return s.Add(weight, v).Store(dst)
}

// Multiply sets dst to the products of the elements of a and b.
func (s *Sweep) Multiply(dst, a, b []float64) *Sweep {
	return s.Add(1, a).Add(1, b).close(multiplying, dst, nil)
}

// Dot sets a result to a·b. It is there once Run returns.
func (s *Sweep) Dot(result *float64, a, b []float64) *Sweep {
	return s.Add(1, a).Add(1, b).close(summing, a, result)
}

// Inner runs the sweep with a·b as its last operation, and returns that.
func (s *Sweep) Inner(a, b []float64) float64 {
	if len(a) <= tile {
		return s.kernels.Inner(a, b[:len(a)])
	}
	s.Dot(&s.inner, a, b).Run()
	return s.inner
}

// Run performs the operations, and forgets them.
func (s *Sweep) Run() {
	if len(s.steps) == 0 {
		return
	}
	s.length = len(s.steps[0].dst)
	parts := max(1, min(mostParts, s.length/(leastTiles*tile)))
	room := vec.Pad(cap(s.steps))
	if len(s.sums) < parts*room {
		s.sums = vec.Aligned(parts * room)
	}
	s.job.Run(parts, s.threads)
	for k, step := range s.steps {
		if step.kind == summing {
			*step.result = 0
			for part := range parts {
				*step.result += s.sums[part*room+k]
			}
		}
	}
	clear(s.steps)
	s.steps = s.steps[:0]
	s.forgetSources()
}

func (s *Sweep) runPart(part int) {
	tiles, parts := (s.length+tile-1)/tile, s.job.Parts()
	sums := s.sums[part*vec.Pad(cap(s.steps)):][:len(s.steps)]
	clear(sums)
	for t := tiles * part / parts; t < tiles*(part+1)/parts; t++ {
		for k := range s.steps {
			sums[k] += s.apply(&s.steps[k], t*tile, min((t+1)*tile, s.length))
		}
	}
}

// apply is not inlined, so that the goroutine can be stopped between kernel calls.
//
//go:noinline
func (s *Sweep) apply(step *step, from, to int) (sum float64) {
	weights, sources := s.weights[step.from:step.to], s.sources[step.from:step.to]
	for _, v := range sources {
		_ = v[to-1] // the kernels check nothing
	}
	switch {
	case step.kind == summing:
		return s.kernels.Inner(sources[0][from:to], sources[1][from:])
	case step.kind == multiplying:
		s.kernels.Multiply(step.dst[from:to], sources[0][from:], sources[1][from:])
	case len(sources) == 0:
		clear(step.dst[from:to])
	default:
		s.kernels.Combine(step.dst[from:to], weights, sources, from)
	}
	return 0
}
