package fit

import (
	"fmt"
	"math"
	"slices"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/text/cell"
	"github.com/asmop-go/asmop/model"
)

// measurableSets returns the held-out sets without the rows of classes that training lacks. It returns
// an error if a model could not be measured on them, so that this shows before the solves.
func (p *problem) measurableSets(sets []*data.Set, training *data.Set) (kept []*data.Set, err error) {
	if len(sets) == 0 {
		return nil, nil
	}
	kept = make([]*data.Set, len(sets))
	for i, set := range sets {
		name := "held-out " + nameOf(set, i)
		if err := checkSet(set, name, training); err != nil {
			return nil, err
		}
		kept[i], err = p.withoutUnseenClasses(set, name)
		if err != nil {
			return nil, err
		}
	}
	for _, message := range p.template.LabelWarnings(kept) {
		p.settings.warnf("%s", message)
	}
	metrics, err := p.template.Report(kept, model.ReportOptions{})
	if err == nil && len(metrics) == 0 {
		err = fmt.Errorf("%s has no labels to validate with; --validate-labels names a file of them", nameOf(sets[0], 0))
	}
	return kept, err
}

// withoutUnseenClasses returns the set with such labels missing, which keeps their rows from being
// measured. It is an error if no label is left, since they are then coded in another way.
func (p *problem) withoutUnseenClasses(set *data.Set, name string) (*data.Set, error) {
	classes := p.template.ClassNames()
	if pair := p.template.Classes; classes == nil && pair.Positive != "" && pair.Negative != "" && pair.Negative != data.Other {
		classes = []string{pair.Negative, pair.Positive}
	}
	hasPair := func(o model.Objective) bool { return o.Pair != data.Pair{} } // a pair passes over other classes
	if classes == nil || set.Labels == nil || slices.ContainsFunc(p.template.Objectives, hasPair) {
		return set, nil
	}
	// Without groups and weights, Divide gives one part: the rows with a label, spelt as the model's classes are.
	parts, objectives, err := p.template.Divide([]*data.Set{{X: set.X, Labels: set.Labels}}, model.ReportOptions{})
	if len(parts) == 0 {
		return set, err
	}
	labelled := parts[0].Labels
	isUnseen, unseen, err := p.encodingOf(objectives[0]).Unseen(parts[0], labelled.Values, labelled.Text)
	if len(unseen) == 0 {
		return set, err
	}
	if !slices.Contains(isUnseen, false) {
		return nil, fmt.Errorf("%s: the label %q is none of %s", name, unseen[0], cell.List(classes))
	}

	rest := *set
	rest.Labels = new(*set.Labels)
	rest.Labels.Values = slices.Clone(set.Labels.Values)
	var rows, unseenRows int // with a label
	for i, label := range set.Labels.Values {
		if math.IsNaN(label) {
			continue
		}
		if isUnseen[rows] {
			unseenRows++
			rest.Labels.Values[i] = math.NaN()
		}
		rows++
	}
	p.settings.warnf("%s: left out %d of %d rows, whose class training did not see: %s", name, unseenRows, rows, cell.List(unseen))
	return &rest, nil
}
