package fit

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/fit/internal/ranks"
	"github.com/asmop-go/asmop/model"
)

// This file says which rows a search fits on, and which it measures on.

// measurableRows are the fewest that say something about a group. With so many, an accuracy
// is still uncertain by about ten points.
const measurableRows = 20

// A trialData is where a search gets its rows to fit on and to test on.
type trialData struct {
	folds int // that are held out
	// share is the part of the problem's rows that a fold fits on.
	share  float64
	groups []heldOutGroup
	// divide returns a fold's problem, and its held-out rows of every group.
	divide func(fold int) (*problem, []data.Part, error)
	// validation holds the local rows of TuneSettings.HeldOut for each of the problem's objectives.
	validation [][]data.Part
}

// A heldOutGroup is a group of the rows to test on.
type heldOutGroup struct {
	// Objective is what it is measured by, under the group's own name.
	Objective model.Objective
	// Fitted is the index of the problem's objective for the same group, or −1 if there is none.
	Fitted int
	// Rows counts those that are held out, in the whole data and in all folds.
	Rows int
}

func (g heldOutGroup) isMeasurable() bool { return g.Rows >= measurableRows }

// trialData tests on the held-out sets if there are any, and otherwise on folds.
func (p *problem) trialData(s TuneSettings, sets []*data.Set) (trialData, error) {
	training := sets[0]
	lacksGroups := func(set *data.Set) bool { return set != nil && set.Labels != nil && set.Groups == nil }
	hasHeldOut, err := ranks.AgreeOn(p.whole, len(s.HeldOut) > 0)
	switch {
	case err != nil:
		return trialData{}, err
	case !hasHeldOut && s.Refit:
		return trialData{}, settingsErrorf("--refit adds the rows of --validate to the last fit, so it needs --validate")
	case !hasHeldOut:
		return p.crossValidation(s, sets)
	case training.Groups != nil && slices.ContainsFunc(s.HeldOut, lacksGroups):
		return trialData{}, errors.New("the rows of --validate lack the group columns")
	}
	heldOut, err := p.measurableSets(s.HeldOut, training)
	if err != nil {
		return trialData{}, err
	}
	for i, set := range heldOut {
		if training.Weights != nil && set.Weights == nil {
			p.settings.warnf("the held-out %s lacks the weights, so its rows all count the same", nameOf(set, i))
		}
	}
	return p.validation(heldOut, training.Groups != nil)
}

// validation fits on all the problem's rows, and tests on other sets. grouped says that the
// objectives are groups, and not whole sets.
func (p *problem) validation(sets []*data.Set, grouped bool) (trialData, error) {
	rows := trialData{folds: 1, share: 1, validation: make([][]data.Part, len(p.parts))}
	var test []data.Part
	var objectives []model.Objective
	var err error
	if p.whole.IsRankZero() {
		test, objectives, err = p.template.Divide(sets, model.ReportOptions{})
		if err != nil {
			return trialData{}, err
		}
	}
	indexOf := map[string]int{}
	for i, part := range p.parts {
		indexOf[part.Name] = i
	}
	for k, o := range objectives {
		group := heldOutGroup{Objective: o, Fitted: indexOf[o.Name]}
		group.Objective.Name = test[k].Name
		group.Rows, _ = test[k].X.Dims()
		// A group that training did not see is measured by another group's objective.
		if grouped && o.Name != test[k].Name {
			group.Fitted = -1
		} else {
			rows.validation[group.Fitted] = append(rows.validation[group.Fitted], test[k])
		}
		rows.groups = append(rows.groups, group)
	}
	rows.groups, err = ranks.AgreeOn(p.whole, rows.groups)
	if err != nil {
		return trialData{}, err
	}
	p.warnOfUnmatched(rows.groups)

	noRows, err := p.parts[0].X.Select(nil)
	for len(test) < len(rows.groups) { // every group needs a part, even without local rows
		test = append(test, data.Part{X: noRows})
	}
	rows.divide = func(int) (*problem, []data.Part, error) {
		q, err := p.onRows(p.parts)
		return q, test, err
	}
	return rows, err
}

