package linear

import (
	"math"
	"slices"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/simplex"
)

const (
	// stiff is the ratio of a column's mean square to its penalty from which the penalty no
	// longer hides a near dependence on other columns, and float32 cannot resolve one.
	stiff = 1e6
	// mostExact variables cap the exact factor at 32 MB. If more are stiff, no factor is
	// complete, and one of the fewestExact largest does nearly as well.
	mostExact, fewestExact = 2048, 256
)

// columns are those that the exact factor covers, for all outputs and for the rest of the run:
// the intercept and the stiff ones, or all if that is cheap.
type columns struct {
	// list has their places in an output's block. The intercept comes first, and features are the rest.
	list, features []int
	// slots has, for each place, its index in features or −1.
	slots []int32
	// complete says that every other column is all zeros.
	complete bool
	// square is every column's mean square times the model's rowScale, by place.
	square []float64
	// centre and typical are, for each of list, its median and its median distance from that. They
	// are nil until rows are read.
	centre, typical []float64
}

// exactColumns chooses the columns when they are first needed, which takes a pass.
func (m *Model) exactColumns() *columns {
	if m.columns != nil {
		return m.columns
	}
	shares := simplex.Uniform(len(m.Terms))
	moments := newMoments(m, true)
	moments.measure(shares, &subset{stride: 1}, m.rowScale, math.Inf(1)) // with this floor, curvature hardly counts
	c := &columns{square: m.block(moments.square, 0), slots: slices.Repeat([]int32{-1}, m.features())}

	var used, stiffOnes []int
	threshold := stiff * m.lambda(shares)
	for j, square := range c.square[:m.features()] {
		if square > 0 {
			used = append(used, j)
		}
		if square > threshold {
			stiffOnes = append(stiffOnes, j)
		}
	}
	c.features = stiffOnes
	switch blocks := m.outputs - m.fixedOutputs(); {
	case len(used)*blocks <= mostExact && m.exactIsCheap(len(used)):
		c.features = used
	case len(stiffOnes)*blocks > mostExact:
		vec.SelectLargest(stiffOnes, c.square, fewestExact/blocks)
		c.features = stiffOnes[:fewestExact/blocks]
		slices.Sort(c.features)
	}
	c.complete = len(c.features) == len(used)
	if m.intercept {
		c.list = []int{m.width - 1}
	}
	c.list = append(c.list, c.features...)
	for slot, j := range c.features {
		c.slots[j] = int32(slot)
	}
	m.columns = c
	return c
}

// has reports whether a place is among the columns.
func (c *columns) has(j int) bool { return j == len(c.slots) || c.slots[j] >= 0 }

// survey sets centre and typical from one block of rows. Medians are blind to outliers. And a
// median is one of the cells, so subtracting it from the others is mostly exact, and keeps the
// zeros of an indicator.
func (c *columns) survey(block *rowReader) {
	c.centre = make([]float64, len(c.list))
	c.typical = make([]float64, len(c.list))
	for k, j := range c.list {
		c.typical[k] = math.Sqrt(c.square[j] / block.rowScale)
		if block.isIntercept(k) || block.count == 0 {
			continue
		}
		cells := block.cells(k)
		if block.intercept {
			slices.Sort(cells)
			c.centre[k] = cells[len(cells)/2]
		}
		for r, cell := range cells {
			cells[r] = math.Abs(cell - c.centre[k])
		}
		slices.Sort(cells)
		const fewest = 8 // cells off the centre; among fewer, outliers could be the median
		if zeros := slices.IndexFunc(cells, func(v float64) bool { return v > 0 }); zeros >= 0 {
			c.typical[k] = cells[(zeros+len(cells)-1)/2]
		}
		if len(cells) < fewest || cells[len(cells)-fewest] == 0 {
			c.typical[k] = min(c.typical[k], max(1, math.Abs(c.centre[k])))
		}
	}
}
