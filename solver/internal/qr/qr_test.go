package qr

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	_ "github.com/asmop-go/asmop" // for the kernels
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/test/check"
)

func TestTheFactorSolvesTheNormalEquations(t *testing.T) {
	for _, n := range []int{1, 7, 8, 9, 75} {
		rows := 2*BlockRows + 5
		a := mat.NewDense(rows+1, n, check.Normal(check.Rand(1), (rows+1)*n, 1))
		a.SetRow(rows, make([]float64, n))
		a.Set(rows, n/2, 3)
		f := NewTriangle(n)
		u := NewUpdater(block.Active(), n, 2)
		for first := 0; first < rows; first += BlockRows {
			count := min(BlockRows, rows-first)
			for at := range count * n {
				u.Column(at % n)[at/n] = a.At(first+at/n, at%n)
			}
			u.Add(f, count, 0)
		}
		u.AddUnit(f, n/2, 3)
		want := check.Normal(check.Rand(2), n, 1)
		var image, b mat.VecDense
		image.MulVec(a, mat.NewVecDense(n, want))
		b.MulVec(a.T(), &image)
		f.Solve(b.RawVector().Data)
		check.AllClose(t, "solution", b.RawVector().Data, want, 1e-12)
	}
}

func TestColumnsBeforeTheFirstCountAsZero(t *testing.T) {
	const rows, n, first = 40, 21, 5
	a := mat.NewDense(2*rows, n, check.Normal(check.Rand(1), 2*rows*n, 1))
	f := NewTriangle(n)
	u := NewUpdater(block.Active(), n, 1)
	for half, from := range []int{0, first} {
		for j := range n {
			copy(u.Column(j), mat.Col(nil, j, a)[half*rows:][:rows])
		}
		u.Add(f, rows, from)
	}
	a.Slice(rows, 2*rows, 0, first).(*mat.Dense).Zero()
	r := mat.NewDense(n, n, nil)
	for j := range n {
		for i, element := range f.Column(j) {
			r.Set(i, j, element)
		}
	}
	var got, want mat.Dense
	got.Mul(r.T(), r)
	want.Mul(a.T(), a)
	check.AllClose(t, "RᵀR", got.RawMatrix().Data, want.RawMatrix().Data, 1e-11)
}
