package mpi

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/sys/peers"
	"github.com/asmop-go/asmop/kernels"
)

// An Objective is the mean over the rows of all ranks' shards, which are numbered
// through in the order of the ranks. Its methods are those of a kernels.Objective, and
// all but Dims are collective. Once the job has failed, results are NaN. The zero
// value is not usable.
type Objective struct {
	carrier
	world      *World
	rows, vars int
	id         digest
	floors     hint.Floors
	traits     hint.Traits

	shard       *kernels.Objective // nil without rows
	first, held int                // the shard's rows among all
	batch       []int              // the shard's part of the latest batch
}

// NewObjective joins the ranks' shards into one objective. It is collective. A rank
// with no rows passes nil. Each shard counts by its number of rows, so row weights act
// within a shard unless it has kernels.Options.MeanWeight. The shard's weights must not be
// replaced afterwards.
func (w *World) NewObjective(shard *kernels.Objective) (*Objective, error) {
	var mine shardSummary
	if shard != nil {
		mine.Rows, mine.Vars = shard.Dims()
		mine.Floors = hintsOf(shard).Floors()
		mine.Traits = hintsOf(shard).Traits()
	}
	all, err := peers.Gather(w, mine)
	if err != nil {
		return nil, err
	}
	o := &Objective{world: w, id: digest(w.traffic.Gathers), shard: shard, held: mine.Rows, batch: make([]int, 0, mine.Rows)}
	for rank, s := range all {
		o.vars = cmp.Or(o.vars, s.Vars)
		if s.Rows > 0 && s.Vars != o.vars {
			return nil, fmt.Errorf("mpi: the shard of rank %d has %d variables, but those before it have %d", rank, s.Vars, o.vars)
		}
		if rank == w.rank {
			o.first = o.rows
		}
		o.rows += s.Rows
	}
	if o.rows == 0 {
		return nil, errors.New("mpi: the objective is empty: no rank has a row")
	}
	o.combine(slices.DeleteFunc(all, func(s shardSummary) bool { return s.Rows == 0 }))
	if header+o.vars > len(w.message) {
		w.message = resize(w.message, header+o.vars)
	}
	o.carrier = hint.Carry(o, &hints{Objective: o})
	return o, nil
}

// A shardSummary is what each rank tells the others about its shard.
type shardSummary struct {
	Rows, Vars int
	Floors     hint.Floors
	Traits     hint.Traits
}

// combine sets the whole objective's traits and floors from those of the shards that have rows.
func (o *Objective) combine(shards []shardSummary) {
	first := shards[0].Traits
	o.traits = hint.Traits{Form: first.Form, Unbounded: first.Unbounded}
	vec.Fill(o.floors[:], math.Inf(1))
	for _, s := range shards {
		share := float64(s.Rows) / float64(o.rows)
		o.traits.Lambda += share * s.Traits.Lambda
		o.traits.Baseline += share * s.Traits.Baseline
		o.traits.MeanLabel += share * s.Traits.MeanLabel
		o.traits.MeanExposure += share * s.Traits.MeanExposure
		o.traits.RowBytes += share * share * s.Traits.RowBytes // the ranks all read at once
		o.traits.Sparse = o.traits.Sparse || s.Traits.Sparse
		// An intercept is unbounded only if it is so in every shard.
		o.traits.Unbounded = slices.DeleteFunc(slices.Clone(o.traits.Unbounded), func(j int) bool { return !slices.Contains(s.Traits.Unbounded, j) })
		// If the whole is below these floors, every shard is below its own.
		for kind, floor := range s.Floors {
			o.floors[kind] = min(o.floors[kind], floor*share)
		}
	}
}

// Dims returns the number of rows on all ranks, and the length of x.
func (o *Objective) Dims() (rows, vars int) { return o.rows, o.vars }

// Value returns f(x) on a batch of rows, or on all if it is nil.
func (o *Objective) Value(x []float64, batch []int) float64 {
	p := o.divide(x, batch)
	value := 0.0
	if p.rows > 0 {
		value = o.shard.Value(x, p.batch)
	}
	return o.sum(evaluating, p, nil, p.share*value)
}

// Gradient writes the gradient of f at x to grad and returns f(x).
func (o *Objective) Gradient(grad, x []float64, batch []int) float64 {
	o.checkLength("grad", grad)
	p := o.divide(x, batch)
	value := 0.0
	if p.rows > 0 {
		value = o.shard.Gradient(grad, x, p.batch)
	}
	return o.sum(differentiating, p, grad, p.share*value)
}

// HessVec writes the Hessian of f at x, times v, to dst.
func (o *Objective) HessVec(dst, v, x []float64, batch []int) {
	p := o.divideProduct(dst, v, x, batch)
	if p.rows > 0 {
		o.shard.HessVec(dst, v, x, p.batch)
	}
	o.sum(multiplying, p, dst, 0)
}

// Err returns the job's failure, which includes any shard's own Err. It is
// collective too, so do not call it on one rank alone. The solver checks it.
func (o *Objective) Err() error {
	if o.shard == nil {
		return o.world.Agree(nil)
	}
	return o.world.Agree(o.shard.Err())
}

// A portion is this rank's part of a call.
type portion struct {
	batch             []int   // in the shard's numbering
	before, rows, all int     // the batch's rows on lower ranks, on this one, and in all
	share             float64 // rows / all
	arguments         digest
}

// divide checks a call's arguments, and returns the part of its batch that this rank holds.
func (o *Objective) divide(x []float64, batch []int) portion {
	o.checkLength("x", x)
	p := portion{before: o.first, rows: o.held, all: o.rows}
	checksum := 0
	if batch != nil {
		if len(batch) == 0 {
			panic("mpi: the batch is empty; pass nil for all rows")
		}
		p = portion{batch: o.batch[:0], all: len(batch)}
		for i, row := range batch {
			checksum += row
			switch {
			case uint(row) >= uint(o.rows):
				panic(fmt.Sprintf("mpi: batch[%d] is %d, outside an objective of %d rows", i, row, o.rows))
			case row < o.first:
				p.before++
			case row < o.first+o.held:
				p.batch = append(p.batch, row-o.first)
			}
		}
		o.batch = p.batch
		p.rows = len(p.batch)
	}
	p.share = float64(p.rows) / float64(p.all)
	p.arguments = o.id.with(uint64(len(batch))).with(uint64(checksum)).withVector(x)
	return p
}

func (o *Objective) divideProduct(dst, v, x []float64, batch []int) portion {
	o.checkLength("dst", dst)
	o.checkLength("v", v)
	p := o.divide(x, batch)
	p.arguments = p.arguments.withVector(v)
	return p
}

// sum replaces the shard's mean vector by that of all ranks, and returns the sum of
// their numbers.
func (o *Objective) sum(c call, p portion, mean []float64, number float64) float64 {
	m := o.world.message
	clear(m[header:])
	m[scalar] = number
	if p.rows > 0 {
		floats.ScaleTo(m[header:][:len(mean)], p.share, mean)
	}
	if !o.world.synchronize(c, p.arguments, nil) {
		vec.Fill(m[scalar:], math.NaN())
	}
	copy(mean, m[header:])
	return m[scalar]
}

func (o *Objective) checkLength(name string, s []float64) {
	if len(s) != o.vars {
		panic(fmt.Sprintf("mpi: %s has length %d; want %d", name, len(s), o.vars))
	}
}
