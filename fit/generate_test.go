package fit_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
)

// A task is a table and a goal: to minimise pooled × the loss over all rows, plus (1 − pooled) × the
// largest of preference × (loss − offset).
type task struct {
	// header and cells are the table's feature columns as they are written, and names and columns
	// the features that they stand for.
	header  []string
	cells   [][]string
	names   []string
	columns [][]float64

	labels      []float64 // classes count from 0
	group       []int
	weights     []float64
	preferences []float64 // one for each group

	loss                kernels.Loss
	classes             int // 0 for a regression
	lambda, pooled      float64
	standardize, excess bool
}

// newTask returns a task without features, whose rows are in the given groups.
func newTask(loss kernels.Loss, classes int, lambda float64, group []int) *task {
	return &task{
		labels:      make([]float64, len(group)),
		group:       group,
		weights:     slices.Repeat([]float64{1}, len(group)),
		preferences: slices.Repeat([]float64{1}, slices.Max(group)+1),
		loss:        loss,
		classes:     classes,
		lambda:      lambda,
	}
}

func (p *task) String() string {
	return fmt.Sprintf("%v, λ = %g, %d rows, %d features, %d groups, pooled %g, standardize %t, excess %t",
		p.loss, p.lambda, len(p.labels), len(p.columns), len(p.preferences), p.pooled, p.standardize, p.excess)
}

