package cholesky

import (
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// A source is count vectors, whose outer products are to be added to the matrix.
type source struct {
	values     []float32
	stride     int
	count      int
	transposed bool // whether the vectors are the columns of values, and not its rows
}

// AddRows adds r·rᵀ to the matrix for each of count rows r, which start stride apart.
func (f *Factor) AddRows(rows []float32, stride, count int) {
	for from := 0; from < count; from += f.packedRows {
		f.add(source{values: rows[from*stride:], stride: stride, count: min(f.packedRows, count-from)})
	}
}

// batchDepth is the most columns that AddColumns sums before it adds them to the matrix. Millions of
// equal terms in one float32 sum all round the same way, and make an error of 1e-4. Batches keep it
// near 1e-6.
const batchDepth = 1 << 14

// AddColumns adds S·Sᵀ to the matrix. The rows of S are depth long, and start stride apart.
func (f *Factor) AddColumns(s []float32, stride, depth int) {
	f.addBatch(s, stride, min(batchDepth, depth))
	matrix := f.upper[:triangle(f.panels, f.width)]
	for from := batchDepth; from < depth; from += batchDepth {
		earlier := f.earlier[:len(matrix)]
		copy(earlier, matrix)
		clear(matrix)
		f.addBatch(s[from:], stride, min(batchDepth, depth-from))
		for i, v := range earlier {
			matrix[i] += v
		}
	}
}

// addBatch is AddColumns for at most batchDepth columns.
func (f *Factor) addBatch(s []float32, stride, depth int) {
	for from := 0; from < depth; from += f.packedRows {
		f.add(source{values: s[from:], stride: stride, count: min(f.packedRows, depth-from), transposed: true})
	}
}

// add adds the outer products of at most packedRows vectors.
func (f *Factor) add(s source) {
	threads := f.threadsFor(f.panels*(f.panels+1)/2, s.count)
	f.source = s
	f.packJob.Run(vec.RoundUp(s.count, packedAtOnce)/packedAtOnce, threads)
	f.multiplyJob.Run(f.panels, threads)
	f.source = source{}
}

// packedPanel returns the p-th panel of the packed source.
func (f *Factor) packedPanel(p int) []float32 {
	size := f.packedRows * f.width
	return f.packed[p*size:][:size]
}

// packedAtOnce is the number of vectors in a part of packJob. It is a multiple of block.Group.
// A transposed source has whole cache lines for so many.
const packedAtOnce = 32

// pack copies one part of the source's vectors to rows of the packed panels. Rows of zeros follow
// the last vector, up to a multiple of block.Group.
func (f *Factor) pack(part int) {
	s := &f.source
	from := part * packedAtOnce
	count := min(packedAtOnce, s.count-from)
	for p := range f.panels {
		skipped := max(0, f.padding-p*f.width)
		column := p*f.width + skipped - f.padding
		dst := f.packedPanel(p)[from*f.width:]
		if s.transposed {
			transpose(dst[skipped:], f.width, s.values[column*s.stride+from:], s.stride, f.width-skipped, count)
		} else {
			copyRows(dst[skipped:], f.width, s.values[from*s.stride+column:], s.stride, count, f.width-skipped)
		}
		clear(dst[count*f.width : vec.RoundUp(count, block.Group)*f.width])
	}
}

// copyRows copies src, of so many rows and columns, to dst.
func copyRows(dst []float32, dstStride int, src []float32, srcStride, rows, columns int) {
	const run = 24 // divides the width of every tier's panels
	j := 0
	for ; j+run <= columns; j += run {
		for i := range rows {
			// The compiler copies four elements in one move, but calls a function for more.
			to := (*[run]float32)(dst[i*dstStride+j:])
			from := (*[run]float32)(src[i*srcStride+j:])
			*(*[4]float32)(to[0:]) = [4]float32(from[0:])
			*(*[4]float32)(to[4:]) = [4]float32(from[4:])
			*(*[4]float32)(to[8:]) = [4]float32(from[8:])
			*(*[4]float32)(to[12:]) = [4]float32(from[12:])
			*(*[4]float32)(to[16:]) = [4]float32(from[16:])
			*(*[4]float32)(to[20:]) = [4]float32(from[20:])
		}
	}
	if j < columns {
		for i := range rows {
			copy(dst[i*dstStride+j:][:columns-j], src[i*srcStride+j:][:columns-j])
		}
	}
}

// transpose copies the columns of src, of so many rows and columns, to the rows of dst.
func transpose(dst []float32, dstStride int, src []float32, srcStride, rows, columns int) {
	i := 0
	for ; i+4 <= rows; i += 4 {
		r0 := src[i*srcStride:][:columns]
		r1 := src[(i+1)*srcStride:][:columns]
		r2 := src[(i+2)*srcStride:][:columns]
		r3 := src[(i+3)*srcStride:][:columns]
		at := i
		for j := range r0 {
			out := dst[at : at+4 : at+4]
			out[0], out[1], out[2], out[3] = r0[j], r1[j], r2[j], r3[j]
			at += dstStride
		}
	}
	for ; i < rows; i++ {
		for j, v := range src[i*srcStride:][:columns] {
			dst[j*dstStride+i] = v
		}
	}
}

// multiply adds the products of the packed source to one panel of the matrix.
func (f *Factor) multiply(part int) {
	p := f.panels - 1 - part // the longest panels go first, so that the threads finish together
	panel := f.panel(p)
	depth := vec.RoundUp(f.source.count, block.Group)
	for from := 0; from < depth; from += kernelDepth {
		right := f.packedPanel(p)[from*f.width:]
		for q := range p + 1 {
			first := f.firstInUse(q)
			left := f.packedPanel(q)[from*f.width+first:]
			f.callGram(panel[(q*f.width+first)*f.width:], left, right, f.width-first, min(kernelDepth, depth-from), 1)
		}
	}
}
