package fit_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/solver"
)

// byHand returns a set of one feature, without a name or a schema.
func byHand(x []float64, labels ...float64) *data.Set {
	return &data.Set{X: check.Must(kernels.NewDense(len(x), 1, x)), Labels: &data.Column{Values: labels}}
}

// lines returns y = 2x + 1, and y = 2x + 3 ± noise. At slope 2 and intercept b, their
// losses are (b − 1)²/2 and ((b − 3)² + noise²)/2.
func lines(noise float64) []*data.Set {
	return []*data.Set{byHand([]float64{-1, 1}, -1, 3), byHand([]float64{-1, -1, 1, 1}, 1-noise, 1+noise, 5-noise, 5+noise)}
}

func leastSquares(s fit.Settings) fit.Settings {
	if s.Losses = []kernels.Loss{kernels.LeastSquares}; s.Lambdas == nil {
		s.Lambdas = []float64{0}
	}
	return s
}

func slopeAndIntercept(m *model.Model) []float64 { return []float64{m.Coefficients[0], m.Intercept} }

func TestClosedForms(t *testing.T) {
	wide := []*data.Set{byHand([]float64{-2, 2}, -4, 4)} // the variance is 4, and the covariance 8
	for name, c := range map[string]struct {
		sets     []*data.Set
		settings fit.Settings
		want     []float64
	}{
		"equal losses":     {lines(1), fit.Settings{}, []float64{2, 2.25}},
		"equal excess":     {lines(1), fit.Settings{Balance: fit.Excess}, []float64{2, 2}},
		"preferences":      {lines(0), fit.Settings{Preferences: []float64{9, 1}}, []float64{2, 1.5}},
		"divided":          {lines(0), fit.Settings{DivideBy: 10}, []float64{20, 2}},
		"ridge":            {wide, fit.Settings{Lambdas: []float64{1}}, []float64{8.0 / (4 + 1), 0}},
		"ridge on z-score": {wide, fit.Settings{Lambdas: []float64{1}, Standardize: true}, []float64{8.0 / (4 + 4), 0}},
		"limit":            {[]*data.Set{byHand([]float64{0, 1, 2}, 1, 3, 99)}, fit.Settings{Limit: 2}, []float64{2, 1}},
	} {
		r := check.Must(fit.Model(t.Context(), c.sets, leastSquares(c.settings)))
		check.AllClose(t, name, slopeAndIntercept(r.Model), c.want, 1e-4)
		if r.Stop != solver.Converged || check.Must(r.Accuracies())[0] != nil || c.sets[0].Name != "" {
			t.Errorf("%s: got %+v of the set %q", name, r, c.sets[0].Name)
		}
	}
}

func TestClassesAndAccuracy(t *testing.T) {
	// The odds of a 7 are 1:3 at x = 0, and 3:1 at x = 1.
	sets := []*data.Set{byHand([]float64{0, 0, 0, 0, 1, 1, 1, 1}, 5, 5, 5, 7, 5, 7, 7, 7)}
	for positive, sign := range map[string]float64{"": 1, "5": -1} {
		r := check.Must(fit.Model(t.Context(), sets, fit.Settings{Positive: positive, Lambdas: []float64{0}}))
		check.AllClose(t, "log odds", slopeAndIntercept(r.Model), []float64{sign * math.Log(9), -sign * math.Log(3)}, 1e-4)
		check.Close(t, "accuracy", *check.Must(r.Accuracies())[0], 0.75, 1e-12)
	}
}

func TestZeroSettingsReachKnownOptima(t *testing.T) {
	for name, c := range map[string]struct {
		group   string
		optimum float64 // a dual bound, from NumPy
	}{"heart_scale": {"2", 0.381046620594}, "german.numer": {"24", 0.494261744499}} {
		sets := check.Must(data.Load([]string{check.Path(t, "ASMOP_TESTDATA", name)}, data.Options{Group: c.group}))
		o := check.Must(fit.Model(t.Context(), sets, fit.Settings{})).Model.Objectives
		check.Close(t, name, max(o[0].Value, o[1].Value), c.optimum, 1e-6)
	}
}

