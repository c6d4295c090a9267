//go:build !purego

package asmop

import (
	"golang.org/x/sys/cpu"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/loss"
)

// supportedTables returns the tiers that this CPU can run, narrowest first. It tests every CPU
// feature that a tier uses, because GODEBUG can switch each one off by itself.
func supportedTables() []*block.Table {
	tables := []*block.Table{goTable(dotSSE2, axpySSE2)}
	x := &cpu.X86
	if x.HasAVX && x.HasAVX2 && x.HasFMA {
		tables = append(tables, &avx2Table)
		if x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512VL {
			tables = append(tables, &avx512Table)
		}
	}
	return tables
}

// Both assembly tiers use these kernels.
var (
	codes16     = block.Codes{Dot: codeDot16, Axpy: codeAxpy16}
	codes32     = block.Codes{Dot: codeDot32, Axpy: codeAxpy32}
	vectorsAVX2 = block.Vectors{
		Combine:  combineAVX2,
		Multiply: multiplyAVX2,
		Inner:    innerAVX2,
	}
)

var avx2Table = block.Table{
	Name:    string(AVX2),
	Streams: true,
	F64: block.Rows[float64]{
		Dot:        dotF64AVX2,
		Axpy:       axpyF64AVX2,
		Fused:      fusedF64AVX2,
		Squares:    squaresF64AVX2,
		Widen:      widenF64,
		Sketch:     sketchF64,
		NarrowDot:  narrowDotF64AVX2,
		NarrowAxpy: narrowAxpyF64AVX2,
		SparseDot:  sparseDotF64,
		SparseAxpy: sparseAxpyF64,
	},
	F32: block.Rows[float32]{
		Dot:        dotF32AVX2,
		Axpy:       axpyF32AVX2,
		Fused:      fusedF32AVX2,
		Squares:    squaresF32AVX2,
		Widen:      widenF32,
		Sketch:     sketchF32,
		NarrowDot:  narrowDotF32AVX2,
		NarrowAxpy: narrowAxpyF32AVX2,
		SparseDot:  sparseDotF32,
		SparseAxpy: sparseAxpyF32,
		Single: block.Single[float32]{
			Dot:      singleDotF32,
			Axpy:     singleAxpyF32,
			Fused:    singleFusedF32,
			TileDot:  singleTileDotF32AVX2,
			TileAxpy: singleTileAxpyF32AVX2,
		},
	},
	U8: block.Rows[uint8]{
		Dot:        dotU8AVX2,
		Axpy:       axpyU8AVX2,
		Squares:    squaresU8AVX2,
		Widen:      widenU8,
		Sketch:     sketchU8,
		NarrowDot:  narrowDotU8AVX2,
		NarrowAxpy: narrowAxpyU8AVX2,
		SparseDot:  sparseDotU8,
		SparseAxpy: sparseAxpyU8,
		Single: block.Single[uint8]{
			Dot:      singleDotU8AVX2,
			Axpy:     singleAxpyU8AVX2,
			TileDot:  singleTileDotU8AVX2,
			TileAxpy: singleTileAxpyU8AVX2,
		},
	},
	Codes16: codes16,
	Codes32: codes32,
	Vectors: vectorsAVX2,
	Links: block.Links{
		loss.LogisticID:       logisticAVX2,
		loss.SigmoidSquaredID: sigmoidSquaredAVX2,
		loss.LeastSquaresID:   leastSquaresAVX2,
		loss.PoissonID:        poissonAVX2,
	},
	UnitLinks:   block.Links{loss.LogisticID: unitKernel(unitLogisticAVX2).link},
	HessianLink: hessianLinkAVX2,
	Gram:        gramAVX2,
	Panel:       24,
	Tiles: block.Tiles{
		Columns:     16,
		Dot:         tileDotAVX2,
		Axpy:        tileAxpyAVX2,
		Softmax:     softmaxAVX2,
		HessianLink: softmaxHessianLinkAVX2,
	},
}