// warnOfUnmatched names the groups that only the training rows have, or only the held-out ones.
func (p *problem) warnOfUnmatched(groups []heldOutGroup) {
	isHeldOut := make([]bool, len(p.parts))
	var unmeasured, unfitted []string
	for _, group := range groups {
		if group.Fitted < 0 {
			unfitted = append(unfitted, strconv.Quote(group.Objective.Name))
		} else {
			isHeldOut[group.Fitted] = true
		}
	}
	for i, part := range p.parts {
		if !isHeldOut[i] {
			unmeasured = append(unmeasured, strconv.Quote(part.Name))
		}
	}
	if unmeasured != nil {
		p.settings.warnf("--validate has no rows of %s, so nothing is known of how the models do there", listed(unmeasured))
	}
	if unfitted != nil {
		p.settings.warnf("only --validate has rows of %s; they are measured, and no fit uses them", listed(unfitted))
	}
}

// discountSmallGroups keeps groups that are too small to be measured from deciding the fits. The
// largest loss would often be theirs, by chance. So each gets a preference below 1: its number of
// rows, over the mean number in the other groups.
func (p *problem) discountSmallGroups(rows trialData) {
	isMeasured := make([]bool, len(p.parts))
	var small []string
	for _, group := range rows.groups {
		if !group.isMeasurable() {
			small = append(small, fmt.Sprintf("%q (%d)", group.Objective.Name, group.Rows))
		} else if group.Fitted >= 0 {
			isMeasured[group.Fitted] = true
		}
	}
	switch {
	case len(small) == len(rows.groups) && len(small) > 1:
		p.settings.warnf("no group has %d held-out rows, so none can be measured, and the choice goes by all rows together; "+
			"--min-rows pools small groups", measurableRows)
	case len(small) > 0 && len(rows.groups) > 1:
		p.settings.warnf("groups with fewer than %d held-out rows cannot be measured: %s. They have no say in the choice, and "+
			"any with as few training rows count in the fits only in proportion to those; --min-rows pools small groups", measurableRows, listed(small))
	}

	isSmall := func(i int) bool { return !isMeasured[i] && p.sizes[i].Rows < measurableRows }
	var others, otherRows float64
	for i, size := range p.sizes {
		if !isSmall(i) {
			others++
			otherRows += float64(size.Rows)
		}
	}
	if others == 0 || int(others) == len(p.sizes) {
		return
	}
	p.solver.Preferences = slices.Repeat([]float64{1}, len(p.sizes))
	for i, size := range p.sizes {
		if isSmall(i) {
			p.solver.Preferences[i] = min(1, roundedToTwoDigits(float64(size.Rows)*others/otherRows))
		}
	}
}

// roundedToTwoDigits rounds to the two digits that a user would type.
func roundedToTwoDigits(v float64) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', 1, 64), 64) // what was just formatted parses
	return v
}

// onRows returns the same problem on other rows, without a starting point or a callback.
// It leaves out the objectives that have no rows.
func (p *problem) onRows(parts []data.Part) (*problem, error) {
	sizes, err := sizesOf(parts, p.whole)
	if err != nil {
		return nil, err
	}
	q := &problem{settings: p.settings, whole: p.whole, template: new(*p.template), solver: p.settings.forSolver()}
	q.template.Objectives = nil
	q.template.Schema = nil // nothing reads this model's names, and they would cost time
	q.solver.Callback = nil
	for i, part := range parts {
		if sizes[i].Rows == 0 {
			continue
		}
		q.parts = append(q.parts, part)
		q.template.Objectives = append(q.template.Objectives, p.template.Objectives[i])
		if p.solver.Preferences != nil {
			q.solver.Preferences = append(q.solver.Preferences, p.solver.Preferences[i])
		}
	}
	if q.parts == nil {
		return nil, errors.New("a fold holds all the rows; lower --folds")
	}
	return q, q.build()
}

// addRows adds more rows to each objective.
func (p *problem) addRows(more [][]data.Part) error {
	for i, part := range p.parts {
		if more[i] == nil {
			continue
		}
		joined, err := withMoreRows(part, more[i])
		if err != nil {
			return fmt.Errorf("--refit: %s: %w", part.Name, err)
		}
		p.parts[i] = joined
	}
	if p.solver.Start == nil {
		return p.build()
	}
	initial := p.newModel(p.solver.Start) // other rows may give other variables
	err := p.build()
	if err == nil {
		p.solver.Start, err = p.startFrom(initial)
	}
	return err
}
