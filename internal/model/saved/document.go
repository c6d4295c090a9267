package saved

import (
	"cmp"
	"slices"

	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/internal/model/schema"
)

const formatName = "asmop-model"

// newestVersion returns the file's newest version. Every older one stays readable.
func newestVersion() int {
	version := 4 // the newest that adds a field
	for id := range loss.Count {
		version = max(version, loss.Of(id).Version)
	}
	return version
}

// version returns the oldest version that can hold the model, so that as many releases as
// possible can read it.
func (m *Model) version() int {
	version := m.versionOfFields()
	for _, o := range m.Objectives {
		version = max(version, loss.Of(o.Loss).Version)
	}
	return version
}

func (m *Model) versionOfFields() int {
	s := cmp.Or(m.Schema, &schema.Schema{})
	switch {
	case m.Settings.EqualGroups, m.Settings.Select != "", m.Settings.L1 != 0, s.Vectors != nil, s.TextLabels,
		len(m.Effects) > 0, slices.ContainsFunc(m.Front, func(p Point) bool { return len(p.Effects) > 0 }),
		slices.ContainsFunc(s.Fields, func(f schema.Field) bool { return f.Kind != "" || f.Unit != "" }):
		return 4
	case len(m.PerClass) > 0:
		return 3
	case m.Settings.Pooled != 0, m.Settings.MinRows != 0,
		s.Groups != nil, s.Weight != "", s.LIBSVM && s.Fields != nil,
		m.Classes.Negative == OtherClass:
		return 2
	}
	return 1
}

type header struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

// file is the JSON document.
type file struct {
	header
	*Model
	// Numbers are pointers, to tell an absent or null one from zero.
	Intercept *float64 `json:"intercept"`
	// Used is nil unless the arrays leave out unused features; see unused.go.
	Used         []int         `json:"used,omitempty"`
	Coefficients []coefficient `json:"coefficients"`
}

const coefficientsKey = "coefficients"

type coefficient struct {
	Name  string   `json:"name"`
	Value *float64 `json:"value"`
}