// The kernels whose names do not end in AVX512 are AVX2 or scalar code, shared with avx2Table.
var avx512Table = block.Table{
	Name: string(AVX512),
	F64: block.Rows[float64]{
		Dot:        dotF64AVX512,
		Axpy:       axpyF64AVX512,
		Squares:    squaresF64AVX512,
		Widen:      widenF64,
		Sketch:     sketchF64,
		NarrowDot:  narrowDotF64AVX512,
		NarrowAxpy: narrowAxpyF64AVX512,
		SparseDot:  sparseDotF64,
		SparseAxpy: sparseAxpyF64,
	},
	F32: block.Rows[float32]{
		Dot:        dotF32AVX512,
		Axpy:       axpyF32AVX512,
		Squares:    squaresF32AVX512,
		Widen:      widenF32,
		Sketch:     sketchF32,
		NarrowDot:  narrowDotF32AVX512,
		NarrowAxpy: narrowAxpyF32AVX512,
		SparseDot:  sparseDotF32,
		SparseAxpy: sparseAxpyF32,
		Single: block.Single[float32]{
			Dot:      singleDotF32,
			Axpy:     singleAxpyF32,
			TileDot:  singleTileDotF32AVX512,
			TileAxpy: singleTileAxpyF32AVX512,
		},
	},
	U8: block.Rows[uint8]{
		Dot:        dotU8AVX512,
		Axpy:       axpyU8AVX512,
		Squares:    squaresU8AVX512,
		Widen:      widenU8,
		Sketch:     sketchU8,
		NarrowDot:  narrowDotU8AVX512,
		NarrowAxpy: narrowAxpyU8AVX512,
		SparseDot:  sparseDotU8,
		SparseAxpy: sparseAxpyU8,
		Single: block.Single[uint8]{
			Dot:      singleDotU8AVX512,
			Axpy:     singleAxpyU8AVX512,
			TileDot:  singleTileDotU8AVX512,
			TileAxpy: singleTileAxpyU8AVX512,
		},
	},
	Codes16: codes16,
	Codes32: codes32,
	Vectors: vectorsAVX2,
	Links: block.Links{
		loss.LogisticID:       logisticAVX512,
		loss.SigmoidSquaredID: sigmoidSquaredAVX512,
		loss.LeastSquaresID:   leastSquaresAVX512,
		loss.PoissonID:        poissonAVX512,
	},
	HessianLink: hessianLinkAVX512,
	Gram:        gramAVX512,
	Panel:       48,
	Tiles: block.Tiles{
		Columns:     32,
		Dot:         tileDotAVX512,
		Axpy:        tileAxpyAVX512,
		Softmax:     softmaxAVX512,
		HessianLink: softmaxHessianLinkAVX512,
	},
}

// The assembly reads the field offsets of block.CSR and the value of block.SparseAhead from go_asm.h,
// which lists only what this package declares. So they are declared again here.
type csr block.CSR[uint8] //nolint:unused // read by the assembly

const sparseAhead = block.SparseAhead //nolint:unused // read by the assembly

// The rest of this file declares the functions of kernels_amd64.s, in that file's order.

// Plain vectors: Combine, Multiply and Inner (for both tiers).

//go:noescape
func combineAVX2(dst, weights []float64, sources [][]float64, from int)

//go:noescape
func multiplyAVX2(dst, a, b []float64)

//go:noescape
func innerAVX2(a, b []float64) (sum float64)

// AVX2 links, tiles and Gram.

//go:noescape
func logisticAVX2(z, y, w, curv []float64, bias float64) (loss, slope float64)

//go:noescape
func unitLogisticAVX2(z, y, curv []float64, bias float64) (linear, q, slope float64)

//go:noescape
func sigmoidSquaredAVX2(z, y, w, curv []float64, bias float64) (loss, slope float64)

//go:noescape
func leastSquaresAVX2(z, y, w, curv []float64, bias float64) (loss, slope float64)

//go:noescape
func poissonAVX2(z, y, w, curv []float64, bias float64) (loss, slope float64)

//go:noescape
func hessianLinkAVX2(z, curv []float64, bias float64) (sum float64)

//go:noescape
func tileDotAVX2(z, a, w []float64, stride, cols, classes int)

//go:noescape
func tileAxpyAVX2(sums, a, c []float64, stride, cols, classes, rows, cStride int)

//go:noescape
func softmaxAVX2(z, p, y, w []float64, classes int) (loss float64)

//go:noescape
func softmaxHessianLinkAVX2(z, p, w []float64, classes int)

//go:noescape
func gramAVX2(c, a, b []float32, rows, depth int, sign float32)

// AVX2 rows of float64.

//go:noescape
func dotF64AVX2(z []float64, a []float64, rows, ahead []int, x []float64)

//go:noescape
func axpyF64AVX2(c []float64, a []float64, rows, ahead []int, g []float64)

