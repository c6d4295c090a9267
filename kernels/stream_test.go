package kernels_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop"
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
)

func TestStreamsMatchTheTextbook(t *testing.T) {
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		if testing.Short() && tier != block.Active() {
			t.Skip("another CPU's run has this tier")
		}
		for _, loss := range losses {
			k := kind{tier: asmop.Tier(tier.Name), loss: loss}
			t.Run("f64/"+loss.String(), func(t *testing.T) { testStream[float64](t, k) })
			if !testing.Short() {
				t.Run("f32/"+loss.String(), func(t *testing.T) { testStream[float32](t, k) })
				t.Run("u8/"+loss.String(), func(t *testing.T) { testStream[uint8](t, k) })
			}
		}
	})
}

// drawBatch returns random rows, and their elements. A sparse row often has a column twice.
func drawBatch[T kernels.Element](rng *rand.Rand, rows, cols int, sparse bool) (kernels.Batch[T], []float64) {
	if !sparse {
		values := check.Elements[T](rng, rows*cols)
		return kernels.Batch[T]{Values: values}, widen(values)
	}
	batch, elements := kernels.Batch[T]{RowStarts: []int{0}}, make([]float64, rows*cols)
	for i := range rows {
		j := 0
		for _, v := range check.Elements[T](rng, rng.IntN(8)) {
			if rng.IntN(4) > 0 {
				j = rng.IntN(cols)
			}
			batch.Columns = append(batch.Columns, int32(j))
			batch.Values = append(batch.Values, v)
			elements[i*cols+j] += float64(v)
		}
		batch.RowStarts = append(batch.RowStarts, len(batch.Values))
	}
	return batch, elements
}

// testStream gives each stream batches of changing sizes and kinds.
func testStream[T kernels.Element](t *testing.T, k kind) {
	rng := check.Rand(21)
	for cols, opts := range map[int]kernels.Options{5: {NoIntercept: true}, 20: {}, 33: {Scale: 0.25}, 520: {Lambda: 0.3}} {
		opts.Tier = k.tier
		if k.loss == kernels.Softmax {
			opts.Classes = defaultClasses
		}
		stream := check.Must(kernels.NewStream[T](cols, k.loss, opts))
		for i, rows := range []int{13, 13, 13, 13, 31, 1, 1, check.Size(700, 70), 64, 64, 3, check.Size(100_000, 3000) / cols} {
			batch, elements := drawBatch[T](rng, rows, cols, i%3 == 2)
			all := opts
			if i%2 == 1 {
				all.RowWeights, all.Offsets = positive(rng, rows), check.Normal(rng, rows*k.outputs(), 1)
			}
			f := k.fixtureOn(rng, check.Must(kernels.NewDense(rows, cols, elements)), elements, all)
			batch.Labels, batch.Weights, batch.Offsets = f.labels, all.RowWeights, all.Offsets
			verifyStream(t, fmt.Sprintf("batch %d of %d columns", i, cols), stream, batch, f)
		}
	}
}

func verifyStream[T kernels.Element](t *testing.T, name string, stream *kernels.Stream[T], batch kernels.Batch[T], f *fixture) {
	t.Helper()
	n, want := len(f.x), f.expected(nil)
	wantScores, wantLosses := f.expectedRows(nil)
	got, stepped := make([]float64, len(want)), make([]float64, n)
	scores, losses := make([]float64, len(wantScores)), make([]float64, len(wantLosses))
	var errs [6]error
	var valueOfStep float64
	errs[3] = stream.Scores(scores, f.x, batch) // first, so that it meets whatever the batch before has left
	agree(t, "first scores of "+name, scores, wantScores)
	allCalls := func() {
		got[2*n], errs[0] = stream.Value(f.x, batch)
		got[2*n+1], errs[1] = stream.Gradient(got[:n], f.x, batch)
		errs[2] = stream.HessVec(got[n:2*n], f.v, f.x, batch)
		errs[3] = stream.Scores(scores, f.x, batch)
		errs[4] = stream.Losses(losses, f.x, batch)
		copy(stepped, f.x)
		valueOfStep, errs[5] = stream.AddGradient(stepped, -0.5, stepped, batch)
	}
	allCalls()
	if errs != [6]error{} {
		t.Fatal(name, errs)
	}
	agree(t, name, got, want)
	agree(t, "scores of "+name, scores, wantScores)
	agree(t, "losses of "+name, losses, wantLosses)
	agree(t, "step on "+name, append(slices.Clone(stepped), valueOfStep), append(floats.AddScaledTo(make([]float64, n), f.x, -0.5, want[:n]), want[2*n]))
	if allocations := check.Allocations(allCalls); allocations != 0 {
		t.Errorf("%s: %d allocations", name, allocations)
	}
}

