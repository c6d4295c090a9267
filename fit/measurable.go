package fit

import (
	"fmt"
	"math"
	"slices"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/text/cell"
	"github.com/asmop-go/asmop/model"
)

// measurable returns the held-out sets without the rows of classes that training lacks. It returns
// an error if a model could not be measured on them, so that this shows before the solves.
func (p *problem) measurable(sets []*data.Set, training *data.Set) (kept []*data.Set, err error) {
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
	labels := *set.Labels
	labels.Values = slices.Clone(labels.Values)
	isClass := map[float64]bool{}
	var unseen []string
	var unseenRows, seenRows int
	for i, label := range labels.Values {
		if math.IsNaN(label) {
			continue
		}
		if _, tried := isClass[label]; !tried {
			isClass[label] = p.isClass(set, i)
			if !isClass[label] {
				unseen = append(unseen, set.Labels.Text(i))
			}
		}
		if isClass[label] {
			seenRows++
		} else {
			unseenRows++
			labels.Values[i] = math.NaN()
		}
	}
	switch {
	case unseenRows == 0:
		return set, nil
	case seenRows == 0:
		return nil, fmt.Errorf("%s: the label %q is none of %s", name, unseen[0], cell.List(classes))
	}
	p.settings.warnf("%s: left out %d of %d rows, whose class training did not see: %s", name, unseenRows, unseenRows+seenRows, cell.List(unseen))
	rest := *set
	rest.Labels = &labels
	return &rest, nil
}

// isClass reports whether the model takes the label of one row for one of its classes.
func (p *problem) isClass(set *data.Set, row int) bool {
	label := *set.Labels
	label.Values = label.Values[row : row+1]
	x, err := set.X.Select([]int{row})
	if err == nil {
		_, err = p.template.Report([]*data.Set{{X: x, Labels: &label, Schema: set.Schema}}, model.ReportOptions{})
	}
	return err == nil
}
