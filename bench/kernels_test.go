package bench

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/asmop-go/asmop"
	"github.com/asmop-go/asmop/bench/internal/openblas"
	"github.com/asmop-go/asmop/bench/internal/peer"
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/kernels"
)

func TestMain(m *testing.M) {
	fmt.Println("tier:", asmop.ActiveTier())
	if _, _, core := openblas.Load(); core != "" {
		fmt.Println("openblas-core:", core)
	}
	os.Exit(m.Run())
}

func BenchmarkValue(b *testing.B)    { suite(b, value) }
func BenchmarkGradient(b *testing.B) { suite(b, gradient) }
func BenchmarkHessVec(b *testing.B)  { suite(b, hessVec) }

type operation int

const (
	value operation = iota
	gradient
	hessVec
)

// An evaluator is an implementation of the three operations.
type evaluator interface {
	Value(x []float64, batch []int) float64
	Gradient(grad, x []float64, batch []int) float64
	HessVec(dst, v, x []float64, batch []int)
}

// A job is everything that a benchmark's name says, except the implementation.
type job struct {
	op    operation
	loss  kernels.Loss
	shape shape
	batch int // 0 for all rows
	store string
}

var (
	losses = []kernels.Loss{kernels.Logistic, kernels.SigmoidSquared, kernels.LeastSquares, kernels.Poisson}
	stores = []string{"f64", "f32", "u8"}
	sizes  = []job{
		{shape: shape{10000, 1024}},
		{shape: shape{10000, 1024}, batch: 1000},
		{shape: shape{10000, 1024}, batch: 256},
		{shape: shape{10000, 1024}, batch: 100},
		{shape: shape{10000, 1024}, batch: 2},
		{shape: shape{10000, 3072}},
		{shape: shape{96, 1024}},
		{shape: shape{1000000, 32}},
	}
)

func suite(b *testing.B, op operation) {
	for _, loss := range losses {
		for _, j := range sizes {
			for _, store := range stores {
				j.op = op
				j.loss = loss
				j.store = store
				j.runAll(b)
			}
		}
		sparseSuite(b, op, loss)
	}
}

func (j job) name(impl string) string {
	batch := "all"
	if j.batch > 0 {
		batch = strconv.Itoa(j.batch)
	}
	return fmt.Sprintf("loss=%v/shape=%v/batch=%s/store=%s/impl=%s", j.loss, j.shape, batch, j.store, impl)
}

// runAll runs the job on every implementation that has its storage type.
func (j job) runAll(b *testing.B) {
	for _, tier := range slices.Backward(asmop.Tiers()) {
		b.Run(j.name(implName(tier)), func(b *testing.B) { j.runKernels(b, tier) })
	}
	b.Run(j.name("read"), j.runRead)
	if j.store == "f64" {
		b.Run(j.name("gonum"), func(b *testing.B) {
			t := tableOf(j.shape)
			runPeer(b, j, peer.Gonum, block.Tables[0], widened(&t.f64, t.u8))
		})
	}
	if _, _, core := openblas.Load(); core != "" && j.store != "u8" {
		b.Run(j.name("openblas"), func(b *testing.B) {
			dgemv, sgemv, _ := openblas.Load()
			t := tableOf(j.shape)
			if j.store == "f64" {
				runPeer(b, j, dgemv, block.Active(), widened(&t.f64, t.u8))
			} else {
				runPeer(b, j, sgemv, block.Active(), widened(&t.f32, t.u8))
			}
		})
	}
}

func implName(tier asmop.Tier) string {
	if tier == asmop.ActiveTier() {
		return "asmop"
	}
	return string(tier)
}

func (j job) batchRows() int {
	if j.batch == 0 {
		return j.shape.rows
	}
	return j.batch
}

func (j job) runKernels(b *testing.B, tier asmop.Tier) {
	t := tableOf(j.shape)
	m, bytes := t.stored(b, j.store)
	b.SetBytes(int64(len(bytes) / t.rows * j.batchRows()))
	j.timeObjective(b, newObjective(b, m, t.labels, j.loss, tier), t.cols)
}

// labelsFor returns labels of ±1 as they are, or for Poisson as counts of 0 and 2.
func labelsFor(loss kernels.Loss, signs []float64) []float64 {
	if loss != kernels.Poisson {
		return signs
	}
	counts := slices.Clone(signs)
	for i := range counts {
		counts[i]++
	}
	return counts
}

func newObjective(tb testing.TB, m *kernels.Matrix, labels []float64, loss kernels.Loss, tier asmop.Tier) *kernels.Objective {
	f, err := kernels.NewObjective(m, labelsFor(loss, labels), loss, kernels.Options{Tier: tier})
	if err != nil {
		tb.Fatal(err)
	}
	return f
}

// timeObjective times f. A Hessian product follows the gradient on its batch,
// so there every batch has a clone of f that holds its curvature.
func (j job) timeObjective(b *testing.B, f *kernels.Objective, perRow int) {
	if j.op == hessVec {
		j.time(b, perRow, func() evaluator { return f.Clone() })
	} else {
		j.time(b, perRow, func() evaluator { return f })
	}
}

func runPeer[T peer.Float](b *testing.B, j job, gemv peer.Gemv[T], tier *block.Table, a []T) {
	t := tableOf(j.shape)
	_, bytes := t.stored(b, j.store)
	b.SetBytes(int64(len(bytes) / t.rows * j.batchRows()))
	model := peer.NewModel(gemv, tier, linkOf(tier, j.loss), a, labelsFor(j.loss, t.labels), j.batchRows())
	j.time(b, t.cols, func() evaluator { return model })
}

func linkOf(t *block.Table, l kernels.Loss) block.Link {
	link, _ := t.LinksOf(loss.ID(l))
	return link
}

// time runs the operation on a different batch each call. perRow is the number of elements
// that a row stores, and evaluatorFor is called once for each batch.
func (j job) time(b *testing.B, perRow int, evaluatorFor func() evaluator) {
	vars := j.shape.cols + 1
	x := point(vars, perRow, 1)
	v := point(vars, perRow, 2)
	dst := make([]float64, vars)
	sets := batches(j.shape.rows, j.batch)
	sets = sets[:min(len(sets), 1+1<<23/vars)] // bounds the clones' memory
	evaluators := make([]evaluator, len(sets))
	for i, batch := range sets {
		evaluators[i] = evaluatorFor()
		evaluators[i].Gradient(dst, x, batch)
	}
	b.ReportAllocs()
	b.ResetTimer()
	// Not b.Loop: under -cpu 1,2 it would time the one-thread case on two threads.
	for call := range b.N {
		i := call % len(sets)
		switch j.op {
		case value:
			evaluators[i].Value(x, sets[i])
		case gradient:
			evaluators[i].Gradient(dst, x, sets[i])
		case hessVec:
			evaluators[i].HessVec(dst, v, x, sets[i])
		}
	}
}

// runRead times a plain read of the job's bytes, which is the limit of a kernel's speed.
func (j job) runRead(b *testing.B) {
	_, bytes := tableOf(j.shape).stored(b, j.store)
	rowBytes := len(bytes) / j.shape.rows
	b.SetBytes(int64(rowBytes * j.batchRows()))
	reader := peer.NewReader(bytes, rowBytes)
	sets := batches(j.shape.rows, j.batch)
	b.ResetTimer()
	for call := range b.N {
		reader.Read(sets[call%len(sets)])
	}
}