func TestAStreamTakesALossFunc(t *testing.T) {
	rng := check.Rand(22)
	stream := check.Must(kernels.NewStreamFunc[float32](9, textbookFunc(t, kernels.Logistic), kernels.Options{}))
	for i, rows := range []int{5, 300, 17} {
		batch, elements := drawBatch[float32](rng, rows, 9, i == 1)
		f := kind{}.fixtureOn(rng, check.Must(kernels.NewDense(rows, 9, elements)), elements, kernels.Options{})
		batch.Labels = f.labels
		verifyStream(t, fmt.Sprint(rows, " rows"), stream, batch, f)
	}
}

func TestABadBatchIsNamedAndChangesNothing(t *testing.T) {
	type batch = kernels.Batch[float64]
	nan, inf := math.NaN(), math.Inf(1)
	values, labels := []float64{1, 2, 3, 4}, []float64{1, 1}
	bad := map[string]batch{
		"has no rows":                     {},
		"3 values are not whole rows":     {Values: values[:3], Labels: labels},
		"row 1, column 0 is NaN":          {Values: []float64{1, 2, nan, 4}, Labels: labels},
		"row 0, column 1 is +Inf":         {Values: []float64{1, inf, 3, 4}, Labels: labels},
		"row 1, column 1 is -Inf":         {Values: []float64{1, -inf}, RowStarts: []int{0, 1, 2}, Columns: []int32{0, 1}, Labels: labels},
		"row 1 has column 2, outside":     {Values: values[:2], RowStarts: []int{0, 1, 2}, Columns: []int32{0, 2}, Labels: labels},
		"row 0 has column -1, outside":    {Values: values[:2], RowStarts: []int{0, 1, 2}, Columns: []int32{-1, 1}, Labels: labels},
		"row 0 runs from offset 0 to 3":   {Values: values[:2], RowStarts: []int{0, 3, 2}, Columns: []int32{0, 1}, Labels: labels},
		"1 columns for 2 values":          {Values: values[:2], RowStarts: []int{0, 1, 2}, Columns: []int32{0}, Labels: labels},
		"has Columns but no RowStarts":    {Values: values, Columns: []int32{0, 1, 0, 1}, Labels: labels},
		"1 labels for 2 rows":             {Values: values, Labels: labels[:1]},
		"the label of row 1 is 7":         {Values: values, Labels: []float64{1, 7}},
		"the label of row 0 is NaN":       {Values: values, Labels: []float64{nan, 1}},
		"the weight of row 1 is -1":       {Values: values, Labels: labels, Weights: []float64{1, -1}},
		"3 weights for 2 rows":            {Values: values, Labels: labels, Weights: values[:3]},
		"3 offsets for":                   {Values: values, Labels: labels, Offsets: values[:3]},
		"the label of row 5 is 0.5":       {Values: make([]float64, 16), Labels: []float64{1, 1, 1, 1, 1, 0.5, 1, 1}},
		"row 7, column 1 is NaN; feature": {Values: append(make([]float64, 15), nan), Labels: slices.Repeat(labels, 4)},
	}
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		for loss, classes := range map[kernels.Loss]int{kernels.Logistic: 0, kernels.Softmax: 4} {
			stream := check.Must(kernels.NewStream[float64](2, loss, kernels.Options{Classes: classes, Tier: asmop.Tier(tier.Name)}))
			_, vars := stream.Dims()
			x, good := make([]float64, vars), batch{Values: values, Labels: labels}
			want := make([]float64, vars)
			check.Must(stream.Gradient(want, x, good))
			for phrase, b := range bad {
				dst := slices.Repeat([]float64{7}, vars)
				_, err := stream.Value(x, b)
				check.Error(t, err, phrase)
				_, err = stream.Gradient(dst, x, b)
				check.Error(t, err, phrase)
				_, err = stream.AddGradient(dst, 1, x, b)
				check.Error(t, err, phrase)
				check.Error(t, stream.HessVec(dst, x, x, b), phrase)
				check.AllClose(t, "the result after "+phrase, dst, slices.Repeat([]float64{7}, vars), 0)

				check.Must(stream.Gradient(dst, x, good))
				check.AllClose(t, "the next gradient after "+phrase, dst, want, 0)
			}

			scores := make([]float64, 2*max(1, classes))
			for _, phrase := range []string{"row 1, column 0 is NaN", "row 1 has column 2, outside"} {
				check.Error(t, stream.Scores(scores, x, bad[phrase]), phrase)
			}
			good.Offsets = make([]float64, len(scores))
			good.Offsets[len(scores)-1] = inf
			check.Error(t, stream.Scores(scores, x, good), "an offset of row 1 is +Inf")
			good.Offsets, x[2] = nil, nan
			_, err := stream.Value(x, good)
			check.Error(t, err, "x[2] is NaN")
			check.Error(t, stream.Scores(scores, x, good), "x[2] is NaN")
		}
	})
}

