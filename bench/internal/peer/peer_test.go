package peer

import (
	"encoding/binary"
	"testing"

	"github.com/asmop-go/asmop/internal/block"
	"github.com/asmop-go/asmop/internal/check"
	"github.com/asmop-go/asmop/kernels"
)

// A comparison is only fair if the peer does the whole job.
func TestThePeerComputesWhatTheKernelsDo(t *testing.T) {
	rng := check.Rand(1)
	a, labels, x, v := check.Normal(rng, 30*7, 1), check.Signs(rng, 30), check.Normal(rng, 8, 1), check.Normal(rng, 8, 1)
	f := check.Must(kernels.NewObjective(check.Must(kernels.NewDense(30, 7, a)), labels, kernels.Logistic, kernels.Options{}))
	for rows, batch := range map[int][]int{30: nil, 3: {4, 29, 0}} {
		m := NewModel(Gonum, block.Active(), block.Active().Logistic, a, labels, rows)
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
