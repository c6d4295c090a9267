package fit_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
)

// directEffects computes the effects of a model's columns from their definition, on the rows of a
// set that keep accepts. It tells a feature's column by its name.
func directEffects(m *model.Model, set *data.Set, keep func(row int) bool) map[string]float64 {
	names := m.Features()
	columnOf := func(j int) string { return names[j][:strings.IndexAny(names[j]+"=", "=[")] }
	rows, _ := set.X.Dims()
	weights := make([]float64, rows)
	for i := range weights {
		if keep == nil || keep(i) {
			weights[i] = 1
		}
		if set.Weights != nil {
			weights[i] *= set.Weights.Values[i]
		}
	}
	effects := map[string]float64{}
	for _, class := range m.Outputs() {
		added := map[string][]float64{}
		for j := range names {
			added[columnOf(j)] = make([]float64, rows)
		}
		for i := range rows {
			set.X.NonZeros(i, func(j int, v float64) { added[columnOf(j)][i] += v / m.DivideBy * class.Coefficients[j] })
		}
		for name, values := range added {
			effects[name] += max(0, stat.PopVariance(values, weights)) / float64(len(m.Outputs()))
		}
	}
	for name, variance := range effects {
		effects[name] = math.Sqrt(variance)
	}
	return effects
}

func expectEffects(t *testing.T, got []model.Effect, want map[string]float64) {
	t.Helper()
	if len(got) != len(want) || !slices.IsSortedFunc(got, func(a, b model.Effect) int { return cmp.Compare(b.Effect, a.Effect) }) {
		t.Fatalf("got %v; want %v, the largest first", got, want)
	}
	for _, e := range got {
		if w, found := want[e.Name]; !found || !(math.Abs(e.Effect-w) <= 1e-7*w+1e-12) {
			t.Errorf("the effect of %q is %v; want %v", e.Name, e.Effect, w)
		}
	}
}

// everyKindLines returns the JSON lines of a table with a column of every shape, three classes y, two groups and weights w.
// Its column clock lies far from 0, and fixed and same are constant.
func everyKindLines(rows int) []string {
	rng := check.Rand(1)
	var text strings.Builder
	for i := range rows {
		x, shared, tick, town := rng.NormFloat64(), rng.NormFloat64(), rng.Float64(), rng.IntN(4)*rng.IntN(2)
		class := int(max(0, min(2, 1.5+x+shared+tick+float64(town-1)/2+rng.NormFloat64())))
		fmt.Fprintf(&text, `{"x":%.4f,"town":"t%d","v":[%.3f,%.3f,%.3f],"clock":%.4f,"fixed":0.1,"same":"s","u":[%d,1],`,
			1000*x, town, shared+rng.NormFloat64(), shared, rng.Float64(), 1e6+tick, rng.IntN(5))
		fmt.Fprintf(&text, `"y":"c%d","g":"g%d","w":%d}`+"\n", class, rng.IntN(2), i%4*(1+town))
	}
	return slices.Collect(strings.Lines(text.String()))
}

func readEveryKind(t *testing.T, lines []string, opts data.Options) *data.Set {
	opts.Label = "y"
	opts.Group = "g"
	if opts.Weight == "" {
		opts.Drop = append(opts.Drop, "w")
	}
	return check.Must(data.Load([]string{check.File(t, "table.jsonl", strings.Join(lines, ""))}, opts))[0]
}

func TestEffectsOfEveryKindOfColumn(t *testing.T) {
	softmax := []kernels.Loss{kernels.Softmax}
	for name, c := range map[string]struct {
		rows     int
		options  data.Options
		settings fit.Settings
	}{
		"plain":        {301, data.Options{}, fit.Settings{Positive: "c2"}},
		"many chunks":  {20_001, data.Options{Weight: "w"}, fit.Settings{Positive: "c2"}},
		"scaled":       {301, data.Options{Weight: "w"}, fit.Settings{Positive: "c2", DivideBy: -7, Standardize: true}},
		"softmax":      {301, data.Options{Weight: "w"}, fit.Settings{Losses: softmax}},
		"no text":      {301, data.Options{Drop: []string{"town", "same"}}, fit.Settings{Losses: softmax}},
		"only vectors": {301, data.Options{Drop: []string{"x", "town", "clock", "fixed", "same"}}, fit.Settings{Positive: "c2"}},
		"only text":    {301, data.Options{Drop: []string{"x", "v[1]", "v[2]", "v[3]", "u[1]", "u[2]", "clock", "fixed"}}, fit.Settings{Positive: "c2"}},
		"shared class": {301, data.Options{Weight: "w"}, fit.Settings{Pairs: []data.Pair{{Positive: "c2", Negative: "c0"}, {Positive: "c1", Negative: "c2"}}}},
	} {
		t.Run(name, func(t *testing.T) {
			set := readEveryKind(t, everyKindLines(c.rows), c.options)
			m := check.Must(fit.Model(t.Context(), []*data.Set{set}, c.settings)).Model
			expectEffects(t, m.Effects, directEffects(m, set, nil))
			c.settings.Threads = 1
			if alone := check.Must(fit.Model(t.Context(), []*data.Set{set}, c.settings)).Model; !slices.Equal(alone.Effects, m.Effects) {
				t.Errorf("one thread gives %v, and all give %v", alone.Effects, m.Effects)
			}
		})
	}
}

