package fit_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/sys/mapped"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/solver"
)

func nonZeros(m *model.Model) (count int) {
	for _, output := range m.Outputs() {
		count += floats.Count(func(w float64) bool { return w != 0 }, output.Coefficients)
	}
	return count
}

func valuesOf(m *model.Model) (values []float64) {
	for _, o := range m.Objectives {
		values = append(values, o.Value)
	}
	return values
}

func TestL1ReachesKnownOptima(t *testing.T) {
	for name, c := range map[string]struct {
		group       string
		l1, optimum float64 // the optimum is Clarabel's
		left        int
	}{
		"heart_scale":  {"2", 0.02, 0.498491699, 9},
		"german.numer": {"24", 0.01, 0.538248416, 13},
		"a1a":          {"72", 0.003, 0.431083234, 37},
	} {
		sets := check.Must(data.Load([]string{check.Path(t, "ASMOP_TESTDATA", name)}, data.Options{Group: c.group}))
		r := check.Must(fit.Model(t.Context(), sets, fit.Settings{L1: c.l1}))
		check.Close(t, name, floats.Max(valuesOf(r.Model)), c.optimum, 1e-6*c.optimum)
		if left := nonZeros(r.Model); r.Stop != solver.Converged || left != c.left {
			t.Errorf("%s: %s with %d coefficients; want %d", name, r.Stop, left, c.left)
		}
	}
}

// With one column, the slope is (covariance − X)/(variance + λ), in the units that the penalty sees.
func TestL1ClosedForms(t *testing.T) {
	wide := []*data.Set{byHand([]float64{-2, 2}, -4, 4)} // the variance is 4, and the covariance 8
	for name, c := range map[string]struct {
		sets     []*data.Set
		settings fit.Settings
		want     []float64 // the slope, the intercept and the first objective's value
	}{
		"lasso":        {wide, fit.Settings{L1: 2}, []float64{1.5, 0, 0.5 + 3}},
		"too heavy":    {wide, fit.Settings{L1: 9}, []float64{0, 0, 8}},
		"elastic net":  {wide, fit.Settings{L1: 2, Lambdas: []float64{2}}, []float64{1, 0, 2 + 1 + 2}},
		"standardized": {wide, fit.Settings{L1: 2, Standardize: true}, []float64{1, 0, 2 + 4}},
		"divided":      {wide, fit.Settings{L1: 2, DivideBy: 2}, []float64{2, 0, 2 + 4}},
		"equal losses": {lines(1), fit.Settings{L1: 1}, []float64{1, 2.25, 0.5 + 1.25*1.25/2 + 1}},
		"equal excess": {lines(1), fit.Settings{L1: 1, Balance: fit.Excess}, []float64{1, 2, 0.5 + 0.5 + 1}},
		"pooled":       {lines(1), fit.Settings{L1: 1, Pooled: 1}, []float64{1, 7.0 / 3, 0.5 + 8.0/9 + 1}},
	} {
		m := check.Must(fit.Model(t.Context(), c.sets, leastSquares(c.settings))).Model
		check.AllClose(t, name, append(slopeAndIntercept(m), m.Objectives[0].Value), c.want, 1e-4)
		measured := check.Must(m.Report(c.sets[:1], model.ReportOptions{}))[0]
		check.Close(t, name+", measured again", measured.Value, c.want[2], 1e-4)
		if m.Settings.Offsets != nil {
			check.AllClose(t, "offsets", m.Settings.Offsets, []float64{1.5, 2}, 1e-6)
		}
	}
}

func TestEveryPointOfAFrontHasTheL1Penalty(t *testing.T) {
	s := fit.FrontSettings{Settings: leastSquares(fit.Settings{L1: 1}), Points: 5, Reference: []float64{10, 10}}
	r := check.Must(fit.Front(t.Context(), lines(1), s))
	hypervolume, ceiling := 0.0, 10.0
	for k := range s.Points {
		m := check.Must(r.Model.AtPoint(k))
		b := m.Intercept
		want := []float64{1.5 + (b-1)*(b-1)/2, 2 + (b-3)*(b-3)/2}
		check.AllClose(t, "values", valuesOf(m), want, 1e-4)
		check.AllClose(t, "slope and penalty", []float64{m.Coefficients[0], m.Settings.L1}, []float64{1, 1}, 1e-3)
		hypervolume += (10 - want[0]) * (ceiling - want[1])
		ceiling = want[1]
	}
	check.Close(t, "hypervolume", r.Hypervolume, hypervolume, 1e-3)
	check.AllClose(t, "min-max", valuesOf(check.Must(r.MinMax(t.Context())).Model), []float64{2.28125, 2.28125}, 1e-5)
}

