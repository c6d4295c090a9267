package block_test

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/test/bigmath"
	"github.com/asmop-go/asmop/internal/test/check"
)

// softmaxOf runs one row through a link, and returns its loss and derivatives.
func softmaxOf(tier *block.Table, scores []float64, label, lane int) (results []float64) {
	z, y, w := make([]float64, block.Lanes*len(scores)), make([]float64, block.Lanes), make([]float64, block.Lanes)
	for k, score := range scores {
		z[k*block.Lanes+lane] = score
	}
	y[lane], w[lane] = float64(label), 1
	results = append(results, tier.Tiles.Softmax(z, make([]float64, len(z)), y, w, len(scores)))
	for k := range scores {
		results = append(results, z[k*block.Lanes+lane])
	}
	return results
}

func TestSoftmaxTakesAnyFiniteScoreAndPassesNaN(t *testing.T) {
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		huge := math.MaxFloat64
		check.AllClose(t, "right", softmaxOf(tier, []float64{-huge, huge, 0}, 1, 0), []float64{0, 0, 0, 0}, 0)
		check.AllClose(t, "wrong", softmaxOf(tier, []float64{0, huge, -huge}, 0, 3), []float64{huge, -1, 1, 0}, 0)
		check.AllClose(t, "tied", softmaxOf(tier, []float64{huge, huge, 0}, 0, 6), []float64{math.Ln2, -0.5, 0.5, 0}, 2e-16)
		for k := range 3 {
			scores := []float64{1, 2, 3}
			scores[k] = math.NaN()
			if slices.ContainsFunc(softmaxOf(tier, scores, 1, 5), func(v float64) bool { return !math.IsNaN(v) }) {
				t.Errorf("a NaN in class %d does not reach every result", k)
			}
		}
	})
}

// TestSoftmaxErrorOverManyRows logs the figures that docs/numerics.md states. The scores are
// multiples of 2⁻⁴⁰, so that their differences are exact.
func TestSoftmaxErrorOverManyRows(t *testing.T) {
	scores := 300_000
	if testing.Short() {
		scores = 6000
	}
	for classes, bound := range map[int]float64{3: 5, 10: 8, 1000: 60} {
		rng, worst := check.Rand(1), make([][2]float64, len(block.Tables))
		for row := range scores / classes {
			z, label := make([]float64, classes), rng.IntN(classes)
			for k := range z {
				z[k] = math.Round((2*rng.Float64()-1)*[...]float64{0.1, 4, 40, 300}[row%4]*0x1p40) * 0x1p-40
			}
			top := slices.Index(z, slices.Max(z))
			if row%3 == 0 {
				label = top
			}
			rest, others, want := bigmath.Exact(0), bigmath.Exact(0), make([]*big.Float, 1+classes)
			for k := range z {
				want[1+k] = bigmath.Exp(z[k] - z[top])
				if k != top {
					rest = bigmath.Add(rest, want[1+k])
				}
				if k != label {
					others = bigmath.Add(others, want[1+k])
				}
			}
			want[0] = bigmath.Add(bigmath.Log1p(rest), bigmath.Exact(z[top]-z[label]))
			want[1+label] = bigmath.Sub(bigmath.Exact(0), others)
			for k := range z {
				want[1+k] = bigmath.Quo(want[1+k], bigmath.Add(bigmath.Exact(1), rest))
			}
			for tier, table := range block.Tables {
				for k, got := range softmaxOf(table, z, label, row%block.Lanes) {
					size := math.Abs(bigmath.Rounded(want[k]))
					ulps := math.Abs(bigmath.Rounded(bigmath.Sub(bigmath.Exact(got), want[k]))) / (math.Nextafter(size, math.Inf(1)) - size)
					worst[tier][min(k, 1)] = max(worst[tier][min(k, 1)], ulps)
				}
			}
		}
		for tier, w := range worst {
			t.Logf("%s, %d classes: loss %.1f ULP, derivatives %.1f", block.Tables[tier].Name, classes, w[0], w[1])
			if !(max(w[0], w[1]) <= bound) {
				t.Errorf("that is over %v", bound)
			}
		}
	}
}
