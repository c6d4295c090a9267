package asmop

import (
	"github.com/asmop-go/asmop/internal/block"
	"github.com/asmop-go/asmop/internal/vec"
)

var (
	codes16Go = block.Codes{Dot: codeDotGo[uint16], Axpy: codeAxpyGo[uint16]}
	codes32Go = block.Codes{Dot: codeDotGo[int32], Axpy: codeAxpyGo[int32]}
)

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
