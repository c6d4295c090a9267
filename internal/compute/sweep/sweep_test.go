package sweep

import (
	"slices"
	"testing"

	_ "github.com/asmop-go/asmop" // for the kernels
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/test/check"
)

func TestSweepsMatchPlainLoopsOnAnyThreads(t *testing.T) {
	check.Procs(t, 3)
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		for _, n := range []int{1, 15, 16, 17, tile + 3, 9*tile + 21} {
			var first []float64
			for threads := 1; threads <= 3; threads += 2 {
				rng := check.Rand(1)
				a, b, c, zero := check.Normal(rng, n, 1), check.Normal(rng, n, 1), check.Normal(rng, n, 1), check.Normal(rng, n, 1)
				want, dot := make([]float64, n+1), 0.0
				for j := range n {
					want[j] = (2*a[j] - 3*b[j]) * c[j]
					want[n] += want[j] * b[j]
				}
				s := New(1, 0)
				s.Use(tier, threads)
				s.AddEach([]float64{2, 0, -3}, [][]float64{a, nil, b}).Store(a).Multiply(c, a, c).Dot(&dot, c, b).Store(zero).Run()
				check.AllClose(t, "results", append(c, dot), want, 1e-9)
				check.AllClose(t, "an empty sum", zero, make([]float64, n), 0)
				if first == nil {
					first = append(slices.Clone(c), dot)
				}
				check.AllClose(t, "on more threads", append(c, dot), first, 0)
			}
		}
	})
}
