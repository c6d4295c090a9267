// Package effects computes each column's effect: the standard deviation, over the training rows, of
// what it adds to the score.
//
// For a number that follows from the feature's sum and sum of squares, and for text from the sums
// of its indicators. Neither depends on the model, so one pass serves all classes and all points of a
// front. A vector's elements are correlated, so the same pass sums its contribution row by row.
package effects

import (
	"math"
	"slices"

	"github.com/asmop-go/asmop/fit/internal/ranks"
	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/compute/team"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/model/bulk"
	"github.com/asmop-go/asmop/internal/model/features"
	"github.com/asmop-go/asmop/internal/model/metrics"
	"github.com/asmop-go/asmop/model"
)

const (
	// mostEffects is how many columns a model ranks. Nobody reads further, and the effects of half a
	// million sparse features would double the model's file.
	mostEffects = 10_000
	// leastVariance is the share of a feature's mean square below which its variance has lost over
	// half its digits in their subtraction. Such a column is measured again, row by row.
	leastVariance = 1e-8
)

// Data is what models were trained on.
type Data struct {
	Rows    []Rows // the local ones, each once
	Columns features.Columns
	Whole   ranks.Whole
	// LargestWeight is the largest total weight of an objective's rows, in the whole data.
	LargestWeight float64
	Threads       int
}

// Rows are some rows of one matrix. Nil weights are all 1.
type Rows struct {
	X       *matrix.Matrix
	Weights []float64
}

func (w Rows) slice(from, to int) Rows {
	w.X = w.X.Slice(from, to)
	if w.Weights != nil {
		w.Weights = w.Weights[from:to]
	}
	return w
}

// Measure gives their effects to one model or more, which differ only in their coefficients.
func Measure(d Data, models ...*model.Model) (err error) {
	s := columnVariances{columns: d.Columns, threads: d.Threads}
	for _, m := range models {
		for _, class := range m.Outputs() {
			s.outputs = append(s.outputs, bulk.NewOutput(class.Coefficients, 0, m.DivideBy).Coefficients)
		}
	}
	vectors := s.columns.Vectors()
	first := s.scanOf(vectors)
	first.sums = len(vectors) < s.columns.Len()
	first.squares = first.sums
	first.bareIndicators = models[0].Schema == nil || models[0].Schema.Fields == nil
	s.totals, err = first.run(d)
	if err != nil {
		return err
	}
	s.record(vectors, s.totals)
	if doubtful := s.doubtfulColumns(); len(doubtful) > 0 {
		again, err := s.scanOf(doubtful).run(d)
		if err != nil {
			return err
		}
		s.record(doubtful, again)
	}

	classes := len(s.outputs) / len(models)
	effects := perFeature(s.columns.Len(), elementsIn(d.Rows))
	for k, m := range models {
		s.writeEffects(effects, k*classes, (k+1)*classes)
		m.Effects = largestEffects(effects, &s.columns)
	}
	return nil
}

// columnVariances hold what the variance of each column's contribution to each output follows from.
type columnVariances struct {
	columns features.Columns
	outputs [][]float64 // coefficients, for the features as the matrices hold them
	threads int

	totals *totals
	// byRow holds the variance for each output, for the columns that were measured row by row.
	byRow map[int][]float64
}

// scanOf returns the scan that measures some columns row by row.
func (s *columnVariances) scanOf(columns []int) scan {
	sc := scan{outputs: s.outputs}
	for _, i := range columns {
		c := s.columns.At(i)
		sc.ranges = append(sc.ranges, matrix.Range{From: c.From, To: c.To})
	}
	return sc
}

// record keeps what the scan of some columns has found.
func (s *columnVariances) record(columns []int, t *totals) {
	if s.byRow == nil {
		s.byRow = map[int][]float64{}
	}
	for at, m := range t.contributions {
		i := columns[at%len(columns)]
		s.byRow[i] = append(s.byRow[i], m.Squares/m.Count)
	}
}

// featureVariance returns the variance of feature j. It fails if the sums do not determine it: if the
// feature is nearly constant, or its squares overflow.
func (t *totals) featureVariance(j int) (variance float64, ok bool) {
	perWeight := 1 / t.weight
	mean, meanSquare := t.sums[j]*perWeight, t.squares[j]*perWeight
	variance = meanSquare - mean*mean
	return variance, variance >= leastVariance*meanSquare && vec.Finite(meanSquare)
}

