package asmop

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/block"
	"github.com/asmop-go/asmop/internal/check"
)

// Arithmetic at 128 bits, which leaves 75 to spare.

func exact(v float64) *big.Float     { return new(big.Float).SetPrec(128).SetFloat64(v) }
func add(a, b *big.Float) *big.Float { return new(big.Float).Add(a, b) }
func sub(a, b *big.Float) *big.Float { return new(big.Float).Sub(a, b) }
func mul(a, b *big.Float) *big.Float { return new(big.Float).Mul(a, b) }
func quo(a, b *big.Float) *big.Float { return new(big.Float).Quo(a, b) }

func rounded(v *big.Float) float64 {
	f, _ := v.Float64()
	return f
}

// A series is a power series, lowest degree first.
type series []*big.Float

func (s series) at(x *big.Float) *big.Float {
	sum, product := exact(0), exact(0)
	for k := len(s) - 1; k >= 0; k-- {
		sum.Add(product.Mul(sum, x), s[k])
	}
	return sum
}

var expSeries, atanhSeries = func() (exp, atanh series) {
	term := exact(1)
	for k := range 40 {
		exp, atanh = append(exp, term), append(atanh, quo(exact(2), exact(float64(2*k+1))))
		term = quo(term, exact(float64(k+1)))
	}
	return exp, atanh // exp(x), and 2·atanh(s)/s in s²
}()

// bigExp halves x until twelve terms are enough, and squares back.
func bigExp(x float64) *big.Float {
	_, exponent := math.Frexp(x)
	halvings := max(0, exponent+7)
	e, square := expSeries[:12].at(exact(math.Ldexp(x, -halvings))), exact(0)
	for range halvings {
		e, square = square.Mul(e, e), e
	}
	return e
}

// reference returns ℓ, ℓ′ and ℓ″ of the logistic and the sigmoid-squared loss.
func reference(m float64) [2][3]*big.Float {
	one, two, e := exact(1), exact(2), bigExp(-math.Abs(m))
	hit, miss := quo(one, add(one, e)), quo(e, add(one, e))
	if m < 0 {
		hit, miss = miss, hit
	}
	s := quo(e, add(two, e))
	logistic := add(mul(s, atanhSeries[:24].at(mul(s, s))), exact(max(-m, 0)))
	fall := mul(two, mul(hit, mul(miss, miss)))
	return [2][3]*big.Float{
		{logistic, sub(exact(0), miss), mul(hit, miss)},
		{mul(miss, miss), sub(exact(0), fall), mul(fall, sub(mul(two, hit), miss))},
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
		// In turn: where the losses bend, their tails, the whole range, tiny scores.
		m := (2*rng.Float64() - 1) * [...]float64{4, 40, 750, math.Pow(10, -20*rng.Float64())}[i%4]
		for link, wants := range reference(m) {
			for tier, table := range block.Tables {
				for derivative, got := range atScore(links(table)[link], m, 1, i%block.Lanes) {
					want := rounded(wants[derivative])
					e := 0.0
					if got != 0 || math.Abs(want) >= 1e-290 {
						e = math.Abs(rounded(sub(exact(got), wants[derivative]))) / ulp(want, m, link, derivative)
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
				want, slopes, bends := exact(0), make([]float64, n), make([]float64, n)
				for r := range z {
					m := z[r] + margin.centre
					row := reference(m)[0]
					z[r], want, slopes[r], bends[r] = y[r]*m, add(want, row[0]), y[r]*rounded(row[1]), rounded(row[2])
				}
				loss, slope := tier.UnitLogistic(z, y, slices.Repeat([]float64{1}, n), curv, 0)
				check.Close(t, "loss", loss, rounded(want), 4e-15*rounded(want))
				check.Close(t, "slope", slope, floats.Sum(slopes), 4e-15*floats.Norm(slopes, 1))
				for r := range z {
					check.Close(t, "derivative", z[r], slopes[r], 1e-15*math.Abs(slopes[r])+1e-290)
					check.Close(t, "curvature", curv[r], bends[r], 2e-15*bends[r]+1e-290)
				}
			}
		}
	})
}
