package peer

import (
	"encoding/binary"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
)

// A comparison is only fair if the peer does the whole job.
func TestThePeerComputesWhatTheKernelsDo(t *testing.T) {
	rng := check.Rand(1)
	a := check.Normal(rng, 30*7, 1)
	labels := check.Signs(rng, 30)
	x, v := check.Normal(rng, 8, 1), check.Normal(rng, 8, 1)
	f := check.Must(kernels.NewObjective(check.Must(kernels.NewDense(30, 7, a)), labels, kernels.Logistic, kernels.Options{}))
	for rows, batch := range map[int][]int{30: nil, 3: {4, 29, 0}} {
		m := NewModel(Gonum, block.Active(), block.Active().Links[loss.LogisticID], a, labels, rows)
		got, want := make([]float64, 8), make([]float64, 8)
		check.Close(t, "value", m.Value(x, batch), f.Value(x, batch), 1e-13)
		check.Close(t, "value", m.Gradient(got, x, batch), f.Gradient(want, x, batch), 1e-13)
		check.AllClose(t, "gradient", got, want, 1e-13)
		m.HessVec(got, v, x, batch)
		f.HessVec(want, v, x, batch)
		check.AllClose(t, "product", got, want, 1e-13)
	}
}

func TestTheReaderReadsEveryWord(t *testing.T) {
	data := check.Elements[uint8](check.Rand(2), 50*328)
	var want uint64
	for i := 0; i < len(data); i += 8 {
		want ^= binary.LittleEndian.Uint64(data[i:])
	}
	for _, batch := range [][]int{nil, check.Rand(3).Perm(50)} {
		if got := NewReader(data, 328).Read(batch); got != want {
			t.Errorf("got %#x; want %#x", got, want)
		}
	}
}

func TestTheSoftmaxPeerComputesWhatTheKernelsDo(t *testing.T) {
	gemm := func(transposeB bool, m, n, k int, a []float64, aStride int, b []float64, bStride int, c []float64, cStride int) {
		flagB := blas.NoTrans
		if transposeB {
			flagB = blas.Trans
		}
		gonum.Implementation{}.Dgemm(blas.NoTrans, flagB, m, n, k, 1, a, aStride, b, bStride, 0, c, cStride)
	}
	rng := check.Rand(1)
	a := check.Normal(rng, 16*7, 1)
	x := check.Normal(rng, 3*8, 1)
	labels := slices.Repeat([]float64{0, 2, 1, 2}, 4)
	f := check.Must(kernels.NewObjective(check.Must(kernels.NewDense(16, 7, a)), labels, kernels.Softmax, kernels.Options{Classes: 3}))
	got, want := make([]float64, len(x)), make([]float64, len(x))
	check.Close(t, "value", NewSoftmax(gemm, block.Active(), a, labels, 3).Gradient(got, x), f.Gradient(want, x, nil), 1e-13)
	check.AllClose(t, "gradient", got, want, 1e-13)
}

func TestPeakDoesAllItsProducts(t *testing.T) {
	if Peak == nil {
		t.Skip("this CPU has no such loop")
	}
	check.Close(t, "products", Peak(9600), 9600, 0)
}
