package vec

import (
	"cmp"
	"slices"
)

// SelectLargest reorders indices so that the first k are those of the largest values,
// in falling order. Of equal values the lower index comes first.
func SelectLargest(indices []int, values []float64, k int) {
	order := func(a, b int) int { return cmp.Or(cmp.Compare(values[b], values[a]), cmp.Compare(a, b)) }
	// Whenever 2k candidates have gathered at the front, the better half stays there.
	k = min(k, len(indices))
	held := 0       // candidates at the front
	sorted := false // whether the first k are sorted, so that indices[k-1] is the one to beat
	for at, i := range indices {
		if sorted && order(i, indices[k-1]) > 0 {
			continue
		}
		indices[held], indices[at] = i, indices[held]
		held++
		if held == 2*k {
			slices.SortFunc(indices[:held], order)
			held = k
			sorted = true
		}
	}
	slices.SortFunc(indices[:held], order)
}
