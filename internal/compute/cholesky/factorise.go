package cholesky

import (
	"math"

	"github.com/asmop-go/asmop/internal/compute/block"
)

// Factorise replaces the matrix by the Cholesky factor of it plus diag(shift), where every shift
// is positive. A squared pivot never falls below its shift, which it could only do by rounding.
// Factorise returns false if a pivot is not finite, and the factor is then useless. That can happen to
// a finite matrix whose rounding errors outweigh the shifts, such as a thousand nearly equal columns.
//
// It finishes one row of tiles in each step. With A for the shifted matrix, the tile in row q and
// panel p is
//
//	U(q,p) = U(q,q)⁻ᵀ · (A(q,p) − Σ U(k,q)ᵀ·U(k,p)), over k below q.
func (f *Factor) Factorise(shift []float64) bool {
	f.shift = shift
	f.finishTile(0, 0)
	for q := range f.panels - 1 {
		f.step = q
		tiles := f.panels - 1 - q
		f.eliminateJob.Run(tiles, f.threadsFor(tiles, (q+1)*f.width))
	}
	f.shift = nil

	for _, reciprocal := range f.reciprocals[f.padding : f.panels*f.width] {
		if !(reciprocal > 0) { // the pivot is NaN or infinite
			return false
		}
	}
	f.invertJob.Run(f.panels, f.threadsFor(f.panels, kernelDepth)) // an inverse takes about as long as a call of the kernel
	return true
}

// eliminate finishes one tile to the right of the diagonal in the current step. The first of them
// is all that the next diagonal tile waits for, so its thread goes on to that while the others work.
func (f *Factor) eliminate(part int) {
	p := f.step + 1 + part
	f.finishTile(f.step, p)
	if part == 0 {
		f.finishTile(p, p)
	}
}

// finishTile computes the factor's tile in row q and panel p. The tiles above it must be finished,
// and so must the rest of panel q.
//
// It divides by U(q,q)ᵀ by substitution, a strip of block.Group rows at a time. Multiplying by the
// inverse would make errors as large as the shifts where the matrix is nearly singular.
func (f *Factor) finishTile(q, p int) {
	width := f.width
	left, right := f.panel(q), f.panel(p)
	first := f.firstInUse(q)
	start := q*width + first
	f.gram(right[start*width:], left[f.top*width+first:], right[f.top*width:], width-first, start-f.top, -1)

	for column := first; column < width; column += block.Group {
		row := q*width + column
		strip := right[row*width:][:block.Group*width]
		f.gram(strip, left[start*width+column:], right[start*width:], block.Group, row-start, -1)
		corner := left[row*width+column:]
		if p == q {
			f.factoriseCorner(corner, row)
			f.substitute(strip, column+block.Group, corner, row)
		} else {
			f.substitute(strip, 0, corner, row)
		}
	}
}

// factoriseCorner factorises the square of block.Group rows on the diagonal, from a row on.
func (f *Factor) factoriseCorner(corner []float32, row int) {
	width := f.width
	for i := range block.Group {
		current := corner[i*width:][:block.Group]
		current[i] = f.pivot(row+i, current[i])
		f.reciprocals[row+i] = 1 / float64(current[i])
		for j := i + 1; j < block.Group; j++ {
			current[j] *= float32(f.reciprocals[row+i])
			for k := i + 1; k <= j; k++ {
				corner[k*width+j] -= current[k] * current[j]
			}
		}
	}
}

// pivot returns a row's pivot, given what elimination has left of its diagonal element.
func (f *Factor) pivot(row int, remainder float32) float32 {
	if row < f.padding {
		return 1
	}
	if remainder < -math.MaxFloat32 { // an overflow, which must not pass for rounding
		return float32(math.NaN())
	}
	shift := f.shift[row-f.padding]
	pivot := float32(math.Sqrt(float64(max(remainder, 0)) + shift))
	if float64(pivot)*float64(pivot) < shift {
		return math.Nextafter32(pivot, math.MaxFloat32)
	}
	return pivot
}

// substitute divides a strip, from a column on, by the transpose of the factorised corner of its rows.
func (f *Factor) substitute(strip []float32, from int, corner []float32, row int) {
	width := f.width
	r := f.reciprocals[row:][:block.Group]
	r0, r1, r2, r3 := float32(r[0]), float32(r[1]), float32(r[2]), float32(r[3])
	u01, u02, u03 := corner[1], corner[2], corner[3]
	u12, u13 := corner[width+2], corner[width+3]
	u23 := corner[2*width+3]

	row0 := strip[from:width]
	row1 := strip[width+from:][:len(row0)]
	row2 := strip[2*width+from:][:len(row0)]
	row3 := strip[3*width+from:][:len(row0)]
	for j := range row0 {
		x0 := row0[j] * r0
		x1 := (row1[j] - u01*x0) * r1
		x2 := (row2[j] - u02*x0 - u12*x1) * r2
		x3 := (row3[j] - u03*x0 - u13*x1 - u23*x2) * r3
		row0[j], row1[j], row2[j], row3[j] = x0, x1, x2, x3
	}
}

// invert computes the inverse of the p-th diagonal tile of U by back substitution, from its last
// row up. The padding's rows and columns are left zero.
func (f *Factor) invert(p int) {
	width := f.width
	tile := f.panel(p)[p*width*width:]
	inverse := f.inverse(p)
	clear(inverse)
	for i := width - 1; i >= max(0, f.padding-p*width); i-- {
		reciprocal := f.reciprocals[p*width+i]
		row := inverse[i*width:][:width]
		row[i] = reciprocal
		for k := i + 1; k < width; k++ {
			multiple := reciprocal * float64(tile[i*width+k])
			rest := row[k:]
			for j, v := range inverse[k*width+k:][:len(rest)] {
				rest[j] -= multiple * v
			}
		}
	}
}

// inverse returns the inverse of the p-th diagonal tile.
func (f *Factor) inverse(p int) []float64 {
	size := f.width * f.width
	return f.inverses[p*size:][:size]
}
