package model

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/cell"
	"github.com/asmop-go/asmop/internal/vec"
)

// A Predictor scores one row at a time, as [Model.Scores] does many, to rounding. It is
// safe to share between goroutines and allocates nothing. Later changes to its model do
// not reach it. The zero value is not usable.
type Predictor struct {
	weights   []float64 // the coefficients over DivideBy
	intercept float64
	means     []float64 // what stands in for each missing feature, or NaN; nil if nothing does
	columns   []column
	names     map[string]bool // of the schema's columns, in every role
	// byIndex finds the columns of a LIBSVM model, whose records leave out the zeros.
	byIndex map[string]int
}

// A column is a field of the model's schema.
type column struct {
	name    string
	twins   []string     // the schema's other names that differ from it only in letter case
	feature int          // of a number
	levels  *cell.Levels // the features of a text column; nil for a number
}

// Predictor returns the model's predictor.
func (m *Model) Predictor() (*Predictor, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	p := &Predictor{weights: slices.Clone(m.weights()), intercept: m.Intercept}
	schema := cmp.Or(m.Schema, &data.Schema{})
	fields := schema.Fields
	if fields == nil {
		for _, name := range m.Features() {
			fields = append(fields, data.Field{Name: name})
		}
	}
	feature := 0
	for _, field := range fields {
		c := column{name: field.Name, feature: feature}
		if len(field.Levels) > 0 {
			c.levels = cell.NewLevels(field.Levels, feature)
		}
		p.columns, feature = append(p.columns, c), feature+max(1, len(field.Levels))
	}
	if schema.Named {
		p.findTwins(schema)
	}
	if schema.Missing == data.MissingMean {
		p.means = slices.Repeat([]float64{math.NaN()}, feature)
		for _, c := range p.columns {
			if mean, ok := schema.Means[c.name]; ok {
				p.means[c.feature] = mean
			}
		}
	}
	if schema.LIBSVM {
		p.byIndex = make(map[string]int, len(p.columns))
		for j, c := range p.columns {
			p.byIndex[c.name] = j
		}
	}
	return p, nil
}

func (p *Predictor) findTwins(s *data.Schema) {
	names := slices.Concat([]string{s.Label, s.Weight}, s.GroupColumns(), s.Drop)
	for _, c := range p.columns {
		names = append(names, c.name)
	}
	p.names = make(map[string]bool, len(names))
	spellings := map[string][]string{}
	for _, name := range names {
		p.names[name], spellings[strings.ToLower(name)] = true, append(spellings[strings.ToLower(name)], name)
	}
	for k, c := range p.columns {
		p.columns[k].twins = slices.DeleteFunc(slices.Clone(spellings[strings.ToLower(c.name)]), func(name string) bool { return name == c.name })
	}
}

// Score returns the score of a row that has one number for each of [Model.Features]. A
// positive score predicts the class +1. NaN is a missing number: it takes its column's
// mean if the model was fitted that way, and otherwise makes the score NaN. Score panics
// if the row has another length.
func (p *Predictor) Score(row []float64) float64 {
	if len(row) != len(p.weights) {
		panic(fmt.Sprintf("model: the row has %d features, but the model has %d", len(row), len(p.weights)))
	}
	score := floats.Dot(row, p.weights)
	if math.IsNaN(score) && p.means != nil {
		score = 0
		for j, v := range row {
			if math.IsNaN(v) {
				v = p.means[j]
			}
			score += v * p.weights[j]
		}
	}
	return score + p.intercept
}

// ScoreRecord returns the score of a row whose values are given by column name, as text,
// the way a file has them. Names and levels are matched as a file's are. Columns that the model does not use are ignored, and a level
// that it has not seen has no effect. A column that is absent is an error, unless the
// model was fitted on LIBSVM files, where it is 0.
func (p *Predictor) ScoreRecord(record map[string]string) (float64, error) {
	score := p.intercept
	for j, v := range p.values(record) {
		if j < 0 {
			return 0, p.refusal(record, -j-1)
		}
		score += v * p.weights[j]
	}
	if !vec.Finite(score) {
		return 0, errors.New("the score overflows: the record's numbers are too large")
	}
	return score, nil
}

// values yields a record's features with their values. For a column k that it cannot
// read, it yields the feature −k−1.
func (p *Predictor) values(record map[string]string) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		if p.byIndex != nil {
			for name, text := range record {
				if k, ok := p.byIndex[name]; ok && !yield(p.read(k, text)) {
					return
				}
			}
			return
		}
		for k := range p.columns {
			j, v := -k-1, 0.0
			text, ok := record[p.columns[k].name]
			if !ok {
				text, ok = p.inOtherCase(record, k)
			}
			if ok {
				j, v = p.read(k, text)
			}
			if !yield(j, v) {
				return
			}
		}
	}
}

// inOtherCase returns the value whose name is that of column k in another letter case, unless
// that leaves a choice.
func (p *Predictor) inOtherCase(record map[string]string, k int) (text string, ok bool) {
	found := 0
	for name, value := range record {
		if strings.EqualFold(name, p.columns[k].name) && !p.names[name] {
			text, found = value, found+1
		}
	}
	for _, twin := range p.columns[k].twins {
		if _, present := record[twin]; !present {
			return "", false
		}
	}
	return text, found == 1
}

// read returns the feature that column k's text sets, and its value.
func (p *Predictor) read(k int, text string) (feature int, value float64) {
	c := &p.columns[k]
	if c.levels != nil {
		j, ok := c.levels.Find(text)
		if !ok {
			return 0, 0
		}
		return int(j), 1
	}
	v, ok := cell.AsNumber(text)
	if !ok {
		text = cell.Normalize(text)
		v, ok = cell.AsNumber(text)
	}
	switch {
	case ok:
	case cell.IsMissing(text):
		if ok = p.means != nil; ok {
			v = p.means[c.feature]
		}
	default:
		v, ok = cell.Notation{Decimal: '.'}.Parse(text)
	}
	if !ok {
		return -k - 1, 0
	}
	return c.feature, v
}

func (p *Predictor) refusal(record map[string]string, k int) error {
	name := p.columns[k].name
	text, ok := record[name]
	if !ok {
		text, ok = p.inOtherCase(record, k)
	}
	switch {
	case !ok:
		return fmt.Errorf("the record lacks the model's column %q", name)
	case cell.IsMissing(cell.Normalize(text)):
		return fmt.Errorf("the number in column %q is missing, and the model holds no means to put in", name)
	default:
		return fmt.Errorf("column %q: %.60q is not a number, as the model needs", name, text)
	}
}
