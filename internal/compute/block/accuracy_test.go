package block_test

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/test/bigmath"
	"github.com/asmop-go/asmop/internal/test/check"
)

// reference returns ℓ, ℓ′ and ℓ″ of the logistic and the sigmoid-squared loss.
func reference(m float64) [2][3]*big.Float {
	one, two, e := bigmath.Exact(1), bigmath.Exact(2), bigmath.Exp(-math.Abs(m))
	hit, miss := bigmath.Quo(one, bigmath.Add(one, e)), bigmath.Quo(e, bigmath.Add(one, e))
	if m < 0 {
		hit, miss = miss, hit
	}
	s := bigmath.Quo(e, bigmath.Add(two, e))
	logistic := bigmath.Add(bigmath.Mul(s, bigmath.AtanhSeries[:24].At(bigmath.Mul(s, s))), bigmath.Exact(max(-m, 0)))
	descent := bigmath.Mul(two, bigmath.Mul(hit, bigmath.Mul(miss, miss)))
	return [2][3]*big.Float{
		{logistic, bigmath.Sub(bigmath.Exact(0), miss), bigmath.Mul(hit, miss)},
		{bigmath.Mul(miss, miss), bigmath.Sub(bigmath.Exact(0), descent), bigmath.Mul(descent, bigmath.Sub(bigmath.Mul(two, hit), miss))},
	}
}

// TestErrorOverAMillionScores logs the figures that docs/numerics.md states.
func TestErrorOverAMillionScores(t *testing.T) {
	scores := 1_000_000
	if testing.Short() {
		scores = 20_000
	}
	bounds := [2][3]float64{{3, 3, 5}, {7, 8, 10}}
	type worst struct{ ulps, at float64 }
	worsts := make([][2][3]worst, len(block.Tables))
	rng := check.Rand(1)
	for i := range scores {
		// In turn: where the losses curve, their tails, the whole range, tiny scores.
		m := (2*rng.Float64() - 1) * [...]float64{4, 40, 750, math.Pow(10, -20*rng.Float64())}[i%4]
		for link, wants := range reference(m) {
			for tier, table := range block.Tables {
				for derivative, got := range atScore(links(table)[link], m, 1, i%block.Lanes) {
					want := bigmath.Rounded(wants[derivative])
					e := 0.0
					if got != 0 || math.Abs(want) >= 1e-290 {
						e = math.Abs(bigmath.Rounded(bigmath.Sub(bigmath.Exact(got), wants[derivative]))) / ulp(want, m, link, derivative)
					}
					if w := &worsts[tier][link][derivative]; e > w.ulps {
						*w = worst{e, m}
					}
				}
			}
		}
	}
	for tier, table := range block.Tables {
		for link, derivatives := range worsts[tier] {
			for derivative, w := range derivatives {
				t.Logf("%s, %s, derivative %d: %.2f ULP at %.6g", table.Name, linkNames[link], derivative, w.ulps, w.at)
				if w.ulps > bounds[link][derivative] {
					t.Errorf("that is over %v", bounds[link][derivative])
				}
			}
		}
	}
}

// The unit link takes one logarithm for a whole run of scores. Its sum must lose nothing by
// that, even where every loss is tiny, and its derivatives are those of the weighted link.
func TestUnitLogisticSumsToTheReference(t *testing.T) {
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		rng := check.Rand(3)
		for _, n := range []int{8, 24, 512, 1048} {
			for _, margin := range []struct{ centre, spread float64 }{{0, 1e-9}, {0, 3}, {40, 2}, {600, 10}, {-30, 300}} {
				z, y, curv := check.Normal(rng, n, margin.spread), check.Signs(rng, n), make([]float64, n)
				want, slopes, curvatures := bigmath.Exact(0), make([]float64, n), make([]float64, n)
				for r := range z {
					m := z[r] + margin.centre
					row := reference(m)[0]
					z[r] = y[r] * m
					want = bigmath.Add(want, row[0])
					slopes[r] = y[r] * bigmath.Rounded(row[1])
					curvatures[r] = bigmath.Rounded(row[2])
				}
				loss, slope := unitLogistic(tier)(z, y, slices.Repeat([]float64{1}, n), curv, 0)
				check.Close(t, "loss", loss, bigmath.Rounded(want), 4e-15*bigmath.Rounded(want))
				check.Close(t, "slope", slope, floats.Sum(slopes), 4e-15*floats.Norm(slopes, 1))
				for r := range z {
					check.Close(t, "derivative", z[r], slopes[r], 1e-15*math.Abs(slopes[r])+1e-290)
					check.Close(t, "curvature", curv[r], curvatures[r], 2e-15*curvatures[r]+1e-290)
				}
			}
		}
	})
}
