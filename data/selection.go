package data

import (
	"math"
	"slices"

	"github.com/asmop-go/asmop/internal/sys/peers"
)

// A selection chooses rows from several sets: element s lists rows of set s, in ascending order.
type selection [][]int

// A labelFilter returns a function that reports whether to keep a row, given its element of
// labels.Values. Each column needs its own, since its values may be indices into its levels.
type labelFilter func(labels *Column) func(v float64) bool

// matcher is the labelFilter that keeps the pair's two classes.
func (p Pair) matcher(labels *Column) func(v float64) bool {
	positive, negative := labels.matcher(p.Positive), labels.matcher(p.Negative)
	return func(v float64) bool { return positive(v) || negative(v) }
}

// anyLabel is the labelFilter that keeps every row whose label is not missing.
func anyLabel(*Column) func(v float64) bool {
	return func(v float64) bool { return !math.IsNaN(v) }
}

// withLabel keeps the rows whose label passes the filter. A set without labels keeps no row.
func (sel selection) withLabel(sets []*Set, filter labelFilter) selection {
	kept := make(selection, len(sel))
	for s, rows := range sel {
		labels := sets[s].Labels
		if labels == nil {
			continue
		}
		passes := filter(labels)
		for _, i := range rows {
			if passes(labels.Values[i]) {
				kept[s] = append(kept[s], i)
			}
		}
	}
	return kept
}

// withPositiveWeight leaves out the rows whose weight is zero or missing. A set without
// weights keeps every row.
func (sel selection) withPositiveWeight(sets []*Set) selection {
	kept := slices.Clone(sel)
	for s, set := range sets {
		if set.Weights != nil {
			kept[s] = slices.DeleteFunc(slices.Clone(sel[s]), func(i int) bool { return !(set.Weights.Values[i] > 0) })
		}
	}
	return kept
}

// first keeps the first limit rows, or all of them if limit is not positive. Rows are counted
// set by set, and within a set through the shards of all peers in the order of their ranks.
// empty reports that no process has a row.
func (sel selection) first(limit int, group Peers) (kept selection, empty bool, err error) {
	sizes := make([]int, len(sel))
	for s, rows := range sel {
		sizes[s] = len(rows)
	}
	sizesByRank, err := peers.Gather(group, sizes)
	if err != nil {
		return nil, false, err
	}
	kept = slices.Clone(sel)
	counted := 0
	for s, rows := range sel {
		for rank, sizes := range sizesByRank {
			if rank == peers.Rank(group) && limit > 0 {
				room := max(0, limit-counted)
				kept[s] = rows[:min(len(rows), room)]
			}
			counted += sizes[s]
		}
	}
	return kept, counted == 0, nil
}