//go:noescape
func fusedF64AVX2(z []float64, a []float64, rows, ahead []int, x []float64, c []float64, b []float64, earlier []int, g []float64)

//go:noescape
func widenF64(dst []float64, a []float64, rows []int, stride, cols int)

//go:noescape
func sketchF64(dst []float32, a []float64, columns []block.SketchColumn, stride int, rows, ahead [block.Group]block.SketchRow)

//go:noescape
func squaresF64AVX2(c []float64, a []float64, rows, ahead []int, g []float64)

//go:noescape
func narrowDotF64AVX2(z []float64, a []float64, rows, ahead []int, x []float64)

//go:noescape
func narrowAxpyF64AVX2(c []float64, a []float64, rows, ahead []int, g []float64)

//go:noescape
func sparseDotF64(z []float64, a *block.CSR[float64], rows, ahead []int, x []float64) (ok bool)

//go:noescape
func sparseAxpyF64(c []float64, a *block.CSR[float64], rows, ahead []int, g []float64) (ok bool)

// AVX2 rows of float32.

//go:noescape
func dotF32AVX2(z []float64, a []float32, rows, ahead []int, x []float64)

//go:noescape
func axpyF32AVX2(c []float64, a []float32, rows, ahead []int, g []float64)

//go:noescape
func fusedF32AVX2(z []float64, a []float32, rows, ahead []int, x []float64, c []float64, b []float32, earlier []int, g []float64)

//go:noescape
func widenF32(dst []float64, a []float32, rows []int, stride, cols int)

//go:noescape
func sketchF32(dst []float32, a []float32, columns []block.SketchColumn, stride int, rows, ahead [block.Group]block.SketchRow)

//go:noescape
func squaresF32AVX2(c []float64, a []float32, rows, ahead []int, g []float64)

//go:noescape
func narrowDotF32AVX2(z []float64, a []float32, rows, ahead []int, x []float64)

//go:noescape
func narrowAxpyF32AVX2(c []float64, a []float32, rows, ahead []int, g []float64)

//go:noescape
func sparseDotF32(z []float64, a *block.CSR[float32], rows, ahead []int, x []float64) (ok bool)

//go:noescape
func sparseAxpyF32(c []float64, a *block.CSR[float32], rows, ahead []int, g []float64) (ok bool)

// AVX2 rows of bytes.

//go:noescape
func dotU8AVX2(z []float64, a []uint8, rows, ahead []int, x []float64)

//go:noescape
func axpyU8AVX2(c []float64, a []uint8, rows, ahead []int, g []float64)

//go:noescape
func widenU8(dst []float64, a []uint8, rows []int, stride, cols int)

//go:noescape
func sketchU8(dst []float32, a []uint8, columns []block.SketchColumn, stride int, rows, ahead [block.Group]block.SketchRow)

//go:noescape
func squaresU8AVX2(c []float64, a []uint8, rows, ahead []int, g []float64)

//go:noescape
func narrowDotU8AVX2(z []float64, a []uint8, rows, ahead []int, x []float64)

//go:noescape
func narrowAxpyU8AVX2(c []float64, a []uint8, rows, ahead []int, g []float64)

//go:noescape
func sparseDotU8(z []float64, a *block.CSR[uint8], rows, ahead []int, x []float64) (ok bool)

//go:noescape
func sparseAxpyU8(c []float64, a *block.CSR[uint8], rows, ahead []int, g []float64) (ok bool)

// AVX2 rows in float32 arithmetic.

//go:noescape
func singleTileDotU8AVX2(z []float64, a []uint8, rows []int, w []float32, stride, cols, classes int)

//go:noescape
func singleTileAxpyU8AVX2(sums []float32, a []uint8, rows []int, c []float32, stride, cols, classes int)

//go:noescape
func singleDotU8AVX2(z []float64, a []uint8, rows, ahead []int, x []float32)

//go:noescape
func singleAxpyU8AVX2(c []float64, a []uint8, rows, ahead []int, g []float32)

//go:noescape
func singleTileDotF32AVX2(z []float64, a []float32, rows []int, w []float32, stride, cols, classes int)

//go:noescape
func singleTileAxpyF32AVX2(sums []float32, a []float32, rows []int, c []float32, stride, cols, classes int)

//go:noescape
func singleDotF32(z []float64, a []float32, rows, ahead []int, x []float32)

