package team

import (
	"sync/atomic"
	"testing"
	"time"

	"github.com/asmop-go/asmop/internal/test/check"
)

func TestEveryPartRunsOnce(t *testing.T) {
	check.Procs(t, 4)
	var counts [40]int
	job := &Job{Do: func(part int) { counts[part]++ }}
	for round := range 2000 {
		parts := round % len(counts)
		job.Run(parts, round%6)
		for part, count := range counts {
			if count != min(1, max(0, parts-part)) {
				t.Fatalf("part %d of %d ran %d times", part, parts, count)
			}
		}
		clear(counts[:])
	}
}

func TestPartsOverlap(t *testing.T) {
	const threads = 100
	check.Procs(t, threads)
	var arrived atomic.Int32
	job := &Job{Do: func(int) {
		arrived.Add(1)
		for start := time.Now(); arrived.Load() < threads; time.Sleep(time.Millisecond) {
			if time.Since(start) > 30*time.Second {
				t.Error("another part never started")
				return
			}
		}
	}}
	time.Sleep(50 * time.Millisecond) // the workers of earlier tests exit
	job.Run(threads, 0)
}

func TestAPanicReachesTheCaller(t *testing.T) {
	check.Procs(t, 2)
	job := &Job{Do: func(part int) {
		if part == 5 {
			panic("part five")
		}
	}}
	check.Panics(t, func() { job.Run(8, 2) }, "part five")
	job.Run(5, 2)
}