func TestEffectsLeaveOutTheRowsOfNoPair(t *testing.T) {
	set := readEveryKind(t, everyKindLines(301), data.Options{})
	m := check.Must(fit.Model(t.Context(), []*data.Set{set}, fit.Settings{Pairs: []data.Pair{{Positive: "c2", Negative: "c0"}}})).Model
	inPair := func(row int) bool { return set.Labels.Levels[int(set.Labels.Values[row])] != "c1" }
	expectEffects(t, m.Effects, directEffects(m, set, inPair))
}

func TestEffectsWithoutASchemaOrWithSparseVectors(t *testing.T) {
	table := readEveryKind(t, everyKindLines(301), data.Options{})
	bare := *table
	bare.Schema = nil // each indicator is then a column of its own
	sparse := *table
	sparse.X = sparseCopy(table.X)
	for _, set := range []*data.Set{&bare, &sparse} {
		m := check.Must(fit.Model(t.Context(), []*data.Set{set}, fit.Settings{Positive: "c2"})).Model
		expectEffects(t, m.Effects, directEffects(m, set, nil))
	}
}

func sparseCopy(x *kernels.Matrix) *kernels.Matrix {
	rows, cols := x.Dims()
	offsets := []int{0}
	var columns []int32
	var values []float64
	for i := range rows {
		x.NonZeros(i, func(j int, v float64) {
			columns = append(columns, int32(j))
			values = append(values, v)
		})
		offsets = append(offsets, len(values))
	}
	return check.Must(kernels.NewCSR(rows, cols, offsets, columns, values))
}

func TestEveryPointOfAFrontAndATunedModelHaveTheirEffects(t *testing.T) {
	set := readEveryKind(t, everyKindLines(301), data.Options{Weight: "w", Drop: []string{"clock"}})
	sets, s := []*data.Set{set}, fit.Settings{Losses: []kernels.Loss{kernels.Softmax}}
	traced := check.Must(fit.Front(t.Context(), sets, fit.FrontSettings{Settings: s, Points: 3}))
	tuned := check.Must(fit.Tune(t.Context(), sets, fit.TuneSettings{Settings: s, PooledShares: []float64{1}, Folds: 2}))
	models := []*model.Model{traced.Model, check.Must(traced.MinMax(t.Context())).Model, tuned.Model}
	for k, point := range traced.Points {
		models = append(models, point.Model, check.Must(traced.Model.AtPoint(k)))
	}
	for _, m := range models {
		expectEffects(t, m.Effects, directEffects(m, set, nil))
	}
}

// wideRows returns sparse rows of 20 elements, among 300,000 columns.
func wideRows(rng *rand.Rand, rows int) *data.Set {
	const perRow, spacing = 20, 15_000
	offsets := []int{0}
	var columns []int32
	var values, labels []float64
	for range rows {
		for k := range perRow {
			columns = append(columns, int32(k*spacing+rng.IntN(1+rng.IntN(spacing))))
			values = append(values, rng.NormFloat64())
		}
		offsets = append(offsets, len(values))
		labels = append(labels, float64(rng.IntN(2)))
	}
	return &data.Set{X: check.Must(kernels.NewCSR(rows, perRow*spacing, offsets, columns, values)), Labels: &data.Column{Values: labels}}
}

func TestAWideModelKeepsItsLargestEffects(t *testing.T) {
	for _, rows := range []int{50, 2000} { // fewer features in use than a model ranks, and more
		set := wideRows(check.Rand(2), rows)
		m := check.Must(fit.Model(t.Context(), []*data.Set{set}, fit.Settings{})).Model
		added := map[int][]float64{}
		for i := range rows {
			set.X.NonZeros(i, func(j int, v float64) { added[j] = append(added[j], v*m.Coefficients[j]) })
		}
		var all []model.Effect
		column := make([]float64, rows)
		for j, values := range added {
			clear(column)
			copy(column, values)
			all = append(all, model.Effect{Name: fmt.Sprint(j + 1), Effect: stat.PopStdDev(column, nil)})
		}
		slices.SortFunc(all, func(a, b model.Effect) int { return cmp.Compare(b.Effect, a.Effect) })
		want := map[string]float64{}
		for _, e := range all[:min(len(all), 10_000)] {
			want[e.Name] = e.Effect
		}
		expectEffects(t, m.Effects, want)
	}
}