// doubtfulColumns returns the columns of numbers whose variance the sums do not determine.
func (s *columnVariances) doubtfulColumns() []int {
	bySpan := make([][]int, team.Spans(s.columns.Len()))
	team.EachSpan(s.columns.Len(), s.threads, func(span, from, to int) {
		for i := from; i < to; i++ {
			c := s.columns.At(i)
			if c.Shape != features.Number {
				continue
			}
			if _, ok := s.totals.featureVariance(c.From); !ok {
				bySpan[span] = append(bySpan[span], i)
			}
		}
	})
	return slices.Concat(bySpan...)
}

// writeEffects writes each column's effect on the model that has the outputs from first up to end.
func (s *columnVariances) writeEffects(effects []float64, first, end int) {
	outputs := s.outputs[first:end]
	perOutput := 1 / float64(len(outputs))
	team.EachSpan(len(effects), s.threads, func(_, from, to int) {
		for i := from; i < to; i++ {
			sum := 0.0
			switch c := s.columns.At(i); c.Shape {
			case features.Number:
				variance, _ := s.totals.featureVariance(c.From)
				for _, coefficients := range outputs {
					sum += coefficients[c.From] * variance * coefficients[c.From]
				}
			case features.Text:
				for _, coefficients := range outputs {
					sum += levelsVariance(coefficients[c.From:c.To], s.totals.sums[c.From:c.To], s.totals.weight)
				}
			case features.Vector: // it is in byRow
			}
			if sum != 0 || effects[i] != 0 { // pages of zeros that are never written take no memory
				effects[i] = math.Sqrt(sum * perOutput)
			}
		}
	})
	for i, variances := range s.byRow {
		effects[i] = math.Sqrt(vec.Sum(variances[first:end]) * perOutput)
	}
}

// levelsVariance returns the variance of a text column's contribution, given the weight of the rows
// at each level and of all rows. A row at none of the levels contributes 0.
func levelsVariance(coefficients, levelWeights []float64, weight float64) float64 {
	const rounding = 1e-12 // the share by which two sums of the same weights may differ
	var m metrics.Moments
	for level, c := range coefficients {
		m.Merge(metrics.Moments{Count: levelWeights[level], Mean: c})
	}
	if rest := weight - m.Count; rest > rounding*weight {
		m.Merge(metrics.Moments{Count: rest})
	}
	return m.Squares / m.Count
}

// largestEffects returns the largest effects with their columns' names. It returns nil if one has
// overflowed, which takes a contribution of over 1e154 to a score.
func largestEffects(effects []float64, columns *features.Columns) []model.Effect {
	if vec.FirstNonFinite(effects) >= 0 {
		return nil
	}
	order := candidates(effects)
	if len(order) == 0 {
		return nil
	}
	vec.SelectLargest(order, effects, mostEffects)
	ranked := make([]model.Effect, min(len(order), mostEffects))
	for k := range ranked {
		ranked[k] = model.Effect{Name: columns.Name(order[k]), Effect: effects[order[k]]}
	}
	return ranked
}

// candidates returns indices among which are those of the mostEffects largest effects. Counting
// the effects by their leading bits finds a bound far sooner than comparing them would. If there
// is no room for all columns, those without any effect are left out.
func candidates(effects []float64) []int {
	const bucketBits = 15 // the exponent, and four bits of the fraction
	if len(effects) <= mostEffects {
		return vec.Range(len(effects))
	}
	bucketOf := func(effect float64) uint64 { return math.Float64bits(effect) << 1 >> (64 - bucketBits) }
	counts := new([1 << bucketBits]int32)
	for _, effect := range effects {
		if effect > 0 {
			counts[bucketOf(effect)]++
		}
	}
	lowest, count := uint64(len(counts)), 0
	for count < mostEffects && lowest > 0 {
		lowest--
		count += int(counts[lowest])
	}
	indices := make([]int, 0, count)
	for i, effect := range effects {
		if bucketOf(effect) >= lowest && effect > 0 {
			indices = append(indices, i)
		}
	}
	return indices
}
