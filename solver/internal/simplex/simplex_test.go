package simplex

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/test/check"
)

func minimize(u []float64, vectors [][]float64, c []float64) {
	q, n := len(u), len(vectors[0])
	gram := NewGram(q, n, nil)
	gram.Reset(vectors, vectors, n, nil)
	New(q, n).Minimize(u, gram, c)
}

func TestShortestVectorOfKnownHulls(t *testing.T) {
	for name, c := range map[string]struct {
		vectors        [][]float64
		shortest, want []float64
	}{
		"one":         {[][]float64{{3, 4}}, []float64{3, 4}, []float64{1}},
		"an edge":     {[][]float64{{-4, 1, 1}, {6, 1, 1}}, []float64{0, 1, 1}, []float64{0.6, 0.4}},
		"a corner":    {[][]float64{{1, 0}, {5, 1}}, []float64{1, 0}, []float64{1, 0}},
		"equal":       {[][]float64{{1, 2}, {1, 2}, {1, 2}}, []float64{1, 2}, nil},
		"a zero":      {[][]float64{{1, 2}, {0, 0}, {3, 1}}, []float64{0, 0}, []float64{0, 1, 0}},
		"all zero":    {[][]float64{{0}, {0}, {0}}, []float64{0}, nil},
		"collinear":   {[][]float64{{-4, 1}, {6, 1}, {2, 1}, {9, 1}}, []float64{0, 1}, nil},
		"a triangle":  {[][]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {2, 2, 2}}, []float64{1. / 3, 1. / 3, 1. / 3}, []float64{1. / 3, 1. / 3, 1. / 3, 0}},
		"mixed sizes": {[][]float64{{1e6, 0}, {-1e-6, 0}, {0, 1}}, []float64{0, 0}, nil},
	} {
		u, got := Uniform(len(c.vectors)), make([]float64, len(c.shortest))
		minimize(u, c.vectors, nil)
		Combine(got, u, c.vectors)
		omega := floats.Norm(got, 2)
		check.AllClose(t, name, got, c.shortest, 1e-12)
		check.Close(t, name+": ω", omega, floats.Norm(c.shortest, 2), 1e-12)
		if c.want != nil {
			check.AllClose(t, name+": weights", u, c.want, 1e-12)
		}
	}
}

// At the minimum of a convex function on the simplex, no vertex lies downhill.
func TestMinimaAreOptimal(t *testing.T) {
	rng := check.Rand(1)
	for trial := range 2000 {
		q, n := 1+rng.IntN(30+trial/10), 1+rng.IntN(12)
		vectors, shift := make([][]float64, q), check.Normal(rng, n, float64(trial%3))
		for i := range vectors {
			vectors[i] = floats.AddTo(make([]float64, n), check.Normal(rng, n, 1), shift)
			if i > 0 && rng.IntN(5) == 0 {
				vectors[i] = vectors[rng.IntN(i)]
			}
		}
		u, c, sum := Uniform(q), check.Normal(rng, q, float64(trial%2)), make([]float64, n)
		minimize(u, vectors, c)
		Combine(sum, u, vectors)
		slopes := make([]float64, q)
		for i := range slopes {
			slopes[i] = floats.Dot(vectors[i], sum) - c[i]
		}
		if gap := floats.Dot(u, slopes) - floats.Min(slopes); !(gap < 1e-11) || floats.Min(u) < 0 || math.Abs(floats.Sum(u)-1) > 1e-14 {
			t.Fatalf("trial %d: gap %v at %v", trial, gap, u)
		}
	}
}