func formatted(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

func (p *task) addNumbers(name string, values []float64) {
	var cells []string
	for _, v := range values {
		cells = append(cells, formatted(v))
	}
	p.header = append(p.header, name)
	p.cells = append(p.cells, cells)
	p.names = append(p.names, name)
	p.columns = append(p.columns, values)
}

// addText adds a text column, given codes that leave no number out.
func (p *task) addText(name string, codes []int) {
	cells := make([]string, len(codes))
	for level := range slices.Max(codes) + 1 {
		text := fmt.Sprintf("level_%c%c", 'a'+level/26, 'a'+level%26)
		indicator := make([]float64, len(codes))
		for i, code := range codes {
			if code == level {
				cells[i] = text
				indicator[i] = 1
			}
		}
		p.names = append(p.names, name+"="+text)
		p.columns = append(p.columns, indicator)
	}
	p.header = append(p.header, name)
	p.cells = append(p.cells, cells)
}

// sets writes the table as CSV, and reads it.
func (p *task) sets() []*data.Set {
	var text strings.Builder
	fmt.Fprintf(&text, "%s,y,g,w\n", strings.Join(p.header, ","))
	for i, y := range p.labels {
		for _, cells := range p.cells {
			fmt.Fprintf(&text, "%s,", cells[i])
		}
		fmt.Fprintf(&text, "%s,site%03d,%s\n", formatted(y), p.group[i], formatted(p.weights[i]))
	}
	opts := data.Options{Label: "y", Group: "g", Weight: "w"}
	if floats.Min(p.weights) == floats.Max(p.weights) {
		opts.Weight = ""
		opts.Drop = []string{"w"}
	}
	return []*data.Set{check.Must(data.Read(strings.NewReader(text.String()), "table.csv", opts))}
}

func (p *task) settings() fit.Settings {
	s := fit.Settings{
		Losses:      []kernels.Loss{p.loss},
		Lambdas:     []float64{p.lambda},
		Preferences: p.preferences,
		Pooled:      p.pooled,
		Standardize: p.standardize,
		Threads:     1,
	}
	if p.excess {
		s.Balance = fit.Excess
	}
	return s
}

func oneOf[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

// between draws a whole number whose logarithm is uniform.
func between(rng *rand.Rand, low, high int) int {
	return int(float64(low) * math.Pow(float64(high+1)/float64(low), rng.Float64()))
}

func rounded(v float64, digits int) float64 {
	return math.Round(v*math.Pow10(digits)) / math.Pow10(digits)
}

// uneven draws codes for up to so many levels, of which some are rare. No number is left out.
func uneven(rng *rand.Rand, rows, levels int) []int {
	odds := check.Normal(rng, levels, 0.2+1.3*rng.Float64())
	for k := range odds {
		odds[k] = math.Exp(odds[k])
	}
	floats.CumSum(odds, odds)
	codes := make([]int, rows)
	numbers := map[int]int{}
	for i := range codes {
		level, _ := slices.BinarySearch(odds, rng.Float64()*odds[levels-1])
		if _, seen := numbers[level]; !seen {
			numbers[level] = len(numbers)
		}
		codes[i] = numbers[level]
	}
	return codes
}

// units turn a normal number into an age, an income, a count, a flag, a height, a share, a year or a score.
var units = []func(z float64) float64{
	func(z float64) float64 { return math.Round(min(max(42+13*z, 18), 90)) },
	func(z float64) float64 { return math.Round(math.Exp(10.5 + 0.7*z)) },
	func(z float64) float64 { return math.Floor(math.Exp(0.7 + 0.6*z)) },
	func(z float64) float64 { return max(0, math.Copysign(1, z-0.9)) },
	func(z float64) float64 { return rounded(170+9*z, 1) },
	func(z float64) float64 { return rounded(1/(1+math.Exp(-z)), 3) },
	func(z float64) float64 { return math.Round(2012 + 5*z) },
	func(z float64) float64 { return rounded(z, 4) },
}

// drawNumbers adds correlated columns in raw units. A few are copies of others, in another unit.
func (p *task) drawNumbers(rng *rand.Rand, count int) {
	common := check.Normal(rng, len(p.labels), 1)
	for j := range count {
		values := make([]float64, len(common))
		if j > 0 && rng.Float64() < 0.06 {
			factor := oneOf(rng, 1, 12, 2.54)
			for i, v := range oneOf(rng, p.columns...) {
				values[i] = rounded(factor*v, 6)
			}
		} else {
			unit := oneOf(rng, units...)
			r := oneOf(rng, 0, 0, 0.5, 0.9, 0.99)
			for i, z := range common {
				values[i] = unit(r*z + math.Sqrt(1-r*r)*rng.NormFloat64())
			}
		}
		p.addNumbers(fmt.Sprint("x", j), values)
	}
}

// drawScores returns one output of a random linear model, in which each group has a shift of its own.
func (p *task) drawScores(rng *rand.Rand, strength float64) []float64 {
	shifts := check.Normal(rng, len(p.preferences), 0.4)
	floats.AddConst(0.7*rng.NormFloat64(), shifts)
	scores := make([]float64, len(p.labels))
	for i, g := range p.group {
		scores[i] = shifts[g]
	}
	for _, column := range p.columns {
		mean, deviation := stat.PopMeanStdDev(column, nil)
		slope := strength * rng.NormFloat64() / math.Sqrt(float64(len(p.columns))) / max(deviation, 1e-9)
		for i, v := range column {
			scores[i] += slope * (v - mean)
		}
	}
	return scores
}

// drawLabels draws them from a linear model. Every class occurs in the first rows.
func (p *task) drawLabels(rng *rand.Rand, strength float64) {
	if p.loss == kernels.LeastSquares {
		unit, offset := oneOf(rng, 1, 30, 2e4), oneOf(rng, 0.0, 5)
		for i, z := range p.drawScores(rng, strength) {
			p.labels[i] = rounded(unit*(offset+z+rng.NormFloat64()), 3)
		}
		return
	}
	if p.loss == kernels.Poisson {
		p.drawCounts(rng, strength/3)
		return
	}
	best := slices.Repeat([]float64{math.Inf(-1)}, len(p.labels))
	for k := range p.classes {
		for i, z := range p.drawScores(rng, strength) {
			if utility := z - math.Log(rng.ExpFloat64()); utility > best[i] {
				best[i] = utility
				p.labels[i] = float64(k)
			}
		}
	}
	for i := range 2 * p.classes {
		p.labels[i] = float64(i % p.classes)
	}
}

// drawCounts draws counts whose mean is from 0.1 to 1e9, or rates in a small unit.
func (p *task) drawCounts(rng *rand.Rand, strength float64) {
	level, unit := oneOf(rng, 0.1, 1, 1, 20, 1e4, 1e9), oneOf(rng, 1, 1, 1, 0.37, 1e-6)
	for i, z := range p.drawScores(rng, strength) {
		p.labels[i] = unit * distuv.Poisson{Lambda: level * math.Exp(min(z, 8)), Src: rng}.Rand()
	}
	p.labels[0] = max(p.labels[0], unit)
}

// ordinaryTask returns a problem of the kind that analysts bring.
func ordinaryTask(seed uint64, mostRows int) *task {
	return ordinaryTaskAmong(seed, mostRows, kernels.Logistic, kernels.Logistic, kernels.LeastSquares, kernels.Softmax)
}

// ordinaryTaskAmong returns such a problem with one of the losses.
func ordinaryTaskAmong(seed uint64, mostRows int, losses ...kernels.Loss) *task {
	rng := check.Rand(seed)
	rows := between(rng, 30, mostRows)
	loss := oneOf(rng, losses...)
	classes := map[kernels.Loss]int{kernels.Logistic: 2, kernels.Softmax: 3 + rng.IntN(4)}[loss]
	groups := between(rng, 1, min(200, rows/5))
	if rng.IntN(10) == 0 {
		groups = min(200, rows/5)
	}
	p := newTask(loss, classes, oneOf(rng, 0, 1e-6, 1e-3, 1e-1), uneven(rng, rows, groups))
	p.drawNumbers(rng, between(rng, 1, 40/max(1, classes/2)))
	for j := range rng.IntN(4) {
		p.addText(fmt.Sprint("t", j), uneven(rng, rows, between(rng, 2, min(rows/5, 60/max(1, classes-1)))))
	}
	p.drawLabels(rng, 0.5+2.5*rng.Float64())
	p.standardize = rng.Float64() < 0.3
	p.excess = rng.Float64() < 0.15
	if rng.Float64() < 0.2 {
		p.drawWeights(rng)
	}
	if rng.Float64() < 0.2 {
		p.pooled = oneOf(rng, 0.1, 0.25, 0.5, 0.9, 1)
	}
	if rng.Float64() < 0.15 {
		for g := range p.preferences {
			p.preferences[g] = oneOf(rng, 0.5, 1, 1, 2, 3)
		}
	}
	return p
}

func (p *task) drawWeights(rng *rand.Rand) {
	for i := range p.weights {
		p.weights[i] = rounded(math.Exp(0.6*rng.NormFloat64()), 3)
	}
}