func TestL1IsRefusedWhereItCannotBeProven(t *testing.T) {
	for _, c := range []struct {
		settings fit.Settings
		want     string
	}{
		{fit.Settings{L1: -1}, "--l1 is -1"},
		{fit.Settings{L1: 1, Preset: solver.Paper}, "--l1 needs ASMOP's fast preset"},
		{fit.Settings{L1: 1, Method: fit.SMOP}, "--l1 needs ASMOP's fast preset"},
		{fit.Settings{L1: 1, Method: fit.SMG}, "--l1 needs ASMOP's fast preset"},
		{fit.Settings{L1: 1, Losses: []kernels.Loss{kernels.SigmoidSquared}}, "--l1 needs a convex loss"},
	} {
		_, err := fit.Model(t.Context(), lines(0), c.settings)
		check.Error(t, err, c.want)
		if !errors.As(err, new(*fit.SettingsError)) {
			t.Errorf("%v is no SettingsError", err)
		}
	}
}

// penaltyUnit returns what feature j's coefficient is multiplied by before it is penalised.
func (p *task) penaltyUnit(j int) float64 {
	if p.standardize {
		return p.scale(j)
	}
	return 1
}

// checkL1 returns an error unless a model's values are its own, and it meets the conditions for a
// minimum under an L1 penalty. These are that its weights lie on the largest terms, and that under
// them the loss's slope is −l1 × the sign for each coefficient, and within ±l1 for one that is 0.
func (p *task) checkL1(m *model.Model, l1 float64) error {
	const slopeError = 2e-3 // per deviation and root of the loss, so about the root of the value's error
	k, sizes, features := p.outputs(), p.groupWeights(), m.Features()
	coefficient := func(a, j int) float64 { return m.Outputs()[a].Coefficients[slices.Index(features, p.names[j])] }

	penalty := 0.0
	scores := make([][]float64, k)
	for a, output := range m.Outputs() {
		scores[a] = slices.Repeat([]float64{output.Intercept}, len(p.labels))
		for j, column := range p.columns {
			floats.AddScaled(scores[a], coefficient(a, j), column)
			w := coefficient(a, j) * p.penaltyUnit(j)
			penalty += p.lambda/2*w*w + l1*math.Abs(w)
		}
	}
	values := slices.Repeat([]float64{penalty}, len(sizes))
	z, slopes, curvatures := make([]float64, k), make([]float64, k), make([]float64, k*k)
	pulls := make([][]float64, k) // each row's part in the slope of the weighted sum
	for i, g := range p.group {
		for a := range k {
			z[a] = scores[a][i]
		}
		values[g] += p.weights[i] / sizes[g] * p.link(slopes, curvatures, z, p.labels[i])
		for a := range k {
			pulls[a] = append(pulls[a], m.Objectives[g].Weight*p.weights[i]/sizes[g]*slopes[a])
		}
	}
	if !floats.EqualApprox(valuesOf(m), values, certified) {
		return fmt.Errorf("the values are reported as %v, but the coefficients give %v", valuesOf(m), values)
	}
	goal := p.goal(values, make([]float64, len(values)))
	shares, _ := p.dualShares(m)
	if weighted := floats.Dot(shares, values); goal-weighted > certified*goal {
		return fmt.Errorf("the goal is %.12g, but the weights lie on terms of %.12g", goal, weighted)
	}

	tolerance := slopeError * math.Sqrt(floats.Max(values))
	for a, pull := range pulls {
		if slope := floats.Sum(pull); math.Abs(slope) > tolerance {
			return fmt.Errorf("intercept %d has the slope %g", a, slope)
		}
		for j, column := range p.columns {
			mean, deviation := stat.PopMeanStdDev(column, nil)
			w, unit := coefficient(a, j), p.penaltyUnit(j)
			slope := floats.Dot(pull, column) - mean*floats.Sum(pull) + p.lambda*unit*unit*w
			off := math.Abs(slope + math.Copysign(l1*unit, w))
			if w == 0 {
				off = math.Abs(slope) - l1*unit
			}
			if off > tolerance*deviation {
				return fmt.Errorf("%s has the coefficient %g and the slope %g", p.names[j], w, slope)
			}
		}
	}
	return nil
}

