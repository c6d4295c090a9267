//go:build unix

package block_test

import (
	"fmt"
	"slices"
	"testing"
	"unsafe"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/internal/test/check"
)

// An argument is one slice of a kernel call, held in a cage of its own.
type argument[T any] struct {
	*check.Cage[T]
	held  []T
	place int
}

func newArgument[T any](t *testing.T, n int) *argument[T] {
	return &argument[T]{Cage: check.NewCage[T](t, n)}
}

func (a *argument[T]) hold(s []T, place int) []T {
	a.held, a.place = a.Hold(s, place), place
	return a.held
}

// expect fails unless the cage holds want and nothing around it has changed.
func (a *argument[T]) expect(t *testing.T, name string, want []T) {
	t.Helper()
	after := a.Snapshot()
	a.Hold(want, a.place)
	if after != a.Snapshot() {
		t.Fatalf("%s at place %d: the slice or its surroundings are wrong", name, a.place)
	}
}

// If this passed without a fault, the tests below would prove nothing.
func TestACageCatchesAStrayRead(t *testing.T) {
	cage := check.NewCage[float64](t, 8)
	for place, step := range []int{-8, 8} {
		stray := unsafe.Slice((*float64)(unsafe.Add(unsafe.Pointer(&cage.Hold(make([]float64, 8), place)[0]), step)), 8)
		check.Panics(t, func() { block.Active().HessianLink(make([]float64, 8), stray, 0) }, "invalid memory address")
	}
}

func TestRowKernelsStayInsideTheirSlices(t *testing.T) {
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		t.Run("f64", func(t *testing.T) { guardRows(t, tier.F64) })
		t.Run("f32", func(t *testing.T) { guardRows(t, tier.F32) })
		t.Run("u8", func(t *testing.T) { guardRows(t, tier.U8) })
	})
}

// guardRows needs the same bits in a cage, among NaNs, as in ordinary memory.
func guardRows[T block.Element](t *testing.T, k block.Rows[T]) {
	const most, widest = 20, 130
	rng := check.Rand(1)
	values, numbers := check.Elements[T](rng, most*widest), check.Normal(rng, widest, 1)
	a := newArgument[T](t, len(values))
	list := newArgument[int](t, most)
	later := newArgument[int](t, most)
	short := newArgument[float64](t, most)
	long := newArgument[float64](t, widest)
	offsets := newArgument[int](t, most+1)
	columns := newArgument[int32](t, len(values))
	for cols := 1; cols <= widest; cols++ {
		for count := 0; count <= most; count++ {
			if check.SkipsShape(count, cols) {
				continue
			}
			// The same elements serve as dense rows and as full sparse ones.
			sparse, order, starts := block.CSR[T]{Offsets: []int{0}, Values: values[:count*cols]}, rng.Perm(count), []int{}
			for i := range count {
				sparse.Offsets, starts = append(sparse.Offsets, (i+1)*cols), append(starts, order[i]*cols)
				for j := range cols {
					sparse.Columns = append(sparse.Columns, int32(j))
				}
			}
			// try runs a kernel outside the cages, then in every place.
			try := func(name string, places int, rows []int, kernel block.Sparse[T]) {
				name = fmt.Sprintf("%s of %d×%d", name, count, cols)
				perRow, vector := slices.Clone(numbers[:count]), slices.Clone(numbers[:cols])
				kernel(perRow, &sparse, rows, rows, vector)
				if !slices.Equal(perRow, numbers[:count]) && !slices.Equal(vector, numbers[:cols]) {
					t.Fatalf("%s changed its input", name)
				}
				for place := range places {
					caged := block.CSR[T]{Offsets: offsets.hold(sparse.Offsets, place), Columns: columns.hold(sparse.Columns, place), Values: a.hold(sparse.Values, place)}
					kernel(short.hold(numbers[:count], place), &caged, list.hold(rows, place), later.hold(rows, place), long.hold(numbers[:cols], place))
					short.expect(t, name, perRow)
					long.expect(t, name, vector)
					a.expect(t, name, sparse.Values)
					list.expect(t, name, rows)
					later.expect(t, name, rows)
					offsets.expect(t, name, sparse.Offsets)
					columns.expect(t, name, sparse.Columns)
				}
			}
			try("sparse dot", check.Places, order, k.SparseDot)
			try("sparse axpy", 2, order, k.SparseAxpy) // scalar code has no alignment to vary
			if count%block.Group == 0 {
				try("dot", check.Places, starts, onValues(k.Dot))
				try("axpy", check.Places, starts, onValues(k.Axpy))
				try("squares", check.Places, starts, onValues(k.Squares))
				if cols <= block.Narrow {
					try("narrow dot", check.Places, starts, onValues(k.NarrowDot))
					try("narrow axpy", check.Places, starts, onValues(k.NarrowAxpy))
				}
			}
		}
	}
}