func TestAWarmStartKeepsTheScoresAndWarnsOfOtherFeatures(t *testing.T) {
	var warning string
	r := check.Must(fit.Model(t.Context(), lines(0), leastSquares(fit.Settings{
		Init: &model.Model{Coefficients: []float64{2, 9}, Intercept: 2}, DivideBy: 4, Standardize: true, Warn: func(m string) { warning = m },
	})))
	check.AllClose(t, "model, iterations", append(slopeAndIntercept(r.Model), float64(r.Iterations)), []float64{8, 2, 0}, 1e-12)
	check.Contains(t, warning, "1 of its 2 features")
}

func TestCancelingReturnsAModel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r, err := fit.Model(ctx, lines(0), leastSquares(fit.Settings{Ready: func(*model.Model) error { cancel(); return nil }}))
	if !errors.Is(err, context.Canceled) || r == nil || r.Model.Stop != "canceled" {
		t.Errorf("got %+v and %v", r, err)
	}
}

func TestMistakesInTheSettingsAreToldFromThoseInTheData(t *testing.T) {
	good := byHand([]float64{0, 1}, 0, 1)
	for phrase, s := range map[string]fit.Settings{
		"--lambda is -1":            {Lambdas: []float64{-1}},
		"2 values for 1 objectives": {Lambdas: []float64{1, 2}},
		"--divide-by is NaN":        {DivideBy: math.NaN()},
		`method "newton"`:           {Method: "newton"},
		`balance "gain"`:            {Balance: "gain"},
		"goes with --method smg":    {SMGStep: 1},
	} {
		_, err := fit.Model(t.Context(), []*data.Set{good}, s)
		check.Error(t, err, phrase)
		if !errors.As(err, new(*fit.SettingsError)) {
			t.Errorf("%v is no SettingsError", err)
		}
	}
	named := func(name string) *data.Set {
		return &data.Set{X: good.X, Labels: good.Labels, Schema: &data.Schema{Named: true, Fields: []data.Field{{Name: name}}}}
	}
	for phrase, sets := range map[string][]*data.Set{
		"there is no data":              nil,
		"set 2 has no matrix":           {good, nil},
		"set 1 has no labels":           {{X: good.X}},
		"set 1 has 1 labels for 2 rows": {byHand([]float64{0, 1}, 1)},
		"set 2 has 2 features":          {good, {X: check.Must(kernels.NewDense(1, 2, []float64{1, 2}))}},
		"set 2 has other features":      {named("a"), named("b")},
		"set 1 and set 2 has groups":    {good, {X: good.X, Labels: good.Labels, Groups: good.Labels}},
	} {
		_, err := fit.Model(t.Context(), sets, fit.Settings{})
		check.Error(t, err, phrase)
		if errors.As(err, new(*fit.SettingsError)) {
			t.Errorf("%v is a SettingsError", err)
		}
	}
}

func TestAFrontOfTwoLines(t *testing.T) {
	s := fit.FrontSettings{Settings: leastSquares(fit.Settings{Balance: fit.Excess}), Points: 5, HeldOut: []*data.Set{byHand([]float64{0}, 0)}}
	r := check.Must(fit.Front(t.Context(), lines(1), s))
	if len(r.Points) != 5 || len(r.Model.Front) != 5 {
		t.Fatalf("got %+v", r)
	}
	for _, p := range r.Points {
		b, o := p.Model.Intercept, p.Model.Objectives
		check.AllClose(t, "slope, losses, held-out loss", []float64{p.Model.Coefficients[0], o[0].Value, o[1].Value, p.HeldOut[0].Loss},
			[]float64{2, (b - 1) * (b - 1) / 2, ((b-3)*(b-3) + 1) / 2, b * b / 2}, 1e-4)
	}
	check.AllClose(t, "ends, knee", []float64{r.Points[0].Model.Intercept, r.Points[4].Model.Intercept, r.Model.Intercept}, []float64{1, 3, 2}, 1e-2)
	check.AllClose(t, "equal excess", slopeAndIntercept(check.Must(r.MinMax(t.Context())).Model), []float64{2, 2}, 1e-4)

	s.Balance = fit.Loss
	r = check.Must(fit.Front(t.Context(), lines(1), s))
	check.AllClose(t, "equal losses", slopeAndIntercept(check.Must(r.MinMax(t.Context())).Model), []float64{2, 2.25}, 1e-4)

	s.HeldOut[0].Labels = nil
	_, err := fit.Front(t.Context(), lines(1), s)
	check.Error(t, err, "no labels to validate with")
}
