// Package presolve renumbers the columns of sparse rows, so that the solver's vectors are as
// short as the data allows, and their most used elements lie together in cache. Under a ridge
// penalty the smaller problem has the same values and gradient norms as the original.
//
// A column is unused, single or shared, according to whether no row, one row or several rows use it.
// Unused columns are dropped, and shared ones are ordered by how many rows use them. The single
// columns of a row, which in text data are most of all columns, are merged into one: at the
// optimum their coefficients are in proportion to the row's values, so one number determines them.
package presolve

// Marks in Map.Target.
const (
	unused = -1
	// Until Apply has merged it, the single column Used[k] is marked firstSingle − k.
	firstSingle = -2
)

// A Map takes the original columns to the new ones.
type Map struct {
	// Target holds the new column of each original one, and is negative for one that is dropped.
	Target []int32
	// Width is the number of new columns. The first Shared of them are original columns,
	// and the rest are merged ones.
	Width, Shared int
	// Used lists the original columns that some row uses.
	Used []int32
	// Part holds, for each column in Used that is merged, the ratio of its coefficient to that
	// of the merged column.
	Part []float64
	// Scales, unless nil, must multiply the new columns. A merged column's value needs a
	// float64, so a matrix of a narrower type stores 1 there and the value is kept here.
	Scales []float64
}

// New returns the map for columns of which the j-th is used by counts[j] rows. It overwrites counts,
// which becomes Target. Without merge, single columns are treated as shared ones.
func New(counts []int32, merge bool) *Map {
	const maxCount = 1 << 10 // columns used more often than this stay in cache in any order
	minShared := int32(1)    // the least count of a shared column
	m := &Map{Target: counts}

	// A counting sort by falling count. next[n] is first the number of columns of count n,
	// and then the new column for the next of them.
	var next [maxCount + 1]int32
	for _, count := range counts {
		next[min(count, maxCount)]++
	}
	m.Used = make([]int32, 0, len(counts)-int(next[0]))
	for j, count := range counts {
		if count == 0 {
			m.Target[j] = unused
		} else {
			m.Used = append(m.Used, int32(j))
		}
	}
	if merge {
		minShared = 2
		m.Part = make([]float64, len(m.Used))
	}
	for count := int32(maxCount); count >= minShared; count-- {
		columns := int(next[count])
		next[count] = int32(m.Shared)
		m.Shared += columns
	}
	for k, j := range m.Used {
		if count := min(counts[j], maxCount); count >= minShared {
			m.Target[j] = next[count]
			next[count]++
		} else {
			m.Target[j] = firstSingle - int32(k)
		}
	}
	m.Width = m.Shared // Apply adds the merged columns
	return m
}

// Expand returns the original columns' coefficients, given the new columns'.
func (m *Map) Expand(x []float64) []float64 {
	coefficients := make([]float64, len(m.Target))
	for k, j := range m.Used {
		if target := m.Target[j]; int(target) >= m.Shared {
			coefficients[j] = m.Part[k] * x[target]
		} else {
			coefficients[j] = x[target]
		}
	}
	return coefficients
}

// Reduce returns the new columns' coefficients that give every row the same score as the
// original columns' do. The result has room to append an intercept.
func (m *Map) Reduce(coefficients []float64) []float64 {
	x := make([]float64, m.Width, m.Width+1)
	for k, j := range m.Used {
		if target := m.Target[j]; int(target) >= m.Shared {
			x[target] += m.Part[k] * coefficients[j]
		} else {
			x[target] = coefficients[j]
		}
	}
	return x
}
