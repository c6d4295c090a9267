package encode

import (
	"math"
	"slices"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/internal/sys/peers"
)

// A Mean gathers weighted numbers. Its fields are exported because peers exchange them.
type Mean struct {
	Sum, Weight float64
	Low, High   float64 // of the numbers, if Weight is not 0
}

// Merge adds other's numbers to m's.
func (m *Mean) Merge(other Mean) {
	switch {
	case other.Weight == 0:
	case m.Weight == 0:
		*m = other
	default:
		m.Sum += other.Sum
		m.Weight += other.Weight
		m.Low = min(m.Low, other.Low)
		m.High = max(m.High, other.High)
	}
}

// Value returns the mean, or 0 if there are no numbers. Rounding cannot take it outside their
// range, so a constant column stays constant when its gaps are filled.
func (m *Mean) Value() float64 {
	if m.Weight == 0 {
		return 0
	}
	return min(max(m.Sum/m.Weight, m.Low), m.High)
}

// ColumnMeans gathers the means of a matrix's columns from the cells that are not zero.
type ColumnMeans struct {
	columns []columnTotals
	rows    int     // those with a positive weight
	weight  float64 // of all rows
	current float64 // the weight of the current row
}

type columnTotals struct {
	nonZeros Mean
	rows     int     // those with a positive weight in which the column is missing or not zero
	weight   float64 // of those rows
}

// NewColumnMeans returns the means of that many columns, without any rows.
func NewColumnMeans(columns int) *ColumnMeans {
	return &ColumnMeans{columns: make([]columnTotals, columns)}
}

// StartRow begins a row, which counts as weight many. It does not count if that is missing.
func (c *ColumnMeans) StartRow(weight float64) {
	c.current = 0
	if weight > 0 {
		c.current = weight
		c.weight += weight
		c.rows++
	}
}

// Add records the current row's value in column j. NaN is a missing value.
func (c *ColumnMeans) Add(j int, v float64) {
	if c.current == 0 {
		return
	}
	column := &c.columns[j]
	column.rows++
	column.weight += c.current
	if !math.IsNaN(v) {
		column.nonZeros.Merge(Mean{Sum: c.current * v, Weight: c.current, Low: v, High: v})
	}
}

// Of returns the mean of column j, with its zeros.
func (c *ColumnMeans) Of(j int) Mean {
	column := c.columns[j]
	mean := column.nonZeros
	if column.rows < c.rows {
		mean.Merge(Mean{Weight: max(0, c.weight-column.weight)})
	}
	return mean
}

// learnMeans sets s.Means to the weighted mean of every numeric feature, over all files and
// shards. A column without any value gets 0.
func learnMeans(mappings []*mapping, s *schema.Schema, group peers.Group) error {
	type namedMean struct {
		Name string
		Mean Mean
	}
	var mine []namedMean
	for _, m := range mappings {
		means := m.columnMeans()
		for j := range int32(len(m.target)) {
			if m.uses(j) {
				mine = append(mine, namedMean{Name: m.nameOf(j), Mean: means.Of(int(j))})
			}
		}
	}
	all, err := peers.Gather(group, mine)
	merged := map[string]Mean{}
	for _, part := range slices.Concat(all...) {
		mean := merged[part.Name]
		mean.Merge(part.Mean)
		merged[part.Name] = mean
	}
	s.Means = make(map[string]float64, len(merged))
	for name, mean := range merged {
		s.Means[name] = mean.Value()
	}
	return err
}

// columnMeans returns the means of the stored numeric columns.
func (m *mapping) columnMeans() *ColumnMeans {
	means := NewColumnMeans(len(m.target))
	weights := m.Column(m.weightName)
	first := 0 // the current block's first row
	for _, k := range m.Blocks {
		k.Each(func(i int, r *table.Row) {
			weight := 1.0
			if weights != nil {
				weight = weights.Values[first+i]
			}
			means.StartRow(weight)
			for n, j := range r.Columns {
				means.Add(int(j), r.Values[n])
			}
		})
		first += k.Rows
	}
	return means
}
