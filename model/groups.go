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
}

// Report measures the model on sets that were read with its schema. It divides and
// orders their rows as [data.Split] does, but passes over rows without a label, and
// groups and pairs without a row. It covers this process's rows only, even of shards.
func (m *Model) Report(sets []*data.Set, opts ReportOptions) ([]Metrics, error) {
	var labelled []*data.Set
	for _, set := range sets {
		if set.Labels != nil && slices.ContainsFunc(set.Labels.Values, func(v float64) bool { return !math.IsNaN(v) }) {
			labelled = append(labelled, &data.Set{Name: set.Name, X: set.X, Labels: set.Labels, Groups: set.Groups}) // without its peers
		}
	}
	if labelled == nil {
		return []Metrics{}, nil
	}
	parts, err := data.Split(labelled, data.SplitOptions{Pairs: m.Pairs(), Limit: opts.Limit, Lenient: true})
	if err != nil {
		return nil, err
	}
	if len(parts) == 0 {
		return nil, errors.New("no label is a class of the model's pairs")
	}
	fileEach := len(parts) == len(m.Objectives) && labelled[0].Groups == nil && m.Pairs() == nil && (m.Schema == nil || m.Schema.Group == "")
	metrics := make([]Metrics, len(parts))
	for i, part := range parts {
		fallback := 0
		if fileEach {
			fallback = i
		}
		if metrics[i], err = m.Measure(m.objectiveFor(part, fallback), part); err != nil {
			return nil, err
		}
	}
	return metrics, nil
}

// objectiveFor returns the objective that a part is measured by: the one of its name,
// else of its file's name, else of its pair, else the one at fallback.
func (m *Model) objectiveFor(part data.Part, fallback int) Objective {
	for _, matches := range []func(Objective) bool{
		func(o Objective) bool { return o.Name == part.Name },
		func(o Objective) bool { return namesFile(o.Name, part.Name) },
		func(o Objective) bool { return o.Pair == part.Pair && o.Pair != data.Pair{} },
	} {
		if i := slices.IndexFunc(m.Objectives, matches); i >= 0 {
			return m.Objectives[i]
		}
	}
	if len(m.Objectives) > 0 {
		return m.Objectives[fallback]
	}
	return Objective{Loss: kernels.Logistic, Signed: m.Classes != data.Pair{}}
}

// namesFile compares base names. In an objective's, {rank} stands for any number.
func namesFile(objective, path string) bool {
	pattern := strings.ReplaceAll(regexp.QuoteMeta(filepath.Base(objective)), `\{rank\}`, `\d+`)
	matches, _ := regexp.MatchString("^"+pattern+"$", filepath.Base(path)) // only a name that is not UTF-8 fails
	return matches || filepath.Base(objective) == filepath.Base(path)
}