func TestOrdinaryProblemsFinishUnderL1(t *testing.T) {
	for seed := range check.Size(*ordinary/2, 8) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			p := ordinaryTask(seed, check.Size(1000, 100))
			p.excess = false // the offsets would need a solver for this penalty
			s := p.settings()
			s.L1 = oneOf(check.Rand(seed), 0.003, 0.01, 0.1)
			if p.loss == kernels.LeastSquares {
				s.L1 *= stat.StdDev(p.labels, nil)
			}
			r := check.Must(fit.Model(t.Context(), p.sets(), s))
			if err := p.checkL1(r.Model, s.L1); err != nil || r.Stop != solver.Converged {
				t.Errorf("%v, L1 %g: %v\n%s after %d iterations: %s", p, s.L1, err, r.Stop, r.Iterations, r.Message)
			}
		})
	}
}

func TestTheL1CheckRefusesWrongResults(t *testing.T) {
	p := plainTask(kernels.Logistic, 0, 150, 3)
	s := p.settings()
	s.L1 = 0.01
	m := check.Must(fit.Model(t.Context(), p.sets(), s)).Model
	check.Error(t, p.checkL1(m, 2*s.L1), "but the coefficients give")

	s.L1 = 1e6
	constant := check.Must(fit.Model(t.Context(), p.sets(), s)).Model
	check.Error(t, p.checkL1(constant, 0.01), "has the coefficient 0 and the slope")
}

// mappedMatrix returns a matrix that reads its rows from a file, in place.
func mappedMatrix(t *testing.T, cells []float32, cols int) *kernels.Matrix {
	file := check.Must(os.Open(check.File(t, "rows", check.Must(binary.Append(nil, binary.NativeEndian, cells)))))
	defer file.Close()
	m, err := mapped.Map(file)
	if err != nil {
		t.Skipf("files cannot be mapped here: %v", err)
	}
	view := mapped.View{Files: mapped.Files{m}, Memory: m.Bytes, Size: 4, Columns: vec.Range(cols)}
	return (*kernels.Matrix)(matrix.NewMapped(view, len(cells)/cols, cols))
}

// Dense float64 is the reference, which the tests above check.
func TestEveryStorageGivesTheSameZeros(t *testing.T) {
	sparse := words(func(k int) uint8 { return uint8(1 + k%3) })
	rows, cols := sparse.X.Dims()
	var cells []float64
	for i := range rows {
		row := make([]float64, cols)
		sparse.X.Row(row, i)
		cells = append(cells, row...)
	}
	bytes, singles := make([]uint8, len(cells)), make([]float32, len(cells))
	for k, cell := range cells {
		bytes[k], singles[k] = uint8(cell), float32(cell)
	}
	storages := map[string]*kernels.Matrix{
		"sparse and renumbered": sparse.X,
		"bytes":                 check.Must(kernels.NewDense(rows, cols, bytes)),
		"float32":               check.Must(kernels.NewDense(rows, cols, singles)),
		"mapped":                mappedMatrix(t, singles, cols),
	}
	for standardize, l1 := range map[bool]float64{false: 0.01, true: 0.04} {
		s := fit.Settings{L1: l1, Lambdas: []float64{0.01}, DivideBy: 2, Standardize: standardize}
		fitOn := func(x *kernels.Matrix) *fit.Result {
			return check.Must(fit.Model(t.Context(), []*data.Set{{X: x, Labels: sparse.Labels, Groups: sparse.Groups}}, s))
		}
		want := fitOn(check.Must(kernels.NewDense(rows, cols, cells))).Model
		if left := nonZeros(want); left == 0 || left > 150 {
			t.Fatalf("%d coefficients are left", left)
		}
		for name, x := range storages {
			got := fitOn(x).Model
			check.AllClose(t, name, got.Coefficients, want.Coefficients, 1e-3)
			if !slices.EqualFunc(got.Coefficients, want.Coefficients, func(a, b float64) bool { return (a == 0) == (b == 0) }) {
				t.Errorf("%s has %d coefficients; want the same %d", name, nonZeros(got), nonZeros(want))
			}
		}
		s.Init = want
		if again := fitOn(sparse.X); nonZeros(again.Model) != nonZeros(want) {
			t.Errorf("a start at the minimum leaves %d coefficients; want %d", nonZeros(again.Model), nonZeros(want))
		}
	}
}
