package fit_test

import (
	"bytes"
	"context"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/mpi"
	"github.com/asmop-go/asmop/score"
	"github.com/asmop-go/asmop/solver"
	"github.com/asmop-go/asmop/solver/front"
)

// The tests in this file and in empty_test.go cover all the packages that fit imports.

// twoSmallGroups returns a set with the features a and b, two classes and two groups.
func twoSmallGroups() *data.Set {
	const rows = 120
	rng := check.Rand(7)
	values := check.Normal(rng, 2*rows, 1)
	labels := make([]int, rows)
	groups := make([]int, rows)
	for i := range rows {
		groups[i] = i % 2
		if values[2*i+groups[i]]+rng.NormFloat64() > 0 {
			labels[i] = 1
		}
	}
	return check.Must(data.FromSlice(values, 2, data.Numbers(labels), data.Numbers(groups), "a", "b"))
}

// errorOf drops a call's result.
func errorOf[T any](_ T, err error) error { return err }

// errorOfBoth drops a call's two results.
func errorOfBoth[T, U any](_ T, _ U, err error) error { return err }

// A bowl is (x − centre)². Only its Dims works on a nil pointer.
type bowl struct{ centre float64 }

func (*bowl) Dims() (rows, vars int) { return 1, 1 }

func (b *bowl) Value(x []float64, _ []int) float64 { return (x[0] - b.centre) * (x[0] - b.centre) }

func (b *bowl) Gradient(grad, x []float64, _ []int) float64 {
	grad[0] = 2 * (x[0] - b.centre)
	return b.Value(x, nil)
}

type wrappedContext struct{ context.Context }

