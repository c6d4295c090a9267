package bench

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"

	"github.com/asmop-go/asmop/bench/internal/peer"
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
)

// This file times the kernels in a program's own loop, through the public API.

// timeCalls times a call, after a first one that may allocate its scratch.
func timeCalls(b *testing.B, call func() error) {
	if err := call(); err != nil {
		b.Fatal(err)
	}
	b.ReportAllocs()
	b.ResetTimer()
	for range b.N {
		_ = call() // it has just succeeded
	}
}

// timeGradient times an evaluator's gradient over all its rows.
func timeGradient(b *testing.B, f evaluator, cols int) {
	x, grad := point(cols+1, cols, 1), make([]float64, cols+1)
	timeCalls(b, func() error {
		f.Gradient(grad, x, nil)
		return nil
	})
}

// BenchmarkStream times the logistic gradient of a fresh batch, with all its set-up. impl=resident is
// an Objective on the same rows.
func BenchmarkStream(b *testing.B) {
	for _, s := range []shape{{32, 20}, {256, 20}, {32, 768}, {256, 768}, {4096, 128}} {
		streamSuite(b, s, "f64", peer.Gonum, func(t *table) []float64 { return widened(&t.f64, t.u8) })
		streamSuite(b, s, "f32", peer.Gonum32, func(t *table) []float32 { return widened(&t.f32, t.u8) })
	}
}

func streamSuite[T peer.Float](b *testing.B, s shape, store string, gemv peer.Gemv[T], values func(*table) []T) {
	name := fmt.Sprintf("shape=%v/store=%s/impl=", s, store)
	b.Run(name+"asmop", func(b *testing.B) {
		t := tableOf(s)
		stream := check.Must(kernels.NewStream[T](s.cols, kernels.Logistic, kernels.Options{}))
		x, grad, rows := point(s.cols+1, s.cols, 1), make([]float64, s.cols+1), values(t)
		timeCalls(b, func() error {
			_, err := stream.Gradient(grad, x, kernels.Batch[T]{Values: rows, Labels: t.labels})
			return err
		})
	})
	b.Run(name+"resident", func(b *testing.B) {
		t := tableOf(s)
		m, _ := t.stored(b, store)
		timeGradient(b, newObjective(b, m, t.labels, kernels.Logistic, ""), s.cols)
	})
	b.Run(name+"gonum", func(b *testing.B) {
		t, plainGo := tableOf(s), block.Tables[0]
		timeGradient(b, peer.NewModel(gemv, plainGo, plainGo.Links[loss.LogisticID], values(t), t.labels, s.rows), s.cols)
	})
}

// BenchmarkSparseStep times a step of SGD on 256 fresh rows of hashed columns. impl=loop is plain Go.
func BenchmarkSparseStep(b *testing.B) {
	const rows, rate = 256, 0.1
	for _, cols := range []int{1 << 12, 1 << 20, 1 << 24} {
		for _, nonZeros := range []int{10, 40, 200} {
			name := fmt.Sprintf("shape=%v/nonzeros=%d/impl=", shape{rows, cols}, nonZeros)
			b.Run(name+"asmop", func(b *testing.B) {
				stream := check.Must(kernels.NewStream[float32](cols, kernels.Logistic, kernels.Options{}))
				x, next := make([]float64, cols+1), hashedBatches(rows, cols, nonZeros)
				timeCalls(b, func() error {
					_, err := stream.AddGradient(x, -rate, x, *next())
					return err
				})
			})
			b.Run(name+"loop", func(b *testing.B) {
				x, slopes, next := make([]float64, cols+1), make([]float64, rows), hashedBatches(rows, cols, nonZeros)
				timeCalls(b, func() error {
					plainStep(x, slopes, rate, next())
					return nil
				})
			})
		}
	}
}

// hashedBatches returns a function that cycles through random sparse batches.
func hashedBatches(rows, cols, nonZeros int) func() *kernels.Batch[float32] {
	rng := rand.New(rand.NewPCG(4, 4))
	all := make([]kernels.Batch[float32], 128)
	for k := range all {
		batch := kernels.Batch[float32]{RowStarts: []int{0}, Labels: check.Signs(rng, rows)}
		for range rows {
			for range nonZeros/2 + rng.IntN(nonZeros+1) {
				batch.Columns = append(batch.Columns, int32(rng.IntN(cols)))
				batch.Values = append(batch.Values, rng.Float32())
			}
			batch.RowStarts = append(batch.RowStarts, len(batch.Values))
		}
		all[k] = batch
	}
	calls := 0
	return func() *kernels.Batch[float32] {
		calls++
		return &all[calls%len(all)]
	}
}

// plainStep is the step that a program would write for itself. It does not compute the loss.
func plainStep(x, slopes []float64, rate float64, batch *kernels.Batch[float32]) {
	intercept := &x[len(x)-1]
	for i, y := range batch.Labels {
		values := batch.Values[batch.RowStarts[i]:batch.RowStarts[i+1]]
		z := *intercept
		for k, j := range batch.Columns[batch.RowStarts[i]:][:len(values)] {
			z += float64(values[k]) * x[j]
		}
		slopes[i] = -y / (1 + math.Exp(y*z))
	}
	for i, slope := range slopes {
		values := batch.Values[batch.RowStarts[i]:batch.RowStarts[i+1]]
		step := -rate * slope / float64(len(slopes))
		for k, j := range batch.Columns[batch.RowStarts[i]:][:len(values)] {
			x[j] += step * float64(values[k])
		}
		*intercept += step
	}
}