func TestAStreamAddsNoGradientThatIsNotFinite(t *testing.T) {
	stream := check.Must(kernels.NewStream[float64](1, kernels.Poisson, kernels.Options{}))
	x, batch := []float64{1000, 0}, kernels.Batch[float64]{Values: []float64{1}, Labels: []float64{1}}
	if value := check.Must(stream.Value(x, batch)); !math.IsInf(value, 1) {
		t.Errorf("the value is %v", value)
	}
	_, err := stream.AddGradient(x, -1, x, batch)
	check.Error(t, err, "the loss is +Inf")

	noSlope := func(_, slope, _, _, _ []float64) { slope[0] = math.NaN() }
	stream = check.Must(kernels.NewStreamFunc[float64](1, noSlope, kernels.Options{}))
	for _, b := range []kernels.Batch[float64]{batch, {Values: batch.Values, Labels: batch.Labels, RowStarts: []int{0, 1}, Columns: []int32{0}}} {
		_, err = stream.AddGradient(x, -1, x, b)
		check.Error(t, err, "the gradient is NaN")
	}
	check.AllClose(t, "x", x, []float64{1000, 0}, 0)
}

func TestASparseStepNeedsNoScratchAsLongAsX(t *testing.T) {
	const cols, classes = 1 << 20, 3
	x := make([]float64, classes*(cols+1))
	batch := kernels.Batch[float32]{Values: []float32{3}, RowStarts: []int{0, 1}, Columns: []int32{cols - 1}, Labels: []float64{1}}
	check.Bounded(t, 1, func() {
		stream := check.Must(kernels.NewStream[float32](cols, kernels.Softmax, kernels.Options{Classes: classes}))
		check.Close(t, "loss", check.Must(stream.AddGradient(x, -1, x, batch)), math.Log(classes), 1e-15)
	})
	check.AllClose(t, "the label's class", x[2*cols:][:2], []float64{2, 2.0 / 3}, 1e-15)
}

func TestNewStreamChecksItsArguments(t *testing.T) {
	_, err := kernels.NewStream[float32](0, kernels.Logistic, kernels.Options{})
	check.Error(t, err, "1 or more columns")
	_, err = kernels.NewStream[float32](1, kernels.Loss(99), kernels.Options{})
	check.Error(t, err, "unknown loss")
	_, err = kernels.NewStream[float32](1, kernels.Softmax, kernels.Options{})
	check.Error(t, err, "Classes")
	_, err = kernels.NewStream[float32](1, kernels.Logistic, kernels.Options{Offsets: []float64{1}})
	check.Error(t, err, "from each Batch")
	_, err = kernels.NewStreamFunc[float32](1, nil, kernels.Options{})
	check.Error(t, err, "LossFunc is nil")
}
