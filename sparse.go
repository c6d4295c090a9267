package asmop

import "github.com/asmop-go/asmop/internal/block"

func sparseRow[T block.Element](a *block.CSR[T], i int) (columns []int32, values []T) {
	columns = a.Columns[a.Offsets[i]:a.Offsets[i+1]]
	return columns, a.Values[a.Offsets[i]:][:len(columns)]
}

func sparseDotGo[T block.Element](z []float64, a *block.CSR[T], rows, _ []int, x []float64) (ok bool) {
	for r, i := range rows {
		columns, values := sparseRow(a, i)
		var sum, other float64 // taking turns halves the wait for each addition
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
