// Package mpi spreads an objective's rows over several processes or machines. Each
// rank wraps its own shard with [World.NewObjective], and all run the solver with the
// same settings. Values, gradients and Hessian products are summed by MPI_Allreduce,
// so the ranks take the same steps and get the same result.
//
// It needs Open MPI, cgo and the build tag mpi. Without them it still builds, and
// [Init] returns an error. docs/scale.md is the manual.
package mpi

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/internal/sys/peers"
)

// A World is this process's part in a job. With its objectives, it serves one
// goroutine at a time. The zero value is not usable.
//
// Most calls are collective: every rank makes them, in the same order. If ranks differ
// in a call or its point, or one reports an error or leaves, the job has failed. Every
// rank learns so in that same call, later calls return at once, and none waits for ever.
//
// A rank that hears nothing from its neighbour for a minute, as when the network is cut, prints
// why and exits the process. A rank that is only busy is still heard. The environment variable
// ASMOP_MPI_TIMEOUT sets another time, such as 5m, or 0 for no limit.
type World struct {
	rank, size int
	stop       func()
	err        error // the job's failure, the same on every rank
	traffic    Traffic

	message        []float64 // what every collective call begins by summing
	drawn          []float32 // this rank's rows of a sketch
	rows           []float64 // and of an exact factor
	gathered       []byte
	sizes, offsets []int32

	stopHeartbeat func() // nil without a heartbeat

	watched context.Context
	cancel  context.CancelCauseFunc
}

// Traffic counts what the ranks have done together.
type Traffic struct {
	// Reductions are the calls of MPI_Allreduce. ReducedBytes adds up their
	// lengths, which is what one rank contributes.
	Reductions, ReducedBytes int64
	// Gathers collect a segment from each rank, during set-up and for the
	// preconditioner. GatheredBytes adds up what one rank receives.
	Gathers, GatheredBytes int64
}

// Init joins the job that mpirun started, or else makes a job of one rank. It is
// collective, and a process can call it once. Ranks may differ in their tiers, but not
// in architecture or Go version. In a build without MPI, the error is
// [errors.ErrUnsupported].
func Init() (*World, error) {
	timeout, mistake := readTimeout()
	rank, size, stop, err := start(timeout > 0)
	if err != nil {
		return nil, err
	}
	w := &World{
		rank:    rank,
		size:    size,
		stop:    stop,
		message: resize[float64](nil, header),
		sizes:   resize[int32](nil, size),
		offsets: resize[int32](nil, size),
	}
	err = w.Agree(mistake)
	if err == nil {
		err = w.agreeOnHeartbeat(timeout)
	}
	if err == nil {
		err = w.agreeOnArithmetic()
	}
	if err != nil {
		w.Close()
		return nil, err
	}
	return w, nil
}

// agreeOnHeartbeat starts the heartbeat with rank 0's timeout, since mpirun does not pass its
// environment to other machines. A rank with no limit cannot send heartbeats, so then none does.
func (w *World) agreeOnHeartbeat(timeout time.Duration) error {
	all, err := peers.Gather(w, timeout)
	if err != nil {
		return err
	}
	if w.size > 1 && !slices.Contains(all, 0) {
		w.stopHeartbeat = startHeartbeat(w.rank, w.size, all[0])
	}
	return nil
}

// agreeOnArithmetic finds the tier on which the solver's own work rounds alike on every rank.
// Shards keep their best tier, since every rank gets the same sums of their results.
func (w *World) agreeOnArithmetic() error {
	type machine struct {
		Build string
		Tiers int // each architecture's tiers include those below them
	}
	all, err := peers.Gather(w, machine{runtime.Version() + " for " + runtime.GOARCH, len(block.Tables)})
	if err != nil {
		return err
	}
	common := len(block.Tables)
	for rank, m := range all {
		if m.Build != all[0].Build {
			return fmt.Errorf("mpi: rank 0 was built by %s and rank %d by %s, so they would round differently", all[0].Build, rank, m.Build)
		}
		common = min(common, m.Tiers)
	}
	hint.JobTier.Store(block.Tables[common-1])
	return nil
}

// Rank returns this process's number, from 0.
func (w *World) Rank() int { return w.rank }

// Size returns the number of ranks.
func (w *World) Size() int { return w.size }

// Traffic returns the counts since [Init].
func (w *World) Traffic() Traffic { return w.traffic }

// Gather returns what each rank passed, by rank. It is collective. With Rank, it makes
// a World the Peers of package data.
func (w *World) Gather(mine []byte) (all [][]byte, err error) {
	if !w.synchronize(gathering, 0, nil) {
		return nil, w.err
	}
	_, w.err = w.gather(mine)
	if w.err != nil {
		return nil, w.err
	}
	for rank := range w.size {
		all = append(all, slices.Clone(w.segment(rank)))
	}
	return all, nil
}

// Agree returns nil if every rank passed nil, and otherwise the same message on every
// rank. It is collective, except that a rank with an error may call it at any point: that
// fails the job, and the other ranks get the error from whichever call they are in.
func (w *World) Agree(err error) error {
	if w.err != nil && errors.Is(err, w.err) {
		return err
	}
	w.synchronize(agreeing, 0, err)
	return w.err
}

// Context returns the context to run the solver under. It ends within the same call on
// every rank, soon after parent has ended on any, with the cause [context.Canceled] or
// [context.DeadlineExceeded]. Only the latest such context ever ends.
//
// Give parent a deadline in place of the solver's MaxTime, which each rank would judge
// by its own clock. To lift the solver's default budgets as MaxTime does, set MaxTime
// to math.MaxInt64.
func (w *World) Context(parent context.Context) context.Context {
	shared, cancel := context.WithCancelCause(context.WithoutCancel(parent))
	w.watched, w.cancel = parent, cancel
	return shared
}

// Close leaves the job, which fails if another rank is not leaving too. It returns once
// all have called it. Further calls of Close do nothing.
func (w *World) Close() {
	if w.stop == nil {
		return
	}
	if w.synchronize(closing, 0, nil) {
		w.err = errors.New("mpi: the World is closed")
	}
	barrier()
	if w.stopHeartbeat != nil {
		w.stopHeartbeat()
	}
	w.stop()
	w.stop = nil
	w.gathered = resize(w.gathered, 0)
	w.sizes = resize(w.sizes, 0)
	w.offsets = resize(w.offsets, 0)
}
