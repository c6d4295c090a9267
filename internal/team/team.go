// Package team runs the parts of a job on several goroutines without
// allocating.
//
// Waking a sleeping thread takes about as long as a mid-sized kernel call, so
// a helper that runs out of work spins for a moment in case more arrives. Then
// it exits: there is no pool to close.
package team

import (
	"runtime"
	"runtime/debug"
	"slices"
	"sync/atomic"
	"time"
)

// linger is how long an idle helper waits for another job.
const linger = 500 * time.Microsecond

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
	helpers := 0
	if parts > 1 && threads != 1 {
		helpers = min(parts, Threads(threads)) - 1
	}
	if helpers == 0 {
		for part := range parts {
			j.Do(part)
		}
		return
	}
	j.pending.Store(int64(parts))
	j.left.Store(int64(parts))
	recruit(j, helpers)
	j.work()
	for spins := 1; j.pending.Load() > 0; spins++ {
		pause(spins)
	}
	if p := j.failure.Swap(nil); p != nil {
		panic(p.value)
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

// work claims parts until none is left. A helper that arrives late finds none,
// or joins the next Run, which is just as good.
func (j *Job) work() {
	for left := j.left.Load(); left > 0; left = j.left.Load() {
		if j.left.CompareAndSwap(left, left-1) {
			j.perform(j.parts - int(left))
		}
	}
}

func (j *Job) perform(part int) {
	defer func() {
		if value := recover(); value != nil {
			j.failure.Store(&panicked{value})
		}
		j.pending.Add(-1)
	}()
	j.Do(part)
}

// pause is one turn of a spin loop. It reports whether it let other
// goroutines run, which it does every few microseconds.
func pause(spins int) bool {
	if spins%8192 != 0 {
		return false
	}
	runtime.Gosched()
	return true
}

// A worker is the mailbox of one helper. job is nil while no goroutine serves
// it, and &idle while one waits for work.
type worker struct {
	job   atomic.Pointer[Job]
	start func() // serve, bound once so that a go statement does not allocate
	_     [112]byte
}

var (
	workers atomic.Pointer[[]*worker] // only ever replaced by a longer list
	idle    Job
)

// crew returns n workers. It allocates only when GOMAXPROCS has reached a new height.
func crew(n int) []*worker {
	for {
		old := workers.Load()
		if len(*old) >= n {
			return (*old)[:n]
		}
		more := slices.Clone(*old)
		for len(more) < n {
			w := &worker{}
			w.start, more = w.serve, append(more, w)
		}
		workers.CompareAndSwap(old, &more)
	}
}

func init() {
	workers.Store(new([]*worker))
	crew(runtime.GOMAXPROCS(0) - 1)
}

// recruit hands j to that many helpers, starting them where necessary. All
// jobs share GOMAXPROCS−1 workers; if those are taken the caller works alone.
func recruit(j *Job, helpers int) {
	for _, w := range crew(runtime.GOMAXPROCS(0) - 1) {
		switch {
		case w.job.Load() == j: // still on its way from the last Run
		case w.job.CompareAndSwap(&idle, j):
		case w.job.CompareAndSwap(nil, j):
			go w.start()
		default:
			continue
		}
		if helpers--; helpers == 0 {
			return
		}
	}
}

func (w *worker) serve() {
	debug.SetPanicOnFault(true) // the caller of Run may be ready for a mapped file's faults
	for {
		j := w.job.Load()
		j.work()
		w.job.Store(&idle)
		if !w.await(j) {
			return
		}
	}
}

// await spins until the worker has a job, or retires it. last may have
// been run again while this helper still counted as working on it.
func (w *worker) await(last *Job) bool {
	if last.left.Load() > 0 {
		w.job.CompareAndSwap(&idle, last)
	}
	since := time.Now()
	for spins := 1; w.job.Load() == &idle; spins++ {
		if pause(spins) && time.Since(since) > linger && w.job.CompareAndSwap(&idle, nil) {
			return false
		}
	}
	return true
}
