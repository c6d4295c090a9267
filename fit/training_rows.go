package fit

import (
	"slices"

	"github.com/asmop-go/asmop/fit/internal/effects"
	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/text/cell"
	"github.com/asmop-go/asmop/model"
)

// measureEffects gives models of the problem their effects.
func (p *problem) measureEffects(models ...*model.Model) error {
	rows, err := p.trainingRows()
	if err != nil {
		return err
	}
	return effects.Measure(effects.Data{
		Rows:          rows,
		Columns:       schemaOf(p.template).Columns(),
		Whole:         p.whole,
		LargestWeight: slices.Max(p.weights()),
		Threads:       p.settings.Threads,
	}, models...)
}

// trainingRows returns the local rows of all parts. A row that several pairs share comes once.
func (p *problem) trainingRows() (all []effects.Rows, err error) {
	// Within a group, each part has the first rows of a class, and under --limit not equally many.
	type groupClass struct {
		group int
		class string
	}
	taken := map[groupClass]int{}
	for i, part := range p.parts {
		rows := effects.Rows{X: (*matrix.Matrix)(part.X), Weights: weightsOf(part)}
		if pairs := len(p.settings.Pairs); pairs > 1 {
			positive := groupClass{i / pairs, cell.ClassName(part.Pair.Positive)}
			negative := groupClass{i / pairs, cell.ClassName(part.Pair.Negative)}
			var positives, negatives int
			rows, positives, negatives, err = withoutFirst(rows, p.labels[i], taken[positive], taken[negative])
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

// withoutFirst leaves out so many of the first rows whose sign is positive, and so many of the first
// whose sign is negative. It also returns how many rows had each sign.
func withoutFirst(w effects.Rows, signs []float64, firstPositives, firstNegatives int) (rest effects.Rows, positives, negatives int, err error) {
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
	if w.Weights != nil {
		for _, row := range kept {
			rest.Weights = append(rest.Weights, w.Weights[row])
		}
	}
	rest.X, err = w.X.Adopt(kept)
	return rest, positives, negatives, err
}
