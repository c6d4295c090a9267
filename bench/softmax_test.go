package bench

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/asmop-go/asmop/bench/internal/openblas"
	"github.com/asmop-go/asmop/bench/internal/peer"
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/kernels"
)

// BenchmarkSoftmax times the gradient for several numbers of classes, beside two dgemm, and
// beside the arithmetic alone: the CPU's peak.
func BenchmarkSoftmax(b *testing.B) {
	s := shape{10000, 1024}
	for _, classes := range []int{3, 10, 100} {
		rng := rand.New(rand.NewPCG(1, 1))
		labels := make([]float64, s.rows)
		for i := range labels {
			labels[i] = float64(rng.IntN(classes))
		}
		x := point(classes*(s.cols+1), s.cols, 1)
		grad := make([]float64, len(x))
		// Each class has one multiply-add an element for the scores, and one for the gradient.
		multiplyAdds := 2 * int64(s.rows*s.cols) * int64(classes)
		run := func(store, impl string, prepare func(b *testing.B) (gradient func())) {
			b.Run(fmt.Sprintf("classes=%d/shape=%v/store=%s/impl=%s", classes, s, store, impl), func(b *testing.B) {
				gradient := prepare(b)
				gradient()
				b.ReportAllocs()
				b.ResetTimer()
				for range b.N {
					gradient()
				}
				b.ReportMetric(2*float64(multiplyAdds)*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
			})
		}
		for _, store := range stores {
			run(store, "asmop", func(b *testing.B) func() {
				m, _ := tableOf(s).stored(b, store)
				f, err := kernels.NewObjective(m, labels, kernels.Softmax, kernels.Options{Classes: classes})
				if err != nil {
					b.Fatal(err)
				}
				return func() { f.Gradient(grad, x, nil) }
			})
		}
		if dgemm := openblas.Dgemm(); dgemm != nil {
			run("f64", "openblas", func(*testing.B) func() {
				t := tableOf(s)
				m := peer.NewSoftmax(dgemm, block.Active(), widened(&t.f64, t.u8), labels, classes)
				return func() { m.Gradient(grad, x) }
			})
		}
		if peer.Peak != nil {
			run("f64", "peak", func(*testing.B) func() {
				return func() { peer.Peak(multiplyAdds) }
			})
		}
	}
}
