package data

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/asmop-go/asmop/data/internal/encode"
	"github.com/asmop-go/asmop/internal/sys/peers"
	"github.com/asmop-go/asmop/kernels"
)

// HoldOut divides each part into rows to fit on and rows to test on. The test rows are those
// for which held is true. Either half may be left without rows.
//
// Both halves share the part's matrix, unless [MissingMean] has filled cells in. Such a matrix
// is copied, and those cells get the means of the rows to fit on, so that nothing of the test
// rows leaks into the fit.
//
// With [Peers], every process must call it.
func HoldOut(parts []Part, held func(part, row int) bool) (train, test []Part, err error) {
	if len(parts) == 0 {
		return nil, nil, errors.New("there is no data")
	}
	if held == nil {
		return nil, nil, errors.New("the function held is nil")
	}
	for k, part := range parts {
		if part.X == nil {
			return nil, nil, fmt.Errorf("part %d has no matrix", k+1)
		}
		var trainRows, testRows []int
		for i := range rowCount(part.X) {
			if held(k, i) {
				testRows = append(testRows, i)
			} else {
				trainRows = append(trainRows, i)
			}
		}
		whole := []*Set{{X: part.X, Labels: part.Labels, Weights: part.Weights, filled: part.filledCells()}}
		trainPart := Part{Name: part.Name, Pair: part.Pair, peers: part.peers, threads: part.threads}
		testPart := trainPart
		err := errors.Join(trainPart.setRows(whole, selection{trainRows}), testPart.setRows(whole, selection{testRows}))
		if err != nil {
			return nil, nil, err
		}
		train = append(train, trainPart)
		test = append(test, testPart)
	}

	// The means are over all shards, so every peer takes part if any has filled cells.
	filledHere := slices.ContainsFunc(parts, func(p Part) bool { return p.filled != nil })
	filledByRank, err := peers.Gather(parts[0].peers, filledHere)
	if err != nil || !slices.Contains(filledByRank, true) {
		return train, test, err
	}
	means, err := observedMeans(train)
	for k := 0; k < len(parts) && err == nil; k++ {
		err = errors.Join(train[k].refill(means), test[k].refill(means))
	}
	return train, test, err
}

func rowCount(x *kernels.Matrix) int {
	rows, _ := x.Dims()
	return rows
}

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
