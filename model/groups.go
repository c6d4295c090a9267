package model

import (
	"errors"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/kernels"
)

// Pairs returns the different pairs of the model's objectives.
func (m *Model) Pairs() (pairs []data.Pair) {
	for _, o := range m.Objectives {
		if o.Pair != (data.Pair{}) && !slices.Contains(pairs, o.Pair) {
			pairs = append(pairs, o.Pair)
		}
	}
	return pairs
}

// ReportOptions adjusts [Model.Report]. The zero value measures every row with a label.
type ReportOptions struct {
	// Limit, if positive, keeps the first rows of each group.
	Limit int
	// Audit says that the sets are grouped by other columns than the model was, so
	// that no group is taken for one that it pooled.
	Audit bool
}

// Report measures the model on sets that were read with its schema. It divides and
// orders their rows as [data.Split] does, but passes over rows without a label, and
// groups and pairs without a row. It covers this process's rows only, even of shards.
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
	if err != nil || len(parts) == 0 || slices.ContainsFunc(objectives, func(o Objective) bool {
		return o.Loss != objectives[0].Loss || o.Lambda != objectives[0].Lambda || o.Pair != objectives[0].Pair
	}) {
		return nil, err
	}
	g, err := m.newGauge()
	if err != nil {
		return nil, err
	}
	r, err := g.measure(objectives[0], parts...)
	r.Name = "overall"
	return &r, err
}

// Divide returns the groups that [Model.Report] measures, and the objective of each.
func (m *Model) Divide(sets []*data.Set, opts ReportOptions) (parts []data.Part, objectives []Objective, err error) {
	var labelled []*data.Set
	for _, set := range sets {
		if set.Labels != nil && slices.ContainsFunc(set.Labels.Values, func(v float64) bool { return !math.IsNaN(v) }) {
			labels, _ := m.respell(set.Labels)
			labelled = append(labelled, &data.Set{Name: set.Name, X: set.X, Labels: labels, Groups: set.Groups, Weights: set.Weights}) // without its peers
		}
	}
	if labelled == nil {
		return nil, nil, nil
	}
	split := data.SplitOptions{Pairs: m.Pairs(), Limit: opts.Limit, Lenient: true}
	if !opts.Audit {
		split.Pool = m.pooledGroups()
	}
	if parts, err = data.Split(labelled, split); err != nil {
		return nil, nil, err
	}
	if len(parts) == 0 {
		return nil, nil, errors.New("no label is a class of the model's pairs")
	}
	fileEach := len(parts) == len(m.Objectives) && labelled[0].Groups == nil && m.Pairs() == nil && (m.Schema == nil || m.Schema.GroupColumns() == nil)
	index := newDirectory(m.Objectives)
	for i, part := range parts {
		o := Objective{Loss: kernels.Logistic, Signed: m.Classes != data.Pair{}}
		switch at, found := index.find(part); {
		case found:
			o = m.Objectives[at]
		case fileEach:
			o = m.Objectives[i]
		case len(m.Objectives) > 0:
			o = m.Objectives[0]
		}
		objectives = append(objectives, o)
	}
	return parts, objectives, nil
}

// pooledGroups returns a test for the groups that have no objective of their own, or nil
// if the model pooled none.
func (m *Model) pooledGroups() func(group string) bool {
	own := map[string]bool{}
	for _, o := range m.Objectives {
		own[groupKey(strings.TrimSuffix(o.Name, " "+o.Pair.Positive+":"+o.Pair.Negative))] = true
	}
	if m.Settings.MinRows == 0 || !own[data.Other] {
		return nil
	}
	return func(group string) bool { return !own[groupKey(group)] }
}

// A directory holds the index of the first objective of each name, file and pair.
type directory struct {
	names, keys, files map[string]int
	pairs              map[data.Pair]int
	shards             []shardName
}

// A shardName is an objective's base name in which {rank} stands for any number.
type shardName struct {
	pattern   *regexp.Regexp
	objective int
}

func newDirectory(objectives []Objective) directory {
	d := directory{names: map[string]int{}, keys: map[string]int{}, files: map[string]int{}, pairs: map[data.Pair]int{}}
	for i, o := range slices.Backward(objectives) {
		base := filepath.Base(o.Name)
		d.names[o.Name], d.keys[objectiveKey(o.Name, o.Pair)], d.files[base], d.pairs[o.Pair] = i, i, i, i
		if !strings.Contains(base, "{rank}") {
			continue
		}
		// Only a name that is not UTF-8 fails.
		if pattern, err := regexp.Compile("^" + strings.ReplaceAll(regexp.QuoteMeta(base), `\{rank\}`, `\d+`) + "$"); err == nil {
			d.shards = append(d.shards, shardName{pattern, i})
		}
	}
	return d
}

// find returns the objective that a part is measured by: the one of its name in any spelling, else of
// its file's name, else of its pair.
func (d directory) find(part data.Part) (objective int, found bool) {
	if i, ok := d.names[part.Name]; ok {
		return i, true
	}
	if i, ok := d.keys[objectiveKey(part.Name, part.Pair)]; ok {
		return i, true
	}
	base := filepath.Base(part.Name)
	if i, ok := d.files[base]; ok {
		return i, true
	}
	for _, shard := range slices.Backward(d.shards) {
		if shard.pattern.MatchString(base) {
			return shard.objective, true
		}
	}
	i, ok := d.pairs[part.Pair]
	return i, ok && part.Pair != data.Pair{}
}