//go:noescape
func singleAxpyF32(c []float64, a []float32, rows, ahead []int, g []float32)

//go:noescape
func singleFusedF32(z []float64, a []float32, rows, ahead []int, x []float32, c []float64, b []float32, earlier []int, g []float32)

// Codes of four and of two bytes.

//go:noescape
func codeDot32(z []float64, a []byte, rows []int, size, count int, x []float64)

//go:noescape
func codeAxpy32(c []float64, a []byte, rows []int, size, count int, g []float64)

//go:noescape
func codeDot16(z []float64, a []byte, rows []int, size, count int, x []float64)

//go:noescape
func codeAxpy16(c []float64, a []byte, rows []int, size, count int, g []float64)

// AVX-512 links, tiles and Gram.

//go:noescape
func logisticAVX512(z, y, w, curv []float64, bias float64) (loss, slope float64)

//go:noescape
func sigmoidSquaredAVX512(z, y, w, curv []float64, bias float64) (loss, slope float64)

//go:noescape
func leastSquaresAVX512(z, y, w, curv []float64, bias float64) (loss, slope float64)

//go:noescape
func poissonAVX512(z, y, w, curv []float64, bias float64) (loss, slope float64)

//go:noescape
func hessianLinkAVX512(z, curv []float64, bias float64) (sum float64)

//go:noescape
func tileDotAVX512(z, a, w []float64, stride, cols, classes int)

//go:noescape
func tileAxpyAVX512(sums, a, c []float64, stride, cols, classes, rows, cStride int)

//go:noescape
func softmaxAVX512(z, p, y, w []float64, classes int) (loss float64)

//go:noescape
func softmaxHessianLinkAVX512(z, p, w []float64, classes int)

//go:noescape
func gramAVX512(c, a, b []float32, rows, depth int, sign float32)

// AVX-512 rows of float64.

//go:noescape
func dotF64AVX512(z []float64, a []float64, rows, ahead []int, x []float64)

//go:noescape
func axpyF64AVX512(c []float64, a []float64, rows, ahead []int, g []float64)

//go:noescape
func squaresF64AVX512(c []float64, a []float64, rows, ahead []int, g []float64)

//go:noescape
func narrowDotF64AVX512(z []float64, a []float64, rows, ahead []int, x []float64)

//go:noescape
func narrowAxpyF64AVX512(c []float64, a []float64, rows, ahead []int, g []float64)

// AVX-512 rows of float32.

//go:noescape
func dotF32AVX512(z []float64, a []float32, rows, ahead []int, x []float64)

//go:noescape
func axpyF32AVX512(c []float64, a []float32, rows, ahead []int, g []float64)

//go:noescape
func squaresF32AVX512(c []float64, a []float32, rows, ahead []int, g []float64)

//go:noescape
func narrowDotF32AVX512(z []float64, a []float32, rows, ahead []int, x []float64)

//go:noescape
func narrowAxpyF32AVX512(c []float64, a []float32, rows, ahead []int, g []float64)

// AVX-512 rows of bytes.

//go:noescape
func dotU8AVX512(z []float64, a []uint8, rows, ahead []int, x []float64)

//go:noescape
func axpyU8AVX512(c []float64, a []uint8, rows, ahead []int, g []float64)

//go:noescape
func squaresU8AVX512(c []float64, a []uint8, rows, ahead []int, g []float64)

//go:noescape
func narrowDotU8AVX512(z []float64, a []uint8, rows, ahead []int, x []float64)

//go:noescape
func narrowAxpyU8AVX512(c []float64, a []uint8, rows, ahead []int, g []float64)

// AVX-512 rows in float32 arithmetic.

//go:noescape
func singleTileDotU8AVX512(z []float64, a []uint8, rows []int, w []float32, stride, cols, classes int)

//go:noescape
func singleTileAxpyU8AVX512(sums []float32, a []uint8, rows []int, c []float32, stride, cols, classes int)

//go:noescape
func singleDotU8AVX512(z []float64, a []uint8, rows, ahead []int, x []float32)

//go:noescape
func singleAxpyU8AVX512(c []float64, a []uint8, rows, ahead []int, g []float32)

//go:noescape
func singleTileDotF32AVX512(z []float64, a []float32, rows []int, w []float32, stride, cols, classes int)

//go:noescape
func singleTileAxpyF32AVX512(sums []float32, a []float32, rows []int, c []float32, stride, cols, classes int)