// BenchmarkScores times the scores of a batch. impl=asmop is Stream.Scores, and impl=mulvec is
// Matrix.MulVec. gonum's side adds no intercept, and for f32 it computes in float32.
func BenchmarkScores(b *testing.B) {
	blas := gonum.Implementation{}
	for _, classes := range []int{1, 100} {
		for _, s := range []shape{{16, 32}, {1000, 32}, {16, 768}, {1000, 768}} {
			scoresSuite(b, s, classes, "f64", peer.Gonum, blas.Dgemm, func(t *table) []float64 { return widened(&t.f64, t.u8) })
			scoresSuite(b, s, classes, "f32", peer.Gonum32, blas.Sgemm, func(t *table) []float32 { return widened(&t.f32, t.u8) })
		}
	}
}

// A gemm is a BLAS's product of two matrices.
type gemm[T peer.Float] func(tA, tB blas.Transpose, m, n, k int, alpha T, a []T, lda int, b []T, ldb int, beta T, c []T, ldc int)

func scoresSuite[T peer.Float](b *testing.B, s shape, classes int, store string, gemv peer.Gemv[T], gemm gemm[T], values func(*table) []T) {
	name := fmt.Sprintf("shape=%v/store=%s/impl=", s, store)
	loss, opts := kernels.Logistic, kernels.Options{}
	if classes > 1 {
		name = fmt.Sprintf("shape=%vx%d/store=%s/impl=", s, classes, store)
		loss, opts = kernels.Softmax, kernels.Options{Classes: classes}
	}
	x, scores := point(classes*(s.cols+1), s.cols, 1), make([]float64, s.rows*classes)
	b.Run(name+"asmop", func(b *testing.B) {
		stream, rows := check.Must(kernels.NewStream[T](s.cols, loss, opts)), values(tableOf(s))
		timeCalls(b, func() error { return stream.Scores(scores, x, kernels.Batch[T]{Values: rows}) })
	})
	if classes == 1 {
		b.Run(name+"mulvec", func(b *testing.B) {
			m, _ := tableOf(s).stored(b, store)
			timeCalls(b, func() error {
				m.MulVec(scores, x[:s.cols])
				return nil
			})
		})
	}
	b.Run(name+"gonum", func(b *testing.B) {
		rows, w, z := values(tableOf(s)), make([]T, classes*s.cols), make([]T, len(scores))
		for j := range w {
			w[j] = T(x[j])
		}
		timeCalls(b, func() error {
			if classes == 1 {
				gemv(false, s.rows, s.cols, rows, w, z)
			} else {
				gemm(blas.NoTrans, blas.Trans, s.rows, classes, s.cols, 1, rows, s.cols, w, s.cols, 0, z, classes)
			}
			return nil
		})
	})
}

// huber is Huber's loss with a threshold of 1.
func huber(loss, slope, curvature, z, y []float64) {
	loss, slope, curvature, y = loss[:len(z)], slope[:len(z)], curvature[:len(z)], y[:len(z)]
	for i := range z {
		residual := z[i] - y[i]
		if size := math.Abs(residual); size > 1 {
			loss[i] = size - 0.5
			slope[i] = math.Copysign(1, residual)
		} else {
			loss[i] = residual * residual / 2
			slope[i] = residual
			curvature[i] = 1
		}
	}
}

// huberLink is the loop that a program on gonum would write between its two products.
func huberLink(z, y, _, _ []float64, bias float64) (loss, slope float64) {
	y = y[:len(z)]
	for i := range z {
		residual := z[i] + bias - y[i]
		if size := math.Abs(residual); size > 1 {
			loss += size - 0.5
			z[i] = math.Copysign(1, residual)
		} else {
			loss += residual * residual / 2
			z[i] = residual
		}
		slope += z[i]
	}
	return loss, slope
}

// BenchmarkOwnLoss times the gradient of Huber's loss, given as a Go function. impl=builtin is least squares.
func BenchmarkOwnLoss(b *testing.B) {
	for _, s := range []shape{{2000, 20}, {10000, 1024}} {
		name := fmt.Sprintf("shape=%v/impl=", s)
		b.Run(name+"asmop", func(b *testing.B) {
			m, _ := tableOf(s).stored(b, "f64")
			timeGradient(b, check.Must(kernels.NewObjectiveFunc(m, tableOf(s).labels, huber, kernels.Options{})), s.cols)
		})
		b.Run(name+"builtin", func(b *testing.B) {
			m, _ := tableOf(s).stored(b, "f64")
			timeGradient(b, newObjective(b, m, tableOf(s).labels, kernels.LeastSquares, ""), s.cols)
		})
		b.Run(name+"gonum", func(b *testing.B) {
			t := tableOf(s)
			timeGradient(b, peer.NewModel(peer.Gonum, block.Tables[0], huberLink, widened(&t.f64, t.u8), t.labels, s.rows), s.cols)
		})
	}
}
