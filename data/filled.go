package data

import (
	"math"
	"slices"

	"github.com/asmop-go/asmop/data/internal/encode"
	"github.com/asmop-go/asmop/internal/sys/peers"
	"github.com/asmop-go/asmop/kernels"
)

// This file keeps track of the cells where a mean replaced a missing number, so that [HoldOut] can
// put other means there.

// filledCells returns the cells of X where a mean replaced a missing number, in row order.
func (p Part) filledCells() []encode.Cell {
	if p.filled == nil {
		return nil
	}
	return *p.filled
}

// cellsInRows returns the cells that lie in the given rows, renumbered so that rows[n] becomes
// row first+n. Both cells and rows must be in ascending order of rows.
func cellsInRows(cells []encode.Cell, rows []int, first int) []encode.Cell {
	var found []encode.Cell
	for n, row := range rows {
		if len(cells) == 0 {
			break
		}
		at, _ := slices.BinarySearchFunc(cells, row, func(c encode.Cell, row int) int { return c.Row - row })
		cells = cells[at:]
		for len(cells) > 0 && cells[0].Row == row {
			found = append(found, encode.Cell{Row: first + n, Column: cells[0].Column})
			cells = cells[1:]
		}
	}
	return found
}

// eachRow goes through the rows in order. For each, it calls startRow, then observed with the
// non-zeros that came from the file, and then filled with the columns that were filled in.
func (p Part) eachRow(startRow func(i int), observed func(j int, v float64), filled func(j int)) {
	rows, cols := p.X.Dims()
	isFilled := make([]bool, cols) // in the current row
	cells := p.filledCells()
	for i := range rows {
		startRow(i)
		n := 0
		for ; n < len(cells) && cells[n].Row == i; n++ {
			isFilled[cells[n].Column] = true
		}
		p.X.NonZeros(i, func(j int, v float64) {
			if !isFilled[j] {
				observed(j, v)
			}
		})
		for _, c := range cells[:n] {
			isFilled[c.Column] = false
			filled(c.Column)
		}
		cells = cells[n:]
	}
}

// observedMeans returns each feature's weighted mean over the cells that were not filled in, in
// all the parts and on all peers.
func observedMeans(parts []Part) ([]float64, error) {
	_, cols := parts[0].X.Dims()
	columns := encode.NewColumnMeans(cols)
	for _, p := range parts {
		startRow := func(i int) {
			weight := 1.0
			if p.Weights != nil {
				weight = p.Weights.Values[i]
			}
			columns.StartRow(weight)
		}
		p.eachRow(startRow, columns.Add, func(j int) { columns.Add(j, math.NaN()) })
	}
	local := make([]encode.Mean, cols)
	for j := range local {
		local[j] = columns.Of(j)
	}
	shards, err := peers.Gather(parts[0].peers, local)
	if err != nil {
		return nil, err
	}
	means := make([]float64, cols)
	for j := range means {
		var mean encode.Mean
		for _, shard := range shards {
			mean.Merge(shard[j])
		}
		means[j] = mean.Value()
	}
	return means, nil
}

// refill replaces the part's matrix by a copy whose filled cells hold the given means.
func (p *Part) refill(means []float64) (err error) {
	if p.filled == nil {
		return nil
	}
	offsets, columns, values := []int{}, []int32{}, []float64{}
	put := func(j int, v float64) {
		columns = append(columns, int32(j))
		values = append(values, v)
	}
	p.eachRow(func(int) { offsets = append(offsets, len(values)) }, put, func(j int) { put(j, means[j]) })
	offsets = append(offsets, len(values))

	// A sparse cell takes 12 bytes and a dense one 8. So sparse rows take under half the
	// memory if fewer than one cell in three is stored.
	const cellsPerNonZero = 3
	rows, cols := len(offsets)-1, len(means)
	if len(values)/rows < cols/cellsPerNonZero {
		p.X, err = kernels.NewCSR(rows, cols, offsets, columns, values)
		return err
	}
	dense := make([]float64, rows*cols)
	for i := range rows {
		for at := offsets[i]; at < offsets[i+1]; at++ {
			dense[i*cols+int(columns[at])] = values[at]
		}
	}
	p.X, err = kernels.NewDense(rows, cols, dense)
	return err
}
