package cholesky_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	_ "github.com/asmop-go/asmop" // registers the tiers
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/cholesky"
	"github.com/asmop-go/asmop/internal/test/check"
)

// leastShift is the smallest shift that the solver uses.
const leastShift = 2e-5

// gap is the number of NaNs between the rows that the tests pass.
const gap = 3

// randomRows returns rows whose Gram matrix has a diagonal near 1. Each column is a mixture of the
// one before it and of a share of fresh noise, so a small share makes the matrix nearly singular.
func randomRows(count, n int, fresh float64) *mat.Dense {
	rows := mat.NewDense(count, n, check.Normal(check.Rand(uint64(n)), count*n, 1/math.Sqrt(float64(count))))
	for i := range count {
		row := rows.RawRowView(i)
		for j := range row {
			if j > 0 {
				row[j] = fresh*row[j] + math.Sqrt(1-fresh*fresh)*row[j-1]
			}
			row[j] = float64(float32(row[j]))
		}
	}
	return rows
}

// spaced returns m in float32, with NaNs between its rows and nothing after the last.
func spaced(m mat.Matrix) (values []float32, stride, rows, columns int) {
	rows, columns = m.Dims()
	stride = columns + gap
	values = slices.Repeat([]float32{float32(math.NaN())}, rows*stride-gap)
	for i := range rows {
		for j := range columns {
			values[i*stride+j] = float32(m.At(i, j))
		}
	}
	return slices.Clip(values), stride, rows, columns
}

func addRows(f *cholesky.Factor, m mat.Matrix) {
	values, stride, count, _ := spaced(m)
	f.AddRows(values, stride, count)
}

func addColumns(f *cholesky.Factor, m mat.Matrix) {
	values, stride, _, depth := spaced(m.T())
	f.AddColumns(values, stride, depth)
}

// compare factorises the shifted Gram matrix of rows, and needs gonum's pivots and solution to a
// relative tolerance. It returns the solution.
func compare(t *testing.T, f *cholesky.Factor, add func(*cholesky.Factor, mat.Matrix), rows *mat.Dense, shift, tolerance float64) []float64 {
	t.Helper()
	count, n := rows.Dims()
	name := fmt.Sprintf("%d×%d", count, n)
	f.Reset(n)
	f.AddRows(nil, n, 0)
	f.AddColumns(nil, 0, 0)
	add(f, rows)

	var gram mat.SymDense
	gram.SymOuterK(1, rows.T())
	shifts := make([]float64, n)
	for i := range n {
		check.Close(t, name+" diagonal", f.Diagonal(i), gram.At(i, i), 1e-5)
		shifts[i] = shift * float64(1+i%3)
		gram.SetSym(i, i, gram.At(i, i)+shifts[i])
	}
	var want mat.Cholesky
	if !want.Factorize(&gram) || !f.Factorise(shifts) {
		t.Fatalf("%s: no factor", name)
	}
	for i := range n {
		check.Close(t, name+" pivot", f.Pivot(i)/want.RawU().At(i, i), 1, tolerance)
		if f.Pivot(i)*f.Pivot(i) < shifts[i] {
			t.Fatalf("%s: the square of pivot %d is below its shift", name, i)
		}
	}

	b, c := check.Normal(check.Rand(1), n, 1), check.Normal(check.Rand(2), n, 1)
	x, y := slices.Clone(b), slices.Clone(c)
	f.Solve(x)
	f.Solve(y)
	var exact mat.VecDense
	if err := want.SolveVecTo(&exact, mat.NewVecDense(n, b)); err != nil {
		t.Fatal(err)
	}
	size := floats.Norm(x, 2)
	check.Close(t, name+" error", floats.Distance(x, exact.RawVector().Data, 2)/size, 0, tolerance)
	check.Close(t, name+" asymmetry", (floats.Dot(c, x)-floats.Dot(b, y))/size, 0, 1e-11)
	return x
}

func TestEverySmallSizeMatchesGonum(t *testing.T) {
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		most := check.Size(110, 53)
		reused := cholesky.New(tier, most, 1)
		for n := 1; n <= most; n++ {
			rows := randomRows(3*n+1, n, 1)
			compare(t, reused, addRows, rows, 0.01, 2e-5)
			compare(t, cholesky.New(tier, n, 1), addColumns, rows, 0.01, 2e-5)
		}
	})
}

func TestThreadsChangeNoBit(t *testing.T) {
	check.Procs(t, 4)
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		for _, n := range check.Size([]int{103, 239, 384, 529}, []int{151}) {
			rows := randomRows(2*n+1, n, 1)
			want := compare(t, cholesky.New(tier, n, 1), addRows, rows, 0.01, 2e-5)
			byRows := compare(t, cholesky.New(tier, n, 2), addRows, rows, 0.01, 2e-5)
			byColumns := compare(t, cholesky.New(tier, n, 0), addColumns, rows, 0.01, 2e-5)
			if !slices.Equal(byRows, want) || !slices.Equal(byColumns, want) {
				t.Errorf("size %d: the solution depends on the threads", n)
			}
		}
	})
}

func TestSingularMatricesNeedOnlyTheLeastShift(t *testing.T) {
	// The rounding errors of hundreds of equal columns add up to a quarter of the shift. A
	// preconditioner can bear that.
	const tolerance = 0.5
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		for _, n := range check.Size([]int{20, 103, 500}, []int{61}) {
			f := cholesky.New(tier, n, 0)
			for _, count := range []int{5, n / 2, 3 * n} {
				for _, fresh := range []float64{1, 0.1, 0.003, 0} {
					compare(t, f, addRows, randomRows(count, n, fresh), leastShift, tolerance)
				}
			}
		}
	})
}

func TestMillionsOfEqualColumnsSumAccurately(t *testing.T) {
	const n, depth = 2, 2_000_001
	if testing.Short() {
		t.Skip("this is slow on an emulator")
	}
	element := float32(1 / math.Sqrt(depth))
	f := cholesky.New(block.Active(), n, 1)
	f.Reset(n)
	f.AddColumns(slices.Repeat([]float32{element}, n*depth), depth, depth)
	check.Close(t, "diagonal", f.Diagonal(1), depth*float64(element)*float64(element), leastShift/4)
}

func TestFactoriseRefusesWhatIsNotFinite(t *testing.T) {
	const n = 50
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		f := cholesky.New(tier, n, 1)
		for _, bad := range []float64{math.NaN(), math.Inf(1), 1e30} {
			for _, column := range []int{0, 30, n - 1} {
				rows := randomRows(8, n, 1)
				rows.Set(7, column, bad)
				f.Reset(n)
				addRows(f, rows)
				if f.Factorise(slices.Repeat([]float64{leastShift}, n)) {
					t.Errorf("%v in column %d was accepted", bad, column)
				}
				compare(t, f, addRows, randomRows(7, n-1, 1), 1, 2e-5)
			}
		}
	})
}

func TestNothingAllocatesAfterNew(t *testing.T) {
	const n = 200
	check.Procs(t, 2)
	values, stride, _, _ := spaced(randomRows(n, n, 1))
	shift := slices.Repeat([]float64{1}, n)
	b := make([]float64, n)
	f := cholesky.New(block.Active(), n, 2)
	allocations := check.Allocations(func() {
		f.Reset(n)
		f.AddRows(values, stride, n)
		f.AddColumns(values, stride, n)
		f.Factorise(shift)
		f.Solve(b)
	})
	if allocations != 0 {
		t.Errorf("%d allocations", allocations)
	}
}
