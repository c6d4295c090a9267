package asmop

// The kernels of the Go tier that read the rows of a matrix.

import (
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// group returns the four rows that start at rows[0] to rows[3].
func group[T block.Element](a []T, rows []int, cols int) (a0, a1, a2, a3 []T) {
	return a[rows[0]:][:cols], a[rows[1]:][:cols], a[rows[2]:][:cols], a[rows[3]:][:cols]
}

// dotGo takes two columns at a time. Each addition to a row's sum must wait for the one before it,
// and this halves their number.
func dotGo[T float64 | float32](z []float64, a []T, rows, _ []int, x []float64) {
	for r := 0; r < len(rows); r += block.Group {
		a0, a1, a2, a3 := group(a, rows[r:], len(x))
		var z0, z1, z2, z3 float64
		j := 1
		for ; j < len(x); j += 2 {
			u, v := x[j-1], x[j]
			z0 += float64(a0[j-1])*u + float64(a0[j])*v
			z1 += float64(a1[j-1])*u + float64(a1[j])*v
			z2 += float64(a2[j-1])*u + float64(a2[j])*v
			z3 += float64(a3[j-1])*u + float64(a3[j])*v
		}
		if last := j - 1; last < len(x) { // the number of columns is odd
			z0 += float64(a0[last]) * x[last]
			z1 += float64(a1[last]) * x[last]
			z2 += float64(a2[last]) * x[last]
			z3 += float64(a3[last]) * x[last]
		}
		z[r], z[r+1], z[r+2], z[r+3] = z0, z1, z2, z3
	}
}

func axpyGo[T float64 | float32](c []float64, a []T, rows, _ []int, g []float64) {
	for r := 0; r < len(rows); r += block.Group {
		a0, a1, a2, a3 := group(a, rows[r:], len(g))
		c0, c1, c2, c3 := c[r], c[r+1], c[r+2], c[r+3]
		for j, v := range g {
			g[j] = v + c0*float64(a0[j]) + c1*float64(a1[j]) + c2*float64(a2[j]) + c3*float64(a3[j])
		}
	}
}

// byteValue maps a byte to its float64. A load is cheaper than a scalar
// integer conversion.
var byteValue = func() (table [256]float64) {
	for b := range table {
		table[b] = float64(b)
	}
	return table
}()

func dotU8Go(z []float64, a []uint8, rows, _ []int, x []float64) {
	value := &byteValue
	for r := 0; r < len(rows); r += block.Group {
		a0, a1, a2, a3 := group(a, rows[r:], len(x))
		var z0, z1, z2, z3 float64
		for j, v := range x {
			z0 += value[a0[j]] * v
			z1 += value[a1[j]] * v
			z2 += value[a2[j]] * v
			z3 += value[a3[j]] * v
		}
		z[r], z[r+1], z[r+2], z[r+3] = z0, z1, z2, z3
	}
}

func axpyU8Go(c []float64, a []uint8, rows, _ []int, g []float64) {
	value := &byteValue
	for r := 0; r < len(rows); r += block.Group {
		a0, a1, a2, a3 := group(a, rows[r:], len(g))
		c0, c1, c2, c3 := c[r], c[r+1], c[r+2], c[r+3]
		for j, v := range g {
			g[j] = v + c0*value[a0[j]] + c1*value[a1[j]] + c2*value[a2[j]] + c3*value[a3[j]]
		}
	}
}

func squaresGo[T block.Element](c []float64, a []T, rows, _ []int, g []float64) {
	for r, start := range rows {
		weight := c[r]
		for j, v := range a[start:][:len(g)] {
			g[j] += weight * (float64(v) * float64(v))
		}
	}
}

// panelGo is the Go tier's Table.Panel.
const panelGo = 24

// gramGo sums four rows by two columns of c at a time, which is as many as fit in amd64's registers.
func gramGo(c, a, b []float32, rows, depth int, sign float32) {
	for i := 0; i < rows; i += block.Group {
		for j := 0; j < panelGo; j += 2 {
			var s0, s1, s2, s3, t0, t1, t2, t3 float32
			for at := 0; at < depth*panelGo; at += panelGo {
				left := a[at+i : at+i+4 : at+i+4]
				u, v := b[at+j], b[at+j+1]
				s0 += left[0] * u
				t0 += left[0] * v
				s1 += left[1] * u
				t1 += left[1] * v
				s2 += left[2] * u
				t2 += left[2] * v
				s3 += left[3] * u
				t3 += left[3] * v
			}
			for r, sums := range [block.Group][2]float32{{s0, t0}, {s1, t1}, {s2, t2}, {s3, t3}} {
				c[(i+r)*panelGo+j] += sign * sums[0]
				c[(i+r)*panelGo+j+1] += sign * sums[1]
			}
		}
	}
}

// sparseRow returns the non-zeros of row i.
func sparseRow[T block.Element](a *block.CSR[T], i int) (columns []int32, values []T) {
	columns = a.Columns[a.Offsets[i]:a.Offsets[i+1]]
	return columns, a.Values[a.Offsets[i]:][:len(columns)]
}

func sparseDotGo[T block.Element](z []float64, a *block.CSR[T], rows, _ []int, x []float64) (ok bool) {
	for r, i := range rows {
		columns, values := sparseRow(a, i)
		var sum, other float64 // two sums take turns, so that an addition need not wait for the last one
		for k, j := range columns {
			if uint(j) >= uint(len(x)) {
				return false
			}
			sum, other = other, sum+float64(values[k])*x[uint(j)]
		}
		z[r] = sum + other
	}
	return true
}

func sparseAxpyGo[T block.Element](c []float64, a *block.CSR[T], rows, _ []int, g []float64) (ok bool) {
	for r, i := range rows {
		columns, values := sparseRow(a, i)
		weight := c[r]
		for k, j := range columns {
			if uint(j) >= uint(len(g)) {
				return false
			}
			g[uint(j)] += weight * float64(values[k])
		}
	}
	return true
}

func codeDotGo[C uint16 | int32](z []float64, a []byte, rows []int, size, count int, x []float64) {
	for r, start := range rows {
		sum := z[r]
		for _, j := range vec.Cast[C](a[start*size:])[:count] {
			sum += x[j]
		}
		z[r] = sum
	}
}

func codeAxpyGo[C uint16 | int32](c []float64, a []byte, rows []int, size, count int, g []float64) {
	for r, start := range rows {
		weight := c[r]
		for _, j := range vec.Cast[C](a[start*size:])[:count] {
			g[j] += weight
		}
	}
}

func widenGo[T block.Element](dst []float64, a []T, rows []int, stride, cols int) {
	for r, start := range rows {
		out := dst[r*stride:][:cols]
		for j, v := range a[start:][:cols] {
			out[j] = float64(v)
		}
	}
}

// tileDotGo multiplies two rows at a time by three weight vectors. s0 to s2 are the sums of the first
// row, and t0 to t2 those of the next.
func tileDotGo(z, a, w []float64, stride, cols, classes int) {
	for k := 0; k < classes; k += block.Tile {
		w0, w1, w2 := w[k*stride:][:cols], w[(k+1)*stride:][:cols], w[(k+2)*stride:][:cols]
		for r := 0; r < block.Group; r += 2 {
			var s0, s1, s2, t0, t1, t2 float64
			next := a[(r+1)*stride:][:cols]
			for j, u := range a[r*stride:][:cols] {
				s0 += u * w0[j]
				s1 += u * w1[j]
				s2 += u * w2[j]
				t0 += next[j] * w0[j]
				t1 += next[j] * w1[j]
				t2 += next[j] * w2[j]
			}
			for n, sums := range [...][2]float64{{s0, t0}, {s1, t1}, {s2, t2}} {
				at := (k+n)*block.Lanes + r
				z[at] += sums[0]
				z[at+1] += sums[1]
			}
		}
	}
}

func tileAxpyGo(g, a, c []float64, stride, cols, classes, rows, cStride int) {
	for r := 0; r < rows; r += block.Group {
		starts := []int{r * stride, (r + 1) * stride, (r + 2) * stride, (r + 3) * stride}
		for k := range classes {
			factors := c[r/block.Lanes*cStride+k*block.Lanes+r%block.Lanes:]
			axpyGo(factors, a, starts, nil, g[k*stride:][:cols])
		}
	}
}