// onValues runs a dense kernel on the values of sparse rows, first with
// prefetching and then without.
func onValues[T block.Element](kernel block.Dense[T]) block.Sparse[T] {
	return func(perRow []float64, a *block.CSR[T], rows, ahead []int, vector []float64) bool {
		kernel(perRow, a.Values, rows, ahead, vector)
		kernel(perRow, a.Values, rows, nil, vector)
		return true
	}
}

func TestSparseKernelsAreExactInsideTheirSlices(t *testing.T) {
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		t.Run("f64", func(t *testing.T) { guardSparse(t, tier.F64) })
		t.Run("f32", func(t *testing.T) { guardSparse(t, tier.F32) })
		t.Run("u8", func(t *testing.T) { guardSparse(t, tier.U8) })
	})
}

// guardSparse takes rows of every length from 0 up to some longest one, which is stored last.
func guardSparse[T block.Element](t *testing.T, k block.Rows[T]) {
	const cols, most = 19, 14
	rng := check.Rand(1)
	columns := newArgument[int32](t, most*most)
	values := newArgument[T](t, most*most)
	short := newArgument[float64](t, most)
	long := newArgument[float64](t, cols)
	_, x := wholeNumbers(1, cols)
	_, c := wholeNumbers(2, most)
	a := block.CSR[T]{Offsets: []int{0}}
	var z []float64
	g := slices.Clone(x)
	for length := range most {
		z = append(z, 0)
		j := 0
		for range length {
			if rng.IntN(3) > 0 { // otherwise the column repeats
				j = rng.IntN(cols)
			}
			value := rng.IntN(256)
			a.Columns = append(a.Columns, int32(j))
			a.Values = append(a.Values, T(value))
			z[length] += float64(value) * x[j]
			g[j] += float64(value) * c[length]
		}
		a.Offsets = append(a.Offsets, len(a.Columns))
		rows := rng.Perm(len(z))
		scores, factors := make([]float64, len(rows)), make([]float64, len(rows))
		for r, row := range rows {
			scores[r], factors[r] = z[row], c[row]
		}
		for place := range 2 {
			caged := &block.CSR[T]{Offsets: a.Offsets, Columns: columns.hold(a.Columns, place), Values: values.hold(a.Values, place)}
			for _, ahead := range [][]int{nil, rows} {
				scored := k.SparseDot(short.hold(factors, place), caged, rows, ahead, long.hold(x, place))
				short.expect(t, "dot", scores)
				summed := k.SparseAxpy(short.hold(factors, place), caged, rows, ahead, long.held)
				long.expect(t, "axpy", g)
				if !scored || !summed {
					t.Fatalf("rows of up to %d non-zeros were refused", length)
				}
			}
			for at := a.Offsets[length]; at < len(a.Columns); at++ {
				for _, outside := range []int32{-1, cols} {
					caged.Columns[at] = outside
					if k.SparseDot(short.held, caged, rows, nil, long.held) || k.SparseAxpy(short.held, caged, rows, nil, long.held) {
						t.Fatalf("column %d was accepted in a row of %d non-zeros", outside, length)
					}
				}
				caged.Columns[at] = a.Columns[at]
			}
		}
	}
}

// wholeNumbers are small enough for float32 to be exact.
func wholeNumbers(seed uint64, n int) (narrow []float32, wide []float64) {
	for _, b := range check.Elements[uint8](check.Rand(seed), n) {
		narrow, wide = append(narrow, float32(b%16)-8), append(wide, float64(b%16)-8)
	}
	return narrow, wide
}

func TestSingleKernelsMatchTheirTwinsInsideTheirSlices(t *testing.T) {
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		t.Run("u8", func(t *testing.T) { guardSingle(t, tier.U8.Single) })
		t.Run("f32", func(t *testing.T) { guardSingle(t, tier.F32.Single) })
	})
}

