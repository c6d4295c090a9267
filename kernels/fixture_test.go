package kernels_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop"
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
)

// losses lists them all.
var losses = vec.Map(vec.Range(int(loss.Count)), func(id int) kernels.Loss { return kernels.Loss(id) })

// A maker returns a random matrix and its elements, row after row.
type maker func(rng *rand.Rand, rows, cols int) (*kernels.Matrix, []float64)

var makers = map[string]maker{
	"f64": makeDense[float64], "f32": makeDense[float32], "u8": makeDense[uint8],
	"csr-f64": makeCSR[float64], "csr-f32": makeCSR[float32], "csr-u8": makeCSR[uint8],
	"mixed-f64": makeMixed[float64], "mixed-u8": makeMixed[uint8],
}

func makeDense[T kernels.Element](rng *rand.Rand, rows, cols int) (*kernels.Matrix, []float64) {
	values := check.Elements[T](rng, rows*cols)
	return check.Must(kernels.NewDense(rows, cols, values)), widen(values)
}

// makeMixed draws numeric and categorical columns in any order, at least one of the latter.
func makeMixed[T kernels.Element](rng *rand.Rand, rows, cols int) (*kernels.Matrix, []float64) {
	var levels []int
	numeric := 0
	for left := cols; left > 0; left -= max(1, levels[len(levels)-1]) {
		levels = append(levels, min(left, 1+rng.IntN(6)))
		if len(levels) > 1 && rng.IntN(3) > 0 {
			levels[len(levels)-1], numeric = 0, numeric+1
		}
	}
	rng.Shuffle(len(levels), func(a, b int) { levels[a], levels[b] = levels[b], levels[a] })
	values, elements := check.Elements[T](rng, rows*numeric), make([]float64, 0, rows*cols)
	var codes []int32
	for at, next := 0, 0; at < rows*len(levels); at++ {
		if count := levels[at%len(levels)]; count == 0 {
			elements, next = append(elements, float64(values[next])), next+1
		} else {
			codes, elements = append(codes, int32(rng.IntN(count))), elements[:len(elements)+count]
			elements[len(elements)-count+int(codes[len(codes)-1])] = 1
		}
	}
	var numbers *kernels.Matrix
	if numeric > 0 {
		numbers = check.Must(kernels.NewDense(rows, numeric, values))
	}
	return check.Must(kernels.NewMixed(levels, numbers, codes)), elements
}

// makeCSR draws rows from empty to half full, with their columns in any order.
func makeCSR[T kernels.Element](rng *rand.Rand, rows, cols int) (*kernels.Matrix, []float64) {
	offsets, elements := []int{0}, make([]float64, rows*cols)
	var columns []int32
	var values []T
	for i := range rows {
		for k, v := range check.Elements[T](rng, rng.IntN(cols/2+2)) {
			j := (i + cols - k) % cols
			if k%2 == 1 {
				j = (i + 1 + k/2) % cols
			}
			if elements[i*cols+j] == 0 && v != 0 {
				columns, values, elements[i*cols+j] = append(columns, int32(j)), append(values, v), float64(v)
			}
		}
		offsets = append(offsets, len(values))
	}
	return check.Must(kernels.NewCSR(rows, cols, offsets, columns, values)), elements
}

func widen[T kernels.Element](values []T) []float64 {
	wide := make([]float64, len(values))
	for i, v := range values {
		wide[i] = float64(v)
	}
	return wide
}

// eachKind runs a test on every tier, storage type and loss.
func eachKind(t *testing.T, test func(t *testing.T, k kind)) {
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		if testing.Short() && tier != block.Active() {
			t.Skip("another CPU's run has this tier")
		}
		for store, matrix := range makers {
			for _, loss := range losses {
				// Storage and loss meet only in Go, so a short run need not cross them.
				if testing.Short() && store != "f64" && loss != kernels.Logistic && loss != kernels.Softmax {
					continue
				}
				t.Run(store+"/"+loss.String(), func(t *testing.T) {
					test(t, kind{tier: asmop.Tier(tier.Name), matrix: matrix, loss: loss})
				})
			}
		}
	})
}

