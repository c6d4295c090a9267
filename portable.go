package asmop

// The Go tier runs on any CPU. Each of its kernels is the twin of the assembly kernels with the same
// contract, which package block states, and the tests compare them with it. This file has the tier's
// table and its kernels on plain vectors.

import (
	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/loss"
)

// goTable returns the kernels of the Go tier. Its Dot and Axpy on rows of float64 are arguments,
// because amd64 has faster ones than dotGo and axpyGo.
func goTable(dot, axpy block.Dense[float64]) *block.Table {
	return &block.Table{
		Name: string(Go),
		F64: block.Rows[float64]{
			Dot:        dot,
			Axpy:       axpy,
			Squares:    squaresGo[float64],
			Widen:      widenGo[float64],
			NarrowDot:  dotGo[float64],
			NarrowAxpy: axpyGo[float64],
			SparseDot:  sparseDotGo[float64],
			SparseAxpy: sparseAxpyGo[float64],
		},
		F32: block.Rows[float32]{
			Dot:        dotGo[float32],
			Axpy:       axpyGo[float32],
			Squares:    squaresGo[float32],
			Widen:      widenGo[float32],
			NarrowDot:  dotGo[float32],
			NarrowAxpy: axpyGo[float32],
			SparseDot:  sparseDotGo[float32],
			SparseAxpy: sparseAxpyGo[float32],
		},
		U8: block.Rows[uint8]{
			Dot:        dotU8Go,
			Axpy:       axpyU8Go,
			Squares:    squaresGo[uint8],
			Widen:      widenGo[uint8],
			NarrowDot:  dotU8Go,
			NarrowAxpy: axpyU8Go,
			SparseDot:  sparseDotGo[uint8],
			SparseAxpy: sparseAxpyGo[uint8],
		},
		Codes16: block.Codes{Dot: codeDotGo[uint16], Axpy: codeAxpyGo[uint16]},
		Codes32: block.Codes{Dot: codeDotGo[int32], Axpy: codeAxpyGo[int32]},
		Vectors: block.Vectors{
			Combine:  combineGo,
			Multiply: multiplyGo,
			Inner:    innerGo,
		},
		Tiles: block.Tiles{
			Columns:     2,
			Dot:         tileDotGo,
			Axpy:        tileAxpyGo,
			Softmax:     softmaxGo,
			HessianLink: softmaxHessianLinkGo,
		},
		Links: block.Links{
			loss.LogisticID:       logisticGo,
			loss.SigmoidSquaredID: sigmoidSquaredGo,
			loss.LeastSquaresID:   leastSquaresGo,
			loss.PoissonID:        poissonGo,
		},
		UnitLinks:   block.Links{loss.LogisticID: unitKernel(unitLogisticGo).link},
		HessianLink: hessianLinkGo,
		Gram:        gramGo,
		Panel:       panelGo,
	}
}

// combineGo computes four elements at a time, so that their additions overlap.
func combineGo(dst, weights []float64, sources [][]float64, from int) {
	whole := len(dst) &^ 3
	for j := whole; j < len(dst); j++ {
		sum := 0.0
		for k, w := range weights {
			sum += w * sources[k][from+j]
		}
		dst[j] = sum
	}
	for j := 0; j < whole; j += 4 {
		var s0, s1, s2, s3 float64
		for k, w := range weights {
			v := sources[k][from+j:][:4]
			s0 += w * v[0]
			s1 += w * v[1]
			s2 += w * v[2]
			s3 += w * v[3]
		}
		out := dst[j:][:4]
		out[0], out[1], out[2], out[3] = s0, s1, s2, s3
	}
}

func multiplyGo(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for j := range dst {
		dst[j] = a[j] * b[j]
	}
}

func innerGo(a, b []float64) float64 { return floats.Dot(a, b[:len(a)]) }
