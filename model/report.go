package model

import (
	"slices"

	"github.com/asmop-go/asmop/data"
)

// ReportOptions adjusts [Model.Report]. The zero value measures every row with a label.
type ReportOptions struct {
	// Limit, if positive, keeps the first rows of each group.
	Limit int
	// Audit says that the sets are grouped by other columns than in training. Every group
	// is then measured by itself. Otherwise, if training pooled small groups, those without
	// an objective of their own are pooled again.
	Audit bool
}

// Report measures the model on sets that were read with its schema. It divides and
// orders their rows as [data.Split] does, but skips rows without a label, and groups
// and pairs without a row. If the sets are shards, it covers only this process's rows.
func (m *Model) Report(sets []*data.Set, opts ReportOptions) ([]Metrics, error) {
	parts, objectives, err := m.Divide(sets, opts)
	if err != nil || len(parts) == 0 {
		return []Metrics{}, err
	}
	return m.measureParts(parts, objectives)
}

// Overall measures the rows of all of Report's groups together. It returns nil if there are
// none, or if the objectives differ in their losses, penalties or pairs.
func (m *Model) Overall(sets []*data.Set) (*Metrics, error) {
	parts, objectives, err := m.Divide(sets, ReportOptions{})
	if err != nil || !measureAlike(objectives) {
		return nil, err
	}
	r, err := m.newReport(parts, objectives)
	if err != nil {
		return nil, err
	}
	return r.overall(), nil
}

// measureParts returns the metrics of each part, under the objective of the same index.
func (m *Model) measureParts(parts []data.Part, objectives []Objective) ([]Metrics, error) {
	r, err := m.newReport(parts, objectives)
	if err != nil {
		return nil, err
	}
	return r.each(), nil
}

// A report is some groups of rows that have been measured, at once or a block at a time.
type report struct {
	evaluator evaluator
	groups    []*group
}

// A group is one line of a report.
type group struct {
	name      string
	objective Objective
	tally     tally
}

// newReport measures each part as a group, under the objective of the same index.
func (m *Model) newReport(parts []data.Part, objectives []Objective) (r report, err error) {
	r.evaluator, err = m.newEvaluator()
	if err != nil {
		return report{}, err
	}
	for i, part := range parts {
		g := &group{name: part.Name, objective: objectives[i]}
		if err := g.add(r.evaluator, part); err != nil {
			return report{}, err
		}
		r.groups = append(r.groups, g)
	}
	return r, nil
}

// add measures more rows of the group.
func (g *group) add(e evaluator, part data.Part) error {
	rows, err := e.evaluate(g.objective, part)
	if err == nil {
		g.tally.add(e, g.objective, rows)
	}
	return err
}

// isEmpty reports whether no row was measured. The group may still have rows of unseen classes.
func (g *group) isEmpty() bool { return g.tally.sums.Rows() == 0 }

// each returns the metrics of each group, and the zero value for one that is empty.
func (r report) each() []Metrics {
	each := make([]Metrics, len(r.groups))
	for i, g := range r.groups {
		if !g.isEmpty() {
			each[i] = r.evaluator.metrics(g.name, g.objective, &g.tally)
		}
	}
	return each
}

// overall returns the metrics of the rows of all groups, of which one at least must not be empty.
// It returns nil unless their objectives measure alike.
func (r report) overall() *Metrics {
	var objectives []Objective
	var tallies []*tally
	for _, g := range r.groups {
		objectives = append(objectives, g.objective)
		tallies = append(tallies, &g.tally)
	}
	if !measureAlike(objectives) {
		return nil
	}
	return new(r.evaluator.metrics("overall", objectives[0], tallies...))
}

// measureAlike reports whether there are objectives, and all have the same loss, penalty and pair.
func measureAlike(objectives []Objective) bool {
	differs := func(o Objective) bool {
		first := objectives[0]
		return o.Loss != first.Loss || o.Lambda != first.Lambda || o.Pair != first.Pair
	}
	return len(objectives) > 0 && !slices.ContainsFunc(objectives, differs)
}
