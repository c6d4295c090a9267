package fit

import (
	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// This file lists the training rows, each once, whatever objectives they belong to.

// weightedRows are some rows of one matrix. Nil weights are all 1.
type weightedRows struct {
	x       *matrix.Matrix
	weights []float64
}

func (w weightedRows) slice(from, to int) weightedRows {
	w.x = w.x.Slice(from, to)
	if w.weights != nil {
		w.weights = w.weights[from:to]
	}
	return w
}

// trainingRows returns the local rows of all parts. A row that several pairs share comes once.
func (p *problem) trainingRows() (all []weightedRows, err error) {
	// Within a group, each part has the first rows of a class, and under --limit not equally many.
	type groupClass struct {
		group int
		class string
	}
	taken := map[groupClass]int{}
	for i, part := range p.parts {
		rows := weightedRows{x: (*matrix.Matrix)(part.X), weights: weightsOf(part)}
		if pairs := len(p.settings.Pairs); pairs > 1 {
			positive := groupClass{i / pairs, cell.ClassName(part.Pair.Positive)}
			negative := groupClass{i / pairs, cell.ClassName(part.Pair.Negative)}
			var positives, negatives int
			rows, positives, negatives, err = rows.without(p.labels[i], taken[positive], taken[negative])
			if err != nil {
				return nil, err
			}
			taken[positive] = max(taken[positive], positives)
			taken[negative] = max(taken[negative], negatives)
		}
		all = append(all, rows)
	}
	return all, nil
}

// without leaves out so many of the first rows whose sign is positive, and so many of the first
// whose sign is negative. It also returns how many rows had each sign.
func (w weightedRows) without(signs []float64, firstPositives, firstNegatives int) (rest weightedRows, positives, negatives int, err error) {
	leavesAny := firstPositives > 0 || firstNegatives > 0
	var kept []int
	for row, sign := range signs {
		var keep bool
		if sign > 0 {
			positives++
			keep = positives > firstPositives
		} else {
			negatives++
			keep = negatives > firstNegatives
		}
		if keep && leavesAny {
			kept = append(kept, row)
		}
	}
	if !leavesAny {
		return w, positives, negatives, nil
	}
	if w.weights != nil {
		for _, row := range kept {
			rest.weights = append(rest.weights, w.weights[row])
		}
	}
	rest.x, err = w.x.Adopt(kept)
	return rest, positives, negatives, err
}