func TestANilArgumentIsNamed(t *testing.T) {
	type record struct{ A, B float64 }
	ctx := t.Context()
	set := twoSmallGroups()
	sets := []*data.Set{set}
	withNil := []*data.Set{set, nil}
	withoutMatrix := []*data.Set{set, {Labels: set.Labels}}
	parts := check.Must(data.Split(sets, data.SplitOptions{}))
	bare := []data.Part{parts[0], {Name: "bare"}}
	traced := check.Must(fit.Front(ctx, sets, fit.FrontSettings{Points: 2}))
	m := traced.Model
	softmax := check.Must(fit.Model(ctx, sets, fit.Settings{Losses: []kernels.Loss{kernels.Softmax}})).Model
	scorer := check.Must(m.Scorer())
	never := func(int, int) bool { return false }

	type testCase struct {
		name, want string
		call       func() error
	}
	cases := []testCase{
		{"Load/Stdin", "Options.Stdin is nil", func() error { return errorOf(data.Load([]string{"-"}, data.Options{Stdin: (*bytes.Buffer)(nil)})) }},
		{"Read/Peers", "Options.Peers is nil", func() error {
			return errorOf(data.Read(strings.NewReader("1,2\n"), "rows", data.Options{Peers: (*mpi.World)(nil)}))
		}},
		{"Stream", "visit is nil", func() error { return data.Stream([]string{"-"}, data.Options{Stdin: strings.NewReader("1,2\n")}, nil) }},
		{"NewSet", "no matrix", func() error { return errorOf(data.NewSet(nil, nil, nil)) }},
		{"Cross", "column 1 is nil", func() error { return errorOf(data.Cross(set.Groups, nil)) }},
		{"Split/set", "set 2 is nil", func() error { return errorOf(data.Split(withNil, data.SplitOptions{})) }},
		{"Split/matrix", "set 2 has no matrix", func() error { return errorOf(data.Split(withoutMatrix, data.SplitOptions{})) }},
		{"HoldOut/held", "held is nil", func() error { return errorOfBoth(data.HoldOut(parts, nil)) }},
		{"HoldOut/matrix", "part 2 has no matrix", func() error { return errorOfBoth(data.HoldOut(bare, never)) }},

		{"Model/set", "set 2 has no matrix", func() error { return errorOf(fit.Model(ctx, withNil, fit.Settings{})) }},
		{"Tune/HeldOut", "held-out set 2", func() error { return errorOf(fit.Tune(ctx, sets, fit.TuneSettings{HeldOut: withNil})) }},
		{"Tune/FoldBy", "FoldBy", func() error { return errorOf(fit.Tune(ctx, sets, fit.TuneSettings{FoldBy: []*data.Column{nil}})) }},
		{"Front/HeldOut", "held-out set 2", func() error { return errorOf(fit.Front(ctx, sets, fit.FrontSettings{HeldOut: withNil})) }},

		{"Report/set", "set 2 is nil", func() error { return errorOf(m.Report(withNil, model.ReportOptions{})) }},
		{"Report/matrix", "set 2 has no matrix", func() error { return errorOf(m.Report(withoutMatrix, model.ReportOptions{})) }},
		{"Overall", "set 2 is nil", func() error { return errorOf(m.Overall(withNil)) }},
		{"Divide", "set 2 is nil", func() error { return errorOfBoth(m.Divide(withNil, model.ReportOptions{})) }},
		{"Measure", `"bare": the matrix is nil`, func() error { return errorOf(m.Measure(m.Objectives[1], bare[1])) }},
		{"MeasureEach", `"bare": the matrix is nil`, func() error { return errorOf(m.MeasureEach(bare)) }},
		{"Outcomes", `"bare": the matrix is nil`, func() error { return errorOf(m.Outcomes(bare, m.Objectives)) }},
		{"Scores", "the matrix is nil", func() error { return errorOf(m.Scores(nil)) }},
		{"Probabilities/matrix", "the matrix is nil", func() error { return softmax.Probabilities(nil, func(int, []float64) {}) }},
		{"Probabilities/visit", "visit is nil", func() error { return softmax.Probabilities(set.X, nil) }},
		{"ClassifyRecord", "probabilities is nil", func() error { return errorOf(check.Must(softmax.Predictor()).ClassifyRecord(nil, nil)) }},
		{"Meter", "a block: set 1 is nil", func() error {
			meter := check.Must(m.NewMeter(model.MeterOptions{}))
			meter.Add(data.Block{})
			return errorOfBoth(meter.Report())
		}},

		{"Bind", "the model is nil", func() error { return errorOf(score.Bind[record](nil)) }},
		{"Row", "the result is nil", func() error { return scorer.Row(nil, []float64{1, 2}) }},
		{"Record", "the result is nil", func() error { return scorer.Record(nil, map[string]string{"a": "1", "b": "2"}) }},
		{"Score/result", "the result is nil", func() error { return check.Must(score.Bind[record](scorer)).Score(nil, &record{}) }},
		{"Score/struct", "the struct is nil", func() error { return check.Must(score.Bind[record](scorer)).Score(&score.Result{}, nil) }},
	}
	add := func(name, want string, call func() error) { cases = append(cases, testCase{name, want, call}) }
	addSolves := func(want string, ctx context.Context, objectives ...solver.Objective) {
		add("Minimize", want, func() error { return errorOf(solver.Minimize(ctx, objectives, solver.Settings{})) })
		add("Trace", want, func() error { return errorOf(front.Trace(ctx, objectives, front.Settings{})) })
		add("Ideal", want, func() error { return errorOfBoth(front.Ideal(ctx, objectives, solver.Settings{})) })
		add("Minima", want, func() error { return errorOfBoth(front.Minima(ctx, objectives, solver.Settings{})) })
	}
	for _, f := range []solver.Objective{nil, (*kernels.Objective)(nil), (*mpi.Objective)(nil), (*bowl)(nil)} {
		addSolves("objective 1 is nil", ctx, &bowl{}, f)
	}
	for _, none := range []context.Context{nil, (*wrappedContext)(nil)} {
		const want = "the context is nil"
		addSolves(want, none, &bowl{})
		add("Model/context", want, func() error { return errorOf(fit.Model(none, sets, fit.Settings{})) })
		add("Tune/context", want, func() error { return errorOf(fit.Tune(none, sets, fit.TuneSettings{})) })
		add("Front/context", want, func() error { return errorOf(fit.Front(none, sets, fit.FrontSettings{})) })
		add("MinMax", want, func() error { return errorOf(traced.MinMax(none)) })
	}
	for _, none := range []io.ReadWriter{nil, (*bytes.Buffer)(nil), (*os.File)(nil)} {
		add("data.Read", "the reader is nil", func() error { return errorOf(data.Read(none, "rows", data.Options{})) })
		add("model.Read", "the reader is nil", func() error { return errorOf(model.Read(none)) })
		add("score.Read", "the reader is nil", func() error { return errorOf(score.Read(none)) })
		add("Write", "the writer is nil", func() error { return m.Write(none) })
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) { check.Error(t, c.call(), c.want) })
	}
}

// A fixedBowl is a bowl around 1 that works on a nil pointer.
type fixedBowl struct{}

func (*fixedBowl) Dims() (rows, vars int) { return 1, 1 }

func (*fixedBowl) Value(x []float64, _ []int) float64 { return (&bowl{1}).Value(x, nil) }

func (*fixedBowl) Gradient(grad, x []float64, _ []int) float64 {
	return (&bowl{1}).Gradient(grad, x, nil)
}

// A discarder is a writer that works on a nil pointer.
type discarder struct{}

func (*discarder) Write(p []byte) (int, error) { return len(p), nil }

func TestANilThatWorksIsAccepted(t *testing.T) {
	m := &model.Model{Coefficients: []float64{1}}
	for name, err := range map[string]error{
		"objective":      errorOf(solver.Minimize(t.Context(), []solver.Objective{(*fixedBowl)(nil)}, solver.Settings{})),
		"writer":         m.Write((*discarder)(nil)),
		"unused Stdin":   errorOf(data.Read(strings.NewReader("1,2\n"), "rows", data.Options{Stdin: (*bytes.Buffer)(nil)})),
		"single column":  errorOf(data.Cross(nil)),
		"unlabelled set": errorOf(m.Report([]*data.Set{{}}, model.ReportOptions{})),
	} {
		if err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}