type kind struct {
	tier   asmop.Tier
	matrix maker
	loss   kernels.Loss
}

// A fixture is an objective, a point and a direction, with everything needed
// to evaluate them straight from the definitions.
type fixture struct {
	*kernels.Objective
	matrix    *kernels.Matrix
	a, labels []float64
	loss      kernels.Loss
	opts      kernels.Options
	x, v      []float64
}

func (k kind) fixture(rng *rand.Rand, rows, cols int, opts kernels.Options) *fixture {
	m, a := k.matrix(rng, rows, cols)
	return k.fixtureOn(rng, m, a, opts)
}

func (k kind) fixtureOn(rng *rand.Rand, m *kernels.Matrix, a []float64, opts kernels.Options) *fixture {
	rows, cols := m.Dims()
	opts.Tier = k.tier
	f := &fixture{matrix: m, a: a, labels: check.Signs(rng, rows), loss: k.loss, opts: opts}
	if k.loss == kernels.LeastSquares {
		f.labels = check.Normal(rng, rows, 1)
	}
	if k.loss == kernels.Poisson {
		for i := range f.labels {
			f.labels[i] = float64(rng.IntN(4)) * 0.75
		}
	}
	if k.loss == kernels.Gamma {
		f.labels = positive(rng, rows)
	}
	if k.loss == kernels.Softmax {
		f.opts.Classes = cmp.Or(opts.Classes, defaultClasses)
		for i := range f.labels {
			f.labels[i] = float64(rng.IntN(f.opts.Classes))
		}
	}
	f.Objective = check.Must(kernels.NewObjective(m, f.labels, k.loss, f.opts))
	_, vars := f.Dims()
	size := 0.01 / math.Sqrt(float64(cols))
	f.x, f.v = check.Normal(rng, vars, size), check.Normal(rng, vars, size)
	return f
}

// results returns the gradient, the Hessian product, and the value twice.
func (f *fixture) results(batch []int) []float64 {
	n := len(f.x)
	out := make([]float64, 2*n+2)
	out[2*n] = f.Value(f.x, batch)
	out[2*n+1] = f.Gradient(out[:n], f.x, batch)
	f.HessVec(out[n:2*n], f.v, f.x, batch)
	return out
}

// expected is results by the textbook formulas.
func (f *fixture) expected(batch []int) []float64 {
	rows, cols := f.matrix.Dims()
	if batch == nil {
		batch = check.Rand(0).Perm(rows)
	}
	n, outputs := len(f.x), max(1, f.opts.Classes)
	out, width := make([]float64, 2*n+2), n/outputs
	for _, i := range batch {
		weight := 1 / float64(len(batch))
		if f.opts.RowWeights != nil {
			weight *= f.opts.RowWeights[i] * float64(rows) / floats.Sum(f.opts.RowWeights)
		}
		row := f.features(i)
		z, dz := f.scores(i), make([]float64, outputs)
		for k := range dz {
			dz[k] = floats.Dot(row, f.v[k*width:][:width])
		}
		out[2*n] += weight * derive(f.loss, z, dz, f.labels[i])
		for k := range z {
			floats.AddScaled(out[k*width:][:width], weight*z[k], row)
			floats.AddScaled(out[n+k*width:][:width], weight*dz[k], row)
		}
	}
	for at := 0; at < n; at += width {
		w := f.x[at:][:cols]
		out[2*n] += f.opts.Lambda / 2 * floats.Dot(w, w)
		floats.AddScaled(out[at:][:cols], f.opts.Lambda, w)
		floats.AddScaled(out[n+at:][:cols], f.opts.Lambda, f.v[at:][:cols])
	}
	out[2*n+1] = out[2*n]
	return out
}

