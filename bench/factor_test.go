package bench

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/asmop-go/asmop/bench/internal/openblas"
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/cholesky"
	"github.com/asmop-go/asmop/internal/test/check"
)

// BenchmarkFactor times the steps of a Cholesky preconditioner beside OpenBLAS's ssyrk and spotrf.
// The Gram matrix takes one slab of rows in an operation.
func BenchmarkFactor(b *testing.B) {
	for _, n := range []int{20, 103, 384, 768, 1024, 2048} {
		b.Run(fmt.Sprintf("n=%d", n), func(b *testing.B) {
			slab := make([]float32, cholesky.Slab*n)
			for i, v := range check.Normal(check.Rand(1), len(slab), 1/math.Sqrt(cholesky.Slab)) {
				slab[i] = float32(v)
			}
			benchmarkOurFactor(b, slab, n)
			benchmarkOpenBLASFactor(b, slab, n)
		})
	}
}

func benchmarkOurFactor(b *testing.B, slab []float32, n int) {
	const count = cholesky.Slab
	f := cholesky.New(block.Active(), n, 0)
	ones := slices.Repeat([]float64{1}, n)
	x := make([]float64, n)
	fill := func() {
		f.Reset(n)
		f.AddRows(slab, n, block.Group) // the time of a factorisation does not depend on the rank
	}
	factorise := func() bool { return f.Factorise(ones) }

	fill()
	timeStep(b, "op=rows/impl=asmop", n*n*count, func() { f.AddRows(slab, n, count) })
	timeStep(b, "op=columns/impl=asmop", n*n*count, func() { f.AddColumns(slab, count, count) })
	timeFactorisation(b, "op=factorise/impl=asmop", n, fill, factorise)
	fill()
	factorise()
	timeStep(b, "op=solve/impl=asmop", 2*n*n, func() {
		copy(x, ones)
		f.Solve(x)
	})
}

func benchmarkOpenBLASFactor(b *testing.B, slab []float32, n int) {
	ssyrk, spotrf := openblas.Cholesky()
	if ssyrk == nil {
		return
	}
	_, _, core := openblas.Load()
	c := make([]float32, n*n)
	fill := func() {
		clear(c)
		for i := range n {
			c[i*n+i] = 1
		}
		ssyrk(c, slab, n, block.Group)
	}
	timeStep(b, "op=rows/impl=openblas"+core, n*n*cholesky.Slab, func() { ssyrk(c, slab, n, cholesky.Slab) })
	timeFactorisation(b, "op=factorise/impl=openblas"+core, n, fill, func() bool { return spotrf(c, n) })
}

// timeStep times a step of so many floating-point operations.
func timeStep(b *testing.B, name string, operations int, step func()) {
	b.Run(name, func(b *testing.B) {
		openblas.Cholesky() // sets the threads, which can differ from the parent benchmark's
		for range b.N {
			step()
		}
		b.ReportMetric(float64(operations)*float64(b.N)/float64(b.Elapsed()), "GFLOP/s")
	})
}

// timeFactorisation times factorise without fill. It reads the clock itself, because stopping the
// benchmark's timer takes longer than a small factorisation.
func timeFactorisation(b *testing.B, name string, n int, fill func(), factorise func() bool) {
	b.Run(name, func(b *testing.B) {
		openblas.Cholesky() // as in timeStep
		var spent time.Duration
		for range b.N {
			fill()
			start := time.Now()
			ok := factorise()
			spent += time.Since(start)
			if !ok {
				b.Fatal("the factorisation failed")
			}
		}
		each := float64(spent) / float64(b.N)
		b.ReportMetric(each, "ns/op")
		b.ReportMetric(math.Pow(float64(n), 3)/3/each, "GFLOP/s")
	})
}
