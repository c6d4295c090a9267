package model

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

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
	// byIndex finds the columns of a LIBSVM model, whose records leave out the zeros.
	byIndex map[string]int
}

// A column is a field of the model's schema.
type column struct {
	name    string
	feature int         // of a number
	levels  *cell.Index // the features of a text column; nil for a number
}

// Predictor returns the model's predictor.
func (m *Model) Predictor() (*Predictor, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	p := &Predictor{weights: m.weights(), intercept: m.Intercept}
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
			c.levels = &cell.Index{}
		}
		for n, level := range field.Levels {
			c.levels.Add(level, int32(feature+n))
		}
		p.columns, feature = append(p.columns, c), feature+max(1, len(field.Levels))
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
// the way a file has them. Columns that the model does not use are ignored, and a level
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
			if text, ok := record[p.columns[k].name]; ok {
				j, v = p.read(k, text)
			}
			if !yield(j, v) {
				return
			}
		}
	}
}

// read returns the feature that column k's text sets, and its value.
func (p *Predictor) read(k int, text string) (feature int, value float64) {
	c := &p.columns[k]
	if c.levels != nil {
		j, ok := c.levels.Find(text)
		if !ok {
			j, ok = c.levels.Find(cell.Normalize(text))
		}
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
	switch text, ok := record[name]; {
	case !ok:
		return fmt.Errorf("the record lacks the model's column %q", name)
	case cell.IsMissing(cell.Normalize(text)):
		return fmt.Errorf("the number in column %q is missing, and the model holds no means to put in", name)
	default:
		return fmt.Errorf("column %q: %.60q is not a number, as the model needs", name, text)
	}
}