func guardSingle[T block.Element](t *testing.T, single block.Single[T]) {
	if single.Dot == nil {
		t.Skip("this tier uses the float64 kernels")
	}
	a := newArgument[T](t, 20*144)
	short := newArgument[float64](t, 20)
	long := newArgument[float32](t, 144)
	list := newArgument[int](t, 20)
	for cols := block.Depth; cols <= 144; cols += block.Depth {
		for count := 0; count <= 20; count += block.Group {
			values, rows := make([]T, count*cols), check.Rand(2).Perm(count)
			for at, b := range check.Elements[uint8](check.Rand(1), len(values)) {
				values[at] = T(b)
			}
			for r := range rows {
				rows[r] *= cols
			}
			x, wide := wholeNumbers(3, cols)
			_, c := wholeNumbers(4, count)
			z, g := make([]float64, count), make([]float32, cols)
			block.RowsOf[T](goTier()).Dot(z, values, rows, nil, wide)
			block.RowsOf[T](goTier()).Axpy(c, values, rows, nil, wide)
			for j, v := range wide {
				g[j] = float32(v)
			}
			for place := range check.Places {
				ahead := list.hold(rows, place)[:count*(place/2%2)]
				single.Dot(short.hold(c, place), a.hold(values, place), list.held, ahead, long.hold(x, place))
				short.expect(t, "dot", z)
				single.Axpy(short.hold(c, place), a.held, list.held, ahead, long.held)
				short.expect(t, "axpy's input", c)
				long.expect(t, "axpy", g)
				a.expect(t, "rows", values)
			}
		}
	}
}

func TestGramIsExactInsideItsSlices(t *testing.T) {
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		const deepest = 20
		width := tier.Panel
		if width%block.Group != 0 || width > block.WidestPanel {
			t.Fatalf("a panel is %d wide", width)
		}
		out := newArgument[float32](t, width*width)
		left := newArgument[float32](t, deepest*width)
		right := newArgument[float32](t, deepest*width)
		for depth := block.Group; depth <= deepest; depth += block.Group {
			for rows := block.Group; rows <= width; rows += block.Group {
				a, _ := wholeNumbers(1, (depth-1)*width+rows)
				b, _ := wholeNumbers(2, depth*width)
				c, _ := wholeNumbers(3, rows*width)
				for _, sign := range []float32{1, -1} {
					want := slices.Clone(c)
					for at := range want {
						for k := range depth {
							want[at] += sign * a[k*width+at/width] * b[k*width+at%width]
						}
					}
					for place := range check.Places {
						tier.Gram(out.hold(c, place), left.hold(a, place), right.hold(b, place), rows, depth, sign)
						out.expect(t, "c", want)
						left.expect(t, "a", a)
						right.expect(t, "b", b)
					}
				}
			}
		}
	})
}

func TestSketchIsExactInsideItsSlices(t *testing.T) {
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		t.Run("f64", func(t *testing.T) { guardSketch(t, tier.F64.Sketch) })
		t.Run("f32", func(t *testing.T) { guardSketch(t, tier.F32.Sketch) })
		t.Run("u8", func(t *testing.T) { guardSketch(t, tier.U8.Sketch) })
	})
}

func guardSketch[T block.Element](t *testing.T, sketch block.Sketch[T]) {
	if sketch == nil {
		t.Skip("the tier lacks this kernel")
	}
	const widest = 40
	rng := check.Rand(1)
	out := newArgument[float32](t, block.Group*(widest+1))
	in := newArgument[T](t, block.Group*widest)
	list := newArgument[block.SketchColumn](t, widest)
	for n := block.Group; n <= widest; n += block.Group {
		a := check.Elements[T](rng, block.Group*n)
		columns := make([]block.SketchColumn, n)
		for k := range columns {
			columns[k] = block.SketchColumn{Factor: rng.NormFloat64(), Shift: rng.NormFloat64()}
		}
		stride := n + 1
		before := make([]float32, block.Group*stride-1)
		want := slices.Clone(before)
		var rows [block.Group]block.SketchRow
		for r := range rows {
			rows[r] = block.SketchRow{Position: (block.Group - 1 - r) * n, Weight: rng.Float64()}
			for k, c := range columns {
				want[r*stride+k] = float32(rows[r].Weight * (float64(float64(a[rows[r].Position+k])*c.Factor) - c.Shift))
			}
		}
		for place := range check.Places {
			sketch(out.hold(before, place), in.hold(a, place), list.hold(columns, place), stride, rows, rows)
			out.expect(t, "dst", want)
			in.expect(t, "a", a)
			list.expect(t, "columns", columns)
		}
	}
}

