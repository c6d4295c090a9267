package model

import (
	"cmp"
	"errors"
	"fmt"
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
	outputs []Class   // with the coefficients over DivideBy
	means   []float64 // what stands in for each missing feature, or NaN; nil if nothing does
	columns []column
	names   map[string]bool // of the schema's columns, in every role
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
	p := &Predictor{outputs: m.stored()}
	for k, output := range p.outputs {
		p.outputs[k].Coefficients = slices.Clone(output.Coefficients)
	}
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

// Score returns the score of a row that has one number for each of [Model.Features]. A
// positive score predicts the class +1. NaN is a missing number: it takes its column's
// mean if the model was fitted that way, and otherwise makes the score NaN. Score panics
// if the row has another length, or the model is a softmax one.
func (p *Predictor) Score(row []float64) float64 {
	if len(p.outputs) > 1 {
		panic("model: " + errSoftmax.Error())
	}
	return p.score(row, &p.outputs[0])
}

func (p *Predictor) score(row []float64, output *Class) float64 {
	if len(row) != len(output.Coefficients) {
		panic(fmt.Sprintf("model: the row has %d features, but the model has %d", len(row), len(output.Coefficients)))
	}
	score := floats.Dot(row, output.Coefficients)
	if math.IsNaN(score) && p.means != nil {
		score = 0
		for j, v := range row {
			if math.IsNaN(v) {
				v = p.means[j]
			}
			score += v * output.Coefficients[j]
		}
	}
	return score + output.Intercept
}

// Classify writes the probability of each class of a softmax model, in the order of its
// PerClass, and returns the place of the likeliest. The row is as for [Predictor.Score]. If
// a score is NaN or overflows, it returns −1 and the probabilities are NaN. It panics if a length
// is wrong, or the model is no softmax one.
func (p *Predictor) Classify(probabilities, row []float64) (class int) {
	p.checkClasses(probabilities)
	for k := range p.outputs {
		probabilities[k] = p.score(row, &p.outputs[k])
	}
	if vec.FirstNonFinite(probabilities) >= 0 {
		vec.Fill(probabilities, math.NaN())
		return -1
	}
	softmax(probabilities)
	return floats.MaxIdx(probabilities)
}

// ClassifyRecord is [Predictor.Classify] for a record, which is as for [Predictor.ScoreRecord].
// A model of one score gives an error.
func (p *Predictor) ClassifyRecord(probabilities []float64, record map[string]string) (class int, err error) {
	if len(p.outputs) == 1 {
		return 0, errors.New("the model is no softmax one, and has a single score")
	}
	p.checkClasses(probabilities)
	if err := p.scoreRecord(probabilities, record); err != nil {
		return 0, err
	}
	softmax(probabilities)
	return floats.MaxIdx(probabilities), nil
}

func (p *Predictor) checkClasses(probabilities []float64) {
	if len(p.outputs) == 1 || len(probabilities) != len(p.outputs) {
		panic(fmt.Sprintf("model: room for %d probabilities, but the model has %d scores; Classify needs a softmax model, and one for each class", len(probabilities), len(p.outputs)))
	}
}

// ScoreRecord returns the score of a row whose values are given by column name, as text,
// the way a file has them. Names and levels are matched as a file's are. Columns that the
// model does not use are ignored, and a level that it has not seen has no effect. A column
// that is absent is an error, unless the model was fitted on LIBSVM files, where it is 0.
// A softmax model gives an error; see [Predictor.ClassifyRecord].
func (p *Predictor) ScoreRecord(record map[string]string) (float64, error) {
	if len(p.outputs) > 1 {
		return 0, errSoftmax
	}
	var score [1]float64
	if err := p.scoreRecord(score[:], record); err != nil {
		return 0, err
	}
	return score[0], nil
}

func (p *Predictor) scoreRecord(scores []float64, record map[string]string) error {
	for k := range scores {
		scores[k] = p.outputs[k].Intercept
	}
	for j, v := range p.values(record) {
		if j < 0 {
			return p.refusal(record, -j-1)
		}
		for k := range scores {
			scores[k] += v * p.outputs[k].Coefficients[j]
		}
	}
	if vec.FirstNonFinite(scores) >= 0 {
		return errors.New("the score overflows: the record's numbers are too large")
	}
	return nil
}
