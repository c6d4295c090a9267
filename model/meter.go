package model

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/kernels"
)

// MeterOptions adjusts a [Meter]. The zero value suits a single file.
type MeterOptions struct {
	ReportOptions
	// Files is the number of files that the blocks come from. Zero means 1.
	Files int
	// Cutoff is the score above which a row is predicted to be positive. It moves the accuracy
	// and the rates, and neither the loss nor the AUC.
	Cutoff float64
}

// A Meter measures a model on the blocks of [data.Stream], as [Model.Report] does on whole sets.
// It keeps 16 bytes for each labelled row of two classes, for the AUC, and otherwise only sums.
//
// Unlike Report, it accepts labels that are none of the model's classes; see [Metrics.UnseenRows].
type Meter struct {
	e       evaluator
	options MeterOptions
	divider divider

	groups map[meterKey]*meteredGroup
	// hasGroups has the files in which some row has a group. Their rows without one count for none.
	hasGroups map[int]bool
	// samples has, for each block that brought a new group, a set with one row of each of its
	// groups. Splitting these gives the order of the groups.
	samples  []*data.Set
	labelled bool
	unseen   unseenClasses
	warnings []string // from LabelWarnings
	err      error    // the first
}

// A meterKey identifies one line of the report.
type meterKey struct {
	name string
	// file is the index of the file whose rows have no groups, or −1 for a group, which spans files.
	file int
}

// A meteredGroup is a group, with what decides its place in the report.
type meteredGroup struct {
	group
	file int // as in its meterKey
	pair data.Pair
}

// NewMeter returns a meter without rows. The model must not change while it is in use.
func (m *Model) NewMeter(opts MeterOptions) (*Meter, error) {
	e, err := m.newEvaluator()
	if err != nil {
		return nil, err
	}
	e.cutoff = opts.Cutoff
	return &Meter{
		e:         e,
		options:   opts,
		divider:   m.newDivider(opts.ReportOptions),
		groups:    map[meterKey]*meteredGroup{},
		hasGroups: map[int]bool{},
	}, nil
}

// Add measures a block's labelled rows. An error is kept for Report, so that rows can still be
// scored where they cannot be measured.
func (t *Meter) Add(b data.Block) {
	if t.err == nil {
		t.err = t.add(b)
	}
}

func (t *Meter) add(b data.Block) error {
	sets, err := t.e.labelledSets([]*data.Set{b.Set})
	if err != nil {
		return fmt.Errorf("a block: %w", err)
	}
	t.hasGroups[b.File] = t.hasGroups[b.File] || b.Groups != nil
	if sets == nil {
		return nil
	}
	t.labelled = true
	for _, warning := range t.e.LabelWarnings([]*data.Set{b.Set}) {
		if !slices.Contains(t.warnings, warning) {
			t.warnings = append(t.warnings, warning)
		}
	}
	parts, err := data.Split(sets, t.divider.split)
	if err != nil {
		return err
	}
	known := len(t.groups)
	for _, part := range parts {
		if err := t.addPart(t.groupOf(b, part), part); err != nil {
			return err
		}
	}
	if len(t.groups) > known && b.Groups != nil {
		return t.addSample(b.Groups)
	}
	return nil
}

// groupOf returns the group of a part of a block, and makes it if it is new.
func (t *Meter) groupOf(b data.Block, part data.Part) *meteredGroup {
	key := meterKey{name: part.Name, file: -1}
	position := -1
	// Pairs pool the rows of all files, unless those are rows without a group among others with one.
	if b.Groups == nil && (part.Pair == data.Pair{} || t.hasGroups[b.File]) {
		key.file = b.File
		if max(1, t.options.Files) == len(t.e.Objectives) {
			position = b.File
		}
	}
	if t.groups[key] == nil {
		t.groups[key] = &meteredGroup{group: group{name: part.Name, objective: t.divider.objective(part, position)}, file: key.file, pair: part.Pair}
	}
	return t.groups[key]
}

