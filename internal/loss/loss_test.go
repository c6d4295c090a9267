package loss

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-13*math.Abs(want) }

// eachOfOneScore runs a test on every loss that has one score for a row.
func eachOfOneScore(t *testing.T, test func(t *testing.T, d *Descriptor)) {
	for i := range descriptors {
		if d := Of(i); !d.PerClass() {
			t.Run(d.Name, func(t *testing.T) { test(t, d) })
		}
	}
}

func TestRowsAndMeansFollowTheirFormulas(t *testing.T) {
	z := math.Log(3) // σ(z) = ¾
	for _, c := range []struct {
		name      string
		got, want float64
	}{
		{"logistic, right", logistic.Row(z, 1), math.Log(4.0 / 3)},
		{"logistic, wrong", logistic.Row(z, -1), math.Log(4)},
		{"logistic, far right", logistic.Row(100, 1), math.Exp(-100)},
		{"logistic, far wrong", logistic.Row(1000, -1), 1000},
		{"logistic mean", logistic.Mean(z), 0.75},
		{"sigmoid-squared, right", sigmoidSquared.Row(z, 1), 1.0 / 16},
		{"sigmoid-squared, wrong", sigmoidSquared.Row(z, -1), 9.0 / 16},
		{"sigmoid-squared mean", sigmoidSquared.Mean(z), 0.75},
		{"least squares", leastSquares.Row(5, 2), 4.5},
		{"least squares mean", leastSquares.Mean(5), 5},
		{"poisson", poisson.Row(z, 6), 6*math.Ln2 - 3},
		{"poisson, no count", poisson.Row(z, 0), 3},
		{"poisson, far below", poisson.Row(-1000, 1), 999},
		{"poisson mean", poisson.Mean(z), 3},
		{"poisson constant, for 0 and 4", poisson.ConstantLoss(Moments{Count: 2, Mean: 2, Terms: 4 * math.Log(4)}), 4 * math.Ln2},
		{"gamma", gamma.Row(z, 6), 1 - math.Ln2},
		{"gamma constant, for 1 and 3", gamma.ConstantLoss(Moments{Count: 2, Mean: 2, Terms: z}), math.Log(4.0 / 3)},
		{"softmax", MulticlassRow([]float64{0, z, 0}, 2), math.Log(5)},
		{"softmax, far right", MulticlassRow([]float64{1000, 900}, 0), math.Exp(-100)},
		{"softmax constant", MulticlassConstantLoss([]float64{1, 1, 2}), 6 * math.Ln2},
	} {
		if !near(c.got, c.want) {
			t.Errorf("%s: got %v, want %v", c.name, c.got, c.want)
		}
	}
	p := []float64{0, z, 0}
	Softmax(p)
	if !slices.EqualFunc(p, []float64{0.2, 0.6, 0.2}, near) {
		t.Errorf("the probabilities are %v", p)
	}
}

func TestBoundsAgreeWithRow(t *testing.T) {
	eachOfOneScore(t, func(t *testing.T, d *Descriptor) {
		var curvatures []float64
		for z := -8.0; z <= 8; z++ {
			curvatures = append(curvatures, d.Row(z-1, 1)-2*d.Row(z, 1)+d.Row(z+1, 1))
		}
		least, most := slices.Min(curvatures), slices.Max(curvatures)
		if d.Convex != (least >= 0) || d.Quadratic != near(least, most) {
			t.Errorf("the curvature runs from %v to %v", least, most)
		}
		if far := d.Row(100, 1); d.Saturates != (far < 1e-20) {
			t.Errorf("the loss at a margin of 100 is %v", far)
		}
		if wrong := d.Row(0, 1); d.Saturates && wrong < 0.25 { // the kernels' floors count on this
			t.Errorf("a misclassified row can cost as little as %v", wrong)
		}
	})
}

func TestConstantLossIsTheLeastOverAllScores(t *testing.T) {
	for _, d := range []Descriptor{logistic, sigmoidSquared, leastSquares} {
		least := math.Inf(1)
		for z := -3.0; z < 3; z += 1e-4 {
			least = min(least, 3*d.Row(z, 1)+d.Row(z, -1))
		}
		if got := d.ConstantLoss(Moments{Count: 4, Mean: 0.5, Squares: 3}); math.Abs(got-least) > 1e-7 {
			t.Errorf("%s: got %v, want %v", d.Name, got, least)
		}
		if got := d.ConstantLoss(Moments{Count: 4, Mean: 1}); got != 0 {
			t.Errorf("%s: got %v for labels that are all +1", d.Name, got)
		}
	}
}

func TestCheckLabels(t *testing.T) {
	for _, c := range []struct {
		loss      Descriptor
		good, bad float64
		want      string
	}{
		{logistic, -1, 0, "row 1 is 0; the logistic loss needs +1 or -1"},
		{sigmoidSquared, 1, 2, "the sigmoid-squared loss needs +1 or -1"},
		{leastSquares, -1e300, math.Inf(-1), "must be finite"},
		{softmax, 2, 3, "softmax needs a whole number from 0 to 2"},
		{softmax, 0, 0.5, "a whole number"},
		{softmax, 0, -1, "a whole number"},
		{softmax, 0, math.NaN(), "must be finite"},
		{gamma, 1e-300, 0, "the gamma loss needs more than 0"},
		{poisson, 0, -0.5, "the poisson loss needs at least 0"},
	} {
		labels := []float64{c.good, c.bad}
		if err := c.loss.CheckLabels(labels[:1], 3); err != nil {
			t.Errorf("%s: %v", c.loss.Name, err)
		}
		err := c.loss.CheckLabels(labels, 3)
		if err == nil || !strings.Contains(err.Error(), c.want) || c.loss.FirstBadLabel(labels, 3) != 1 {
			t.Errorf("%s with the label %v: got %v, want %q", c.loss.Name, c.bad, err, c.want)
		}
	}
}

func TestOnlyClassesGetRates(t *testing.T) {
	for _, c := range []struct {
		loss       Descriptor
		labels     []float64
		classifies bool
		want       Metrics
	}{
		{logistic, []float64{1, -1}, true, BinaryRates},
		{softmax, []float64{1, 1}, true, ClassRecall},
		{leastSquares, []float64{1, -1}, false, BinaryRates},
		{leastSquares, []float64{1, 0}, false, LossOnly},
		{poisson, []float64{1, 1}, false, LossOnly},
	} {
		if got := c.loss.Metrics(c.labels); got != c.want || c.loss.Classifies() != c.classifies {
			t.Errorf("%s on %v: the metrics are %v, and Classifies is %v", c.loss.Name, c.labels, got, c.loss.Classifies())
		}
	}
}

func TestAnUnknownLossHasOnlyAName(t *testing.T) {
	if Known(-1) || Known(len(Names())) || Of(-1).Name != "Loss(-1)" || Of(-1).PerClass() {
		t.Errorf("got %+v", Of(-1))
	}
}
