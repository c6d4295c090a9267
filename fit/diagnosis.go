package fit

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/fit/internal/ranks"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/internal/model/metrics"
	"github.com/asmop-go/asmop/internal/text/cell"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/solver"
)

// listed joins the first few items for a message.
func listed(items []string) string {
	const mostNamed = 8 // more would bury the message
	return cell.ListFirst(mostNamed, "%s", items)
}

// unresolvedColumns returns the end of a stalled fit's message, which names the features whose
// variables the solver's advice is about.
func (p *problem) unresolvedColumns(unresolved []int) string {
	features := namesOf(p.template)
	named := map[int]bool{}
	var names []string
	for _, i := range unresolved {
		if j, ok := p.variables.feature(i, features.Len()); ok && !named[j] {
			named[j] = true // under softmax a feature has a variable for each class
			names = append(names, fmt.Sprintf("%q", features.At(j)))
		}
	}
	if names == nil {
		return ""
	}
	return ". See " + listed(names)
}

// warnOfTinyGroups warns if small groups decide the model, which min-max invites, since a small
// group's loss is mostly noise. If the model is then no better than a constant, it says so.
func (p *problem) warnOfTinyGroups(m *model.Model) error {
	const (
		smallShare  = 0.1  // a group with at most this share of all rows is small
		tinyRows    = 100  // with fewer rows, a group's accuracy is uncertain by about ten points
		zeroWeight  = 1e-6 // a weight up to this is 0, to the solver's default accuracy
		leastWeight = 0.01 // a tiny group with less weight is not worth a warning
		mostWeight  = 0.5  // groups that together have this weight decide the model
		leastGain   = 0.01 // a model predicts nothing unless it saves this share of a constant's loss
	)
	allRows := float64(rowsIn(p.sizes))
	allRowWeight := vec.Sum(p.weights())
	allPooledWeight := vec.Sum(p.solver.Sizes)
	var small, tiny []string // of the groups that carry weight
	var smallRows, smallWeight float64
	for i, o := range m.Objectives {
		// Every group has a part of the pooled share, so only its weight beyond that counts.
		weight := o.Weight - p.solver.Pooled*p.solver.Sizes[i]/allPooledWeight
		if weight > zeroWeight && float64(o.Rows) <= smallShare*allRows {
			smallRows += float64(o.Rows)
			smallWeight += weight
			name := fmt.Sprintf("%q (%d of %.0f rows)", o.Name, o.Rows, allRows)
			small = append(small, name)
			if o.Rows < tinyRows && weight >= leastWeight {
				tiny = append(tiny, name)
			}
		}
	}
	if smallWeight >= mostWeight && smallRows <= smallShare*allRows {
		constant, err := p.constantLoss()
		if err != nil {
			return err
		}
		if fitted := p.unpenalisedLoss(m); constant > 0 && fitted >= (1-leastGain)*constant {
			advice := "merge tiny groups with --min-rows, or try --balance excess"
			if m.Settings.L1 > 0 {
				advice = "lower --l1, " + advice
			}
			p.settings.warnf("the model predicts nothing: its mean loss over all rows is %.4g, and a constant's is %.4g. "+
				"It is decided by a few rows, in %s; %s",
				fitted/allRowWeight, constant/allRowWeight, listed(small), advice)
			return nil
		}
	}
	if tiny != nil {
		p.settings.warnf("tiny groups carry weight, so the model may follow their noise: %s; --min-rows %d pools such groups",
			listed(tiny), tinyRows)
	}
	return nil
}

// penaltiesOf returns what the ridge and the L1 penalty add to each of a model's objectives.
func penaltiesOf(m *model.Model) (penalties []float64) {
	var squares, magnitudes float64
	for _, output := range m.Outputs() {
		for j, w := range output.Coefficients {
			if m.Deviations != nil {
				w *= m.Deviations[j]
			}
			squares += w * w
			magnitudes += math.Abs(w)
		}
	}
	for _, o := range m.Objectives {
		penalties = append(penalties, o.Lambda/2*squares+m.Settings.L1*magnitudes)
	}
	return penalties
}

// useModelValues makes sure that a solve's values are those that its model gives. A model is
// scored in plain float64, which can lose digits where the solver summed in twice the precision.
// The values are then replaced by the model's, with a warning.
func (p *problem) useModelValues(solved *solver.Result) error {
	const tolerance = 1e-6 // relative, as a converged fit promises
	if !solved.Compensated {
		return nil
	}
	m := p.newModel(solved.X)
	outcomes, err := m.Outcomes(p.parts, m.Objectives)
	if err != nil {
		return err
	}
	tallies := make([]metrics.Tally, len(p.parts))
	for i, rows := range outcomes {
		metrics.Add(&tallies[i], rows, weightsOf(p.parts[i]))
	}
	tallies, err = ranks.SumEach(p.whole, tallies, (*metrics.Tally).Merge)
	if err != nil {
		return err
	}
	values := penaltiesOf(m)
	for i, t := range tallies {
		values[i] += t.Loss.Value()
	}
	// The values of an exact fit are nothing but rounding.
	constant, err := p.constantLoss()
	rounding := vec.Epsilon * constant / vec.Sum(p.weights())
	if difference := floats.Distance(values, solved.Values, math.Inf(1)); difference > tolerance*floats.Max(values)+rounding {
		p.settings.warnf("large terms cancel in the model's scores, so rounding changes its losses by up to %.2g. The reported values are "+
			"those that the model gives; centre columns that lie far from 0, and replace nearly equal ones by their differences", difference)
		solved.Values = values
	}
	return err
}

// unpenalisedLoss returns the weighted sum of all rows' losses under a fitted model. It takes
// the penalty off the objectives' values, and so needs no pass over the rows.
func (p *problem) unpenalisedLoss(m *model.Model) (sum float64) {
	for i, penalty := range penaltiesOf(m) {
		sum += p.sizes[i].Weight * (m.Objectives[i].Value - penalty)
	}
	return sum
}

// constantLoss returns the weighted sum of all rows' losses under the best constant score.
// Objectives with the same loss share one constant.
func (p *problem) constantLoss() (float64, error) {
	if p.classWeights != nil {
		weights, err := p.totalClassWeights()
		return loss.MulticlassConstantLoss(weights), err
	}
	local := make([]metrics.LabelSums, len(p.parts))
	for i, labels := range p.labels {
		if len(labels) > 0 {
			local[i] = metrics.LabelSumsOf(p.lossOf(i), labels, weightsOf(p.parts[i]))
		}
	}
	all, err := ranks.Concatenate(p.whole, local)
	if err != nil {
		return 0, err
	}
	objectives := p.template.Objectives
	byLoss := map[kernels.Loss]metrics.LabelSums{}
	for k, labels := range all { // the objectives in turn, once for each piece of the data
		l := objectives[k%len(objectives)].Loss
		labels.Merge(byLoss[l])
		byLoss[l] = labels
	}
	sum := 0.0
	for _, l := range slices.Sorted(maps.Keys(byLoss)) {
		sum += byLoss[l].ConstantLoss(loss.Of(l))
	}
	return sum, nil
}
