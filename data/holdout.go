package data

import (
	"errors"
	"slices"

	"github.com/asmop-go/asmop/data/internal/encode"
	"github.com/asmop-go/asmop/internal/peers"
	"github.com/asmop-go/asmop/kernels"
)

// HoldOut divides each part into rows to fit on and rows to test on, which are those for
// which held is true. Either may be left without rows. Both share the part's matrix,
// unless [MissingMean] has filled cells in: those take the means of the rows to fit on,
// so that nothing of the others reaches the fit. With [Peers], all must call it.
func HoldOut(parts []Part, held func(part, row int) bool) (train, test []Part, err error) {
	if len(parts) == 0 {
		return nil, nil, errors.New("there is no data")
	}
	for k, part := range parts {
		var sides [2][]int
		for i, rows := 0, rowsOf(part.X); i < rows; i++ {
			if held(k, i) {
				sides[1] = append(sides[1], i)
			} else {
				sides[0] = append(sides[0], i)
			}
		}
		whole := []*Set{{X: part.X, Labels: part.Labels, Weights: part.Weights, filled: part.filledCells()}}
		kept := Part{Name: part.Name, Pair: part.Pair, peers: part.peers}
		out := kept
		if err := errors.Join(kept.gather(whole, sides[:1]), out.gather(whole, sides[1:])); err != nil {
			return nil, nil, err
		}
		train, test = append(train, kept), append(test, out)
	}
	filled, err := peers.Gather(parts[0].peers, slices.ContainsFunc(parts, func(p Part) bool { return p.filled != nil }))
	if err != nil || !slices.Contains(filled, true) {
		return train, test, err
	}
	means, err := observedMeans(train)
	for k := 0; k < len(parts) && err == nil; k++ {
		err = errors.Join(train[k].refill(means), test[k].refill(means))
	}
	return train, test, err
}

func rowsOf(x *kernels.Matrix) int {
	rows, _ := x.Dims()
	return rows
}

func (p Part) filledCells() []encode.Cell {
	if p.filled == nil {
		return nil
	}
	return *p.filled
}

// filledAmong returns the cells that lie in some ascending rows, numbered from first on.
func filledAmong(cells []encode.Cell, rows []int, first int) (among []encode.Cell) {
	for n := 0; n < len(rows) && len(cells) > 0; n++ {
		at, _ := slices.BinarySearchFunc(cells, rows[n], func(c encode.Cell, row int) int { return c.Row - row })
		for cells = cells[at:]; len(cells) > 0 && cells[0].Row == rows[n]; cells = cells[1:] {
			among = append(among, encode.Cell{Row: first + n, Column: cells[0].Column})
		}
	}
	return among
}

// eachRow visits the non-zeros of each row that were not filled in, and then the cells that were.
func (p Part) eachRow(observed func(j int, v float64), filled func(j int), end func()) {
	rows, cols := p.X.Dims()
	isFilled, cells := make([]bool, cols), p.filledCells()
	for i := range rows {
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
		end()
	}
}

// observedMeans returns the features' means over the cells that were not filled in.
func observedMeans(parts []Part) ([]float64, error) {
	_, cols := parts[0].X.Dims()
	mine := struct {
		Sums, Gaps []float64
		Rows       float64
	}{Sums: make([]float64, cols), Gaps: make([]float64, cols)}
	for _, p := range parts {
		p.eachRow(func(j int, v float64) { mine.Sums[j] += v }, func(j int) { mine.Gaps[j]++ }, func() { mine.Rows++ })
	}
	all, err := peers.Gather(parts[0].peers, mine)
	means := make([]float64, cols)
	for j := range means {
		count := 0.0
		for _, shard := range all {
			means[j], count = means[j]+shard.Sums[j], count+shard.Rows-shard.Gaps[j]
		}
		means[j] /= max(1, count)
	}
	return means, err
}

// refill replaces the part's matrix by a copy with other means.
func (p *Part) refill(means []float64) (err error) {
	if p.filled == nil {
		return nil
	}
	offsets, columns, values := []int{0}, []int32{}, []float64{}
	put := func(j int, v float64) { columns, values = append(columns, int32(j)), append(values, v) }
	p.eachRow(put, func(j int) { put(j, means[j]) }, func() { offsets = append(offsets, len(values)) })
	rows := len(offsets) - 1
	if len(values)/rows < len(means)/3 {
		p.X, err = kernels.NewCSR(rows, len(means), offsets, columns, values)
		return err
	}
	dense := make([]float64, rows*len(means))
	for i := range rows {
		for at := offsets[i]; at < offsets[i+1]; at++ {
			dense[i*len(means)+int(columns[at])] = values[at]
		}
	}
	p.X, err = kernels.NewDense(rows, len(means), dense)
	return err
}
