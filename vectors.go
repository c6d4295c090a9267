package asmop

import (
	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/block"
)

var vectorsGo = block.Vectors{Combine: combineGo, Multiply: multiplyGo, Inner: innerGo}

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
			s0, s1, s2, s3 = s0+w*v[0], s1+w*v[1], s2+w*v[2], s3+w*v[3]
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
