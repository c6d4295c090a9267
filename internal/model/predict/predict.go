// Package predict scores one row at a time, without allocating. It is what packages score and model
// wrap, so it needs only the standard library. Whole matrices are scored by the kernels instead.
package predict

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/asmop-go/asmop/internal/model/features"
	"github.com/asmop-go/asmop/internal/model/head"
	"github.com/asmop-go/asmop/internal/model/saved"
	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// A Scorer is a model in the form that scores quickly. Goroutines may share it.
type Scorer struct {
	// outputs has the coefficients divided by DivideBy, so that they apply to a row as it comes.
	outputs []saved.Class
	names   features.Names
	head    *head.Head
	// means holds what replaces a missing value of each feature, or NaN for a feature without
	// a mean. It is nil unless the model was fitted with means.
	means []float64

	// listed holds the schema's fields. It is nil if the features are only numbered.
	listed []column
	// columns returns listed, or else a column for each numbered feature. Those may be millions,
	// so they are made at the first need.
	columns     func() []column
	textColumns int
	// schemaNames holds the names of the schema's columns of every role, if it has a header.
	schemaNames map[string]bool
	// vectors holds the length of each vector, and namesPastVectors the name of the element after its last,
	// which no record may have.
	vectors          map[string]int
	namesPastVectors []string
	// findLIBSVMIndex is set for a LIBSVM model. It maps a feature's index, as text, to its place among the columns.
	findLIBSVMIndex func(name string) (place int, ok bool)
}

// New checks a model, and returns its scorer. Later changes to the model do not reach it.
func New(m *saved.Model) (*Scorer, error) {
	if err := m.Check(); err != nil {
		return nil, err
	}
	s := &Scorer{names: m.Names(), head: m.Head()}
	scale := 1 / cmp.Or(m.DivideBy, 1)
	for _, output := range m.Outputs() {
		output.Coefficients = slices.Clone(output.Coefficients)
		for j := range output.Coefficients {
			output.Coefficients[j] *= scale
		}
		s.outputs = append(s.outputs, output)
	}
	fitted := cmp.Or(m.Schema, &schema.Schema{})
	s.setColumns(fitted)
	if fitted.Missing == schema.MissingMean {
		s.setMeans(fitted.Means)
	}
	return s, nil
}

// setColumns sets all that finds a column's values.
func (s *Scorer) setColumns(schema *schema.Schema) {
	feature := 0
	for _, field := range schema.Fields {
		c := column{name: field.Name, feature: feature, measure: cell.Measure{Kind: field.Kind, Unit: field.Unit}}
		if len(field.Levels) > 0 {
			c.levels = cell.NewLevels(field.Levels, feature)
			c.levelCount = len(field.Levels)
			s.textColumns++
		}
		s.listed = append(s.listed, c)
		feature += field.Width()
	}
	s.columns = sync.OnceValue(func() []column {
		if s.listed != nil {
			return s.listed
		}
		numbered := make([]column, s.names.Len())
		for j := range numbered {
			numbered[j] = column{name: s.names.At(j), feature: j}
		}
		return numbered
	})
	s.vectors = maps.Clone(schema.Vectors)
	for _, vector := range slices.Sorted(maps.Keys(s.vectors)) {
		s.namesPastVectors = append(s.namesPastVectors, cell.ElementName(vector, s.vectors[vector]+1))
	}
	if schema.Named {
		s.findCaseVariants(schema)
	}
	if schema.LIBSVM {
		s.findLIBSVMIndex = s.columnFinder()
	}
}

// columnFinder returns a function that gives the place of a named column.
func (s *Scorer) columnFinder() func(name string) (place int, ok bool) {
	if s.listed == nil {
		return s.names.Finder()
	}
	names := make([]string, len(s.listed))
	for k, c := range s.listed {
		names[k] = c.name
	}
	return features.Listed(names).Finder()
}

// setMeans takes the columns' means, by their names.
func (s *Scorer) setMeans(means map[string]float64) {
	s.means = slices.Repeat([]float64{math.NaN()}, s.names.Len())
	find := s.columnFinder()
	for name, mean := range means {
		k, ok := find(name)
		switch {
		case ok && s.listed != nil:
			s.means[s.listed[k].feature] = mean
		case ok:
			s.means[k] = mean
		}
	}
}

// Outputs returns the number of a row's scores.
func (s *Scorer) Outputs() int { return len(s.outputs) }

// Names returns the features' names.
func (s *Scorer) Names() features.Names { return s.names }

// Head returns what the scores mean.
func (s *Scorer) Head() *head.Head { return s.head }

// TextColumns returns the number of columns that have levels.
func (s *Scorer) TextColumns() int { return s.textColumns }
