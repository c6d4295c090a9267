// Package team runs the parts of a job on several goroutines without
// allocating.
//
// Waking a sleeping thread takes about as long as a mid-sized kernel call, so
// a worker that runs out of work spins for a moment in case more arrives. Then
// it exits: there is no pool to close.
package team

import (
	"runtime"
	"runtime/debug"
	"slices"
	"sync/atomic"
	"time"
)

// idleTimeout is how long an idle worker waits for another job.
const idleTimeout = 500 * time.Microsecond

// A Job is a reusable piece of parallel work. It must not be copied, and only
// one goroutine at a time may call Run.
type Job struct {
	// Do performs one part. Parts run concurrently and in any order.
	Do func(part int)

	parts   int
	left    atomic.Int64 // parts not yet claimed
	pending atomic.Int64 // parts not yet finished
	failure atomic.Pointer[panicked]
}

// panicked carries a part's panic to the caller of Run.
type panicked struct{ value any }

// Run calls Do for every part below parts, on at most threads goroutines
// including the caller's, and returns when all are done. Zero threads means
// GOMAXPROCS. A panic in a part is raised again in the caller.
func (j *Job) Run(parts, threads int) {
	j.parts = parts
	others := 0 // goroutines besides the caller's
	if parts > 1 && threads != 1 {
		others = min(parts, Threads(threads)) - 1
	}
	if others == 0 {
		for part := range parts {
			j.Do(part)
		}
		return
	}
	j.pending.Store(int64(parts))
	j.left.Store(int64(parts))
	assign(j, others)
	j.work()
	for spins := 1; j.pending.Load() > 0; spins++ {
		if timeToYield(spins) {
			runtime.Gosched()
		}
	}
	failure := j.failure.Swap(nil)
	if failure != nil {
		panic(failure.value)
	}
}

// Parts returns the number of parts in the Run under way.
func (j *Job) Parts() int { return j.parts }

// Threads resolves a thread setting: zero means GOMAXPROCS, which also caps it.
func Threads(threads int) int {
	procs := runtime.GOMAXPROCS(0)
	if threads == 0 {
		return procs
	}
	return min(threads, procs)
}

// work claims parts until none is left. A worker that arrives late finds none,
// or joins the next Run, which is just as good.
func (j *Job) work() {
	for left := j.left.Load(); left > 0; left = j.left.Load() {
		claimed := j.left.CompareAndSwap(left, left-1)
		if claimed {
			j.perform(j.parts - int(left))
		}
	}
}

// perform does one part, and keeps its panic for Run to raise.
func (j *Job) perform(part int) {
	defer func() {
		value := recover()
		if value != nil {
			j.failure.Store(&panicked{value})
		}
		j.pending.Add(-1)
	}()
	j.Do(part)
}

// timeToYield reports whether a spin loop should let other goroutines run, which is
// every few microseconds.
func timeToYield(spins int) bool { return spins%8192 == 0 }

// A worker is the slot through which one goroutine is given jobs.
type worker struct {
	job   atomic.Pointer[Job] // nil while no goroutine serves the slot, and &idle while one waits
	start func()              // serve, bound once so that a go statement does not allocate
	_     [112]byte           // pads to 128 bytes, so that workers share no cache line
}

var (
	workers atomic.Pointer[[]*worker] // only ever replaced by a longer list
	idle    Job                       // never run: its address marks a waiting worker
)

// firstWorkers returns n workers. It allocates only if n is larger than ever before.
func firstWorkers(n int) []*worker {
	for {
		old := workers.Load()
		if len(*old) >= n {
			return (*old)[:n]
		}
		more := slices.Clone(*old)
		for len(more) < n {
			w := &worker{}
			w.start = w.serve
			more = append(more, w)
		}
		workers.CompareAndSwap(old, &more)
	}
}

// init makes the workers in advance, so that the first Run need not allocate them.
//
//nolint:gochecknoinits // it sets only this package's variable
func init() {
	workers.Store(new([]*worker))
	firstWorkers(runtime.GOMAXPROCS(0) - 1)
}

// assign gives j to up to n workers. All jobs share GOMAXPROCS−1 of them, so if those are busy
// the caller of Run works alone.
func assign(j *Job, n int) {
	for _, w := range firstWorkers(runtime.GOMAXPROCS(0) - 1) {
		accepted := w.offer(j)
		if accepted {
			n--
		}
		if n == 0 {
			return
		}
	}
}

// offer gives j to the worker unless it is busy with another job, and reports whether it has j.
func (w *worker) offer(j *Job) bool {
	if w.job.Load() == j { // it has not yet finished with j's previous Run
		return true
	}
	wasIdle := w.job.CompareAndSwap(&idle, j)
	if wasIdle {
		return true
	}
	wasStopped := w.job.CompareAndSwap(nil, j)
	if wasStopped {
		go w.start()
	}
	return wasStopped
}

// serve is a worker's goroutine.
func (w *worker) serve() {
	debug.SetPanicOnFault(true) // the caller of Run may be ready for a mapped file's faults
	for hasJob := true; hasJob; {
		j := w.job.Load()
		j.work()
		w.job.Store(&idle)
		hasJob = w.await(j)
	}
}

// await spins until the worker has a job, and reports true. After idleTimeout it marks the
// worker as stopped instead, and reports false.
func (w *worker) await(last *Job) bool {
	// last may have been run again just before the worker became idle. That Run counts on it.
	if last.left.Load() > 0 {
		w.job.CompareAndSwap(&idle, last)
	}
	since := time.Now()
	for spins := 1; w.job.Load() == &idle; spins++ {
		if !timeToYield(spins) {
			continue
		}
		runtime.Gosched()
		if time.Since(since) > idleTimeout {
			stopped := w.job.CompareAndSwap(&idle, nil) // fails if a job has just arrived
			return !stopped
		}
	}
	return true
}