func TestLinksStayInsideTheirSlices(t *testing.T) {
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		rng := check.Rand(2)
		hessianLink := func(z, _, w, _ []float64, bias float64) (float64, float64) { return tier.HessianLink(z, w, bias), 0 }
		var cages [4]*argument[float64]
		for i := range cages {
			cages[i] = newArgument[float64](t, 24)
		}
		for _, link := range []block.Link{tier.Links[loss.LogisticID], tier.Links[loss.SigmoidSquaredID], tier.Links[loss.LeastSquaresID], tier.Links[loss.PoissonID], unitLogistic(tier), hessianLink} {
			for n := 0; n <= 24; n += block.Lanes {
				z, y, w, zeros := check.Normal(rng, n, 2), check.Signs(rng, n), check.Normal(rng, n, 1), make([]float64, n)
				slopes, curv := slices.Clone(z), slices.Clone(zeros)
				loss, slope := link(slopes, slices.Clone(y), slices.Clone(w), curv, 0.5)
				for place := range check.Places {
					l, s := link(cages[0].hold(z, place), cages[1].hold(y, place), cages[2].hold(w, place), cages[3].hold(zeros, place), 0.5)
					check.AllClose(t, "sums", []float64{l, s}, []float64{loss, slope}, 0)
					for i, want := range [][]float64{slopes, y, w, curv} {
						cages[i].expect(t, fmt.Sprint("argument ", i), want)
					}
				}
			}
		}
	})
}

func TestCodeKernelsAreExactInsideTheirSlices(t *testing.T) {
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		t.Run("16", func(t *testing.T) { guardCodes[uint16](t, tier.Codes16) })
		t.Run("32", func(t *testing.T) { guardCodes[int32](t, tier.Codes32) })
	})
}

func guardCodes[C uint16 | int32](t *testing.T, k block.Codes) {
	const cols = 9
	a := newArgument[C](t, 120)
	list := newArgument[int](t, 12)
	short := newArgument[float64](t, 12)
	long := newArgument[float64](t, cols)
	for count := 1; count <= 10; count++ {
		for n := 0; n <= 12; n += block.Group {
			rng, codes := check.Rand(1), make([]C, n*count)
			_, x := wholeNumbers(1, cols)
			_, c := wholeNumbers(2, n)
			rows, z, g := rng.Perm(n), slices.Clone(c), slices.Clone(x)
			for r, row := range rows {
				for at := row * count; at < (row+1)*count; at++ {
					codes[at] = C(rng.IntN(cols))
					z[r], g[codes[at]] = z[r]+x[codes[at]], g[codes[at]]+c[r]
				}
			}
			for place := range 2 {
				stored, size := vec.Cast[byte](a.hold(codes, place)), count*int(unsafe.Sizeof(C(0)))
				k.Dot(short.hold(c, place), stored, list.hold(rows, place), size, count, long.hold(x, place))
				short.expect(t, "dot", z)
				k.Axpy(short.hold(c, place), stored, list.held, size, count, long.held)
				long.expect(t, "axpy", g)
				a.expect(t, "codes", codes)
			}
		}
	}
}

func TestVectorKernelsAreExactInsideTheirSlices(t *testing.T) {
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		out := newArgument[float64](t, 48)
		left := newArgument[float64](t, 51)
		right := newArgument[float64](t, 51)
		weights := newArgument[float64](t, 2)
		for n := 0; n <= 48; n++ {
			_, a := wholeNumbers(1, n+3)
			_, b := wholeNumbers(2, n+3)
			sums, products, inner := make([]float64, n), make([]float64, n), 0.0
			for j := range n {
				sums[j], products[j], inner = 2*a[j+3]-5*b[j+3], a[j+3]*b[j+3], inner+a[j+3]*b[j+3]
			}
			for place := range check.Places {
				sources := [][]float64{left.hold(a, place), right.hold(b, place)}
				tier.Vectors.Combine(out.hold(a[:n], place), weights.hold([]float64{2, -5}, place), sources, 3)
				out.expect(t, "combine", sums)
				tier.Vectors.Multiply(out.held, left.held[3:], right.held[3:])
				out.expect(t, "multiply", products)
				check.Close(t, "inner", tier.Vectors.Inner(left.held[3:], right.held[3:]), inner, 0)
			}
		}
	})
}
