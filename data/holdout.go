package data

import (
	"errors"
	"fmt"
	"slices"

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