// addPart adds a part's rows to its group, as far as the limit allows.
func (t *Meter) addPart(g *meteredGroup, part data.Part) (err error) {
	rows, _ := part.X.Dims()
	if room := t.options.Limit - g.tally.sums.Rows() - g.tally.unseenRows; t.options.Limit > 0 && room < rows {
		if room == 0 {
			return nil
		}
		part, err = withoutRows(part, func(row int) bool { return row >= room })
		if err != nil {
			return err
		}
	}
	part, err = t.withoutUnseen(g, part)
	if err != nil {
		return err
	}
	return g.add(t.e, part)
}

// withoutRows returns the part without the rows for which leaveOut is true.
func withoutRows(part data.Part, leaveOut func(row int) bool) (data.Part, error) {
	rest, _, err := data.HoldOut([]data.Part{part}, func(_, row int) bool { return leaveOut(row) })
	if err != nil {
		return data.Part{}, err
	}
	return rest[0], nil
}

// addSample remembers one row of each of a block's groups, without its features.
func (t *Meter) addSample(groups *data.Column) error {
	distinct := *groups
	values := slices.DeleteFunc(slices.Clone(groups.Values), math.IsNaN)
	slices.Sort(values)
	distinct.Values = slices.Clone(slices.Compact(values))
	x, err := kernels.NewDense(len(distinct.Values), 1, make([]uint8, len(distinct.Values)))
	t.samples = append(t.samples, &data.Set{X: x, Groups: &distinct})
	return err
}

// sortedGroups returns the groups in the order of [data.Split].
func (t *Meter) sortedGroups() ([]*meteredGroup, error) {
	places := map[string]int{} // from 1, so that whole files come first
	if t.samples != nil {
		parts, err := data.Split(t.samples, data.SplitOptions{Pool: t.divider.split.Pool})
		if err != nil {
			return nil, err
		}
		for i, part := range parts {
			places[part.Name] = i + 1
		}
	}
	place := func(g *meteredGroup) int {
		if g.file >= 0 {
			return 0
		}
		return places[strings.TrimSuffix(g.name, pairSuffix(g.pair))]
	}
	pairs := t.divider.split.Pairs
	groups := slices.SortedFunc(maps.Values(t.groups), func(a, b *meteredGroup) int {
		return cmp.Or(place(a)-place(b), a.file-b.file, slices.Index(pairs, a.pair)-slices.Index(pairs, b.pair), cmp.Compare(a.name, b.name))
	})
	return slices.DeleteFunc(groups, func(g *meteredGroup) bool { return t.hasGroups[g.file] }), nil
}

// Report returns the metrics of each group, and of all their rows together. overall is nil if
// there are no groups, or if their objectives differ in their losses, penalties or pairs.
func (t *Meter) Report() (groups []Metrics, overall *Metrics, err error) {
	sorted, err := t.sortedGroups()
	if err := cmp.Or(t.err, err); err != nil {
		return nil, nil, err
	}
	if t.labelled && len(sorted) == 0 {
		return nil, nil, errNoPair
	}
	r := report{evaluator: t.e}
	for _, g := range sorted {
		r.groups = append(r.groups, &g.group)
	}
	groups = slices.DeleteFunc(r.each(), func(m Metrics) bool { return m.Rows == 0 })
	if len(groups) == 0 {
		return groups, nil, t.unseen.err
	}
	return groups, r.overall(), nil
}

var errNoPair = errors.New("no label is a class of the model's pairs")

// Warnings describes the labels that were taken for a class that they do not quite spell, and
// those that are no class of the model.
func (t *Meter) Warnings() []string {
	if t.unseen.rows == 0 {
		return t.warnings
	}
	warning := fmt.Sprintf("%v; such rows count as wrong in the accuracy, and not at all in the other figures", t.unseen)
	for _, g := range t.groups {
		if g.isEmpty() {
			warning += "; a group that has no others is not listed"
			break
		}
	}
	return append(slices.Clone(t.warnings), warning)
}