// scores returns row i's scores at x.
func (f *fixture) scores(i int) []float64 {
	row := f.features(i)
	z := make([]float64, max(1, f.opts.Classes))
	for k := range z {
		z[k] = floats.Dot(row, f.x[k*len(row):][:len(row)])
		if f.opts.Offsets != nil {
			z[k] += f.opts.Offsets[i*len(z)+k]
		}
	}
	return z
}

// expectedRows returns the scores of a batch's rows, and then their losses, by the textbook formulas.
func (f *fixture) expectedRows(batch []int) (scores, losses []float64) {
	if batch == nil {
		batch = vec.Range(len(f.labels))
	}
	for _, i := range batch {
		z := f.scores(i)
		scores = append(scores, z...)
		losses = append(losses, derive(f.loss, z, make([]float64, len(z)), f.labels[i]))
	}
	return scores, losses
}

// outputs returns the number of scores of a row, under the classes that a fixture has by default.
func (k kind) outputs() int {
	if k.loss == kernels.Softmax {
		return defaultClasses
	}
	return 1
}

const defaultClasses = 4 // a tile, and one more

// features returns row i, scaled, with a 1 for the intercept.
func (f *fixture) features(i int) []float64 {
	_, cols := f.matrix.Dims()
	row := append([]float64{}, f.a[i*cols:][:cols]...)
	if f.opts.Scale != 0 {
		floats.Scale(f.opts.Scale, row)
	}
	if f.opts.ColumnScales != nil {
		floats.Mul(row, f.opts.ColumnScales)
	}
	return append(row, 1)[:len(f.x)/max(1, f.opts.Classes)]
}

// derive returns a row's loss, and replaces its scores by the derivatives, and dz by its
// product with the second ones.
func derive(loss kernels.Loss, z, dz []float64, y float64) (value float64) {
	if loss != kernels.Softmax {
		value, slope, curvature := textbook(loss, z[0], y)
		z[0], dz[0] = slope, curvature*dz[0]
		return value
	}
	total := floats.LogSumExp(z)
	value = total - z[int(y)]
	for k := range z {
		z[k] = math.Exp(z[k] - total)
	}
	floats.AddConst(-floats.Dot(z, dz), dz)
	floats.Mul(dz, z)
	z[int(y)]--
	return value
}

func textbook(loss kernels.Loss, z, y float64) (value, slope, curvature float64) {
	s := 1 / (1 + math.Exp(-y*z))
	switch loss {
	case kernels.Logistic:
		return -math.Log(s), y * (s - 1), s * (1 - s)
	case kernels.SigmoidSquared:
		return (1 - s) * (1 - s), -2 * y * s * (1 - s) * (1 - s), 2 * s * (1 - s) * (1 - s) * (3*s - 1)
	case kernels.Poisson:
		return math.Exp(z) - y*z + y*math.Log(cmp.Or(y, 1)) - y, math.Exp(z) - y, math.Exp(z)
	case kernels.Gamma:
		return y*math.Exp(-z) + z - math.Log(y) - 1, 1 - y*math.Exp(-z), y * math.Exp(-z)
	default:
		return (z - y) * (z - y) / 2, z - y, 1
	}
}

func (f *fixture) verify(t *testing.T, name string, batch []int) {
	t.Helper()
	agree(t, name, f.results(batch), f.expected(batch))
}

func agree(t *testing.T, name string, got, want []float64) {
	t.Helper()
	const absolute, relative = 1e-9, 1e-14 // the second is for Poisson's derivatives, which can be in the millions
	check.AllClose(t, name, got, want, max(absolute, relative*max(slices.Max(want), -slices.Min(want))))
}

// draw returns n rows below limit, with repeats.
func draw(rng *rand.Rand, n, limit int) []int {
	batch := make([]int, n)
	for i := range batch {
		batch[i] = rng.IntN(limit)
	}
	return batch
}

func positive(rng *rand.Rand, n int) []float64 {
	s := make([]float64, n)
	for i := range s {
		s[i] = 2 * rng.Float64()
	}
	return s
}
