package block_test

import (
	"math"
	"math/big"
	"testing"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/internal/test/bigmath"
	"github.com/asmop-go/asmop/internal/test/check"
)

// poissonReference returns ℓ, ℓ′ and ℓ″ by the textbook formula, whose cancellation 128 bits can afford.
func poissonReference(z, y float64) [3]*big.Float {
	mean := bigmath.Exp(z)
	slope := bigmath.Sub(mean, bigmath.Exact(y))
	if y == 0 {
		return [3]*big.Float{mean, slope, mean}
	}
	// With a = log y rounded, the rest of log y is y·exp(−a) − 1, to twice the digits.
	a := math.Log(y)
	rest := bigmath.Sub(bigmath.Mul(bigmath.Exact(y), bigmath.Exp(-a)), bigmath.Exact(1))
	rest = bigmath.Sub(rest, bigmath.Mul(bigmath.Exact(0.5), bigmath.Mul(rest, rest)))
	logRatio := bigmath.Add(bigmath.Sub(bigmath.Exact(a), bigmath.Exact(z)), rest)
	return [3]*big.Float{bigmath.Add(slope, bigmath.Mul(bigmath.Exact(y), logRatio)), slope, mean}
}

// TestPoissonErrorOverAMillionScores logs the figures that docs/numerics.md states. Rounding exp(z) alone
// moves ℓ by an ULP of ℓ′, and ℓ′ by one of ℓ″, so those are the units where they are the larger.
func TestPoissonErrorOverAMillionScores(t *testing.T) {
	bounds := [3]float64{10, 3, 3}
	worsts := make([][3]float64, len(block.Tables))
	rng := check.Rand(1)
	for i := range check.Size(1_000_000, 20_000) {
		// In turn: small counts with zeros among them, and labels from 1e-12 to 1e15.
		y := [...]float64{float64(rng.IntN(10)), math.Pow(10, 27*rng.Float64()-12)}[i%2]
		// In turn: scores that fit the label closely, roughly, and not at all.
		z := (2*rng.Float64() - 1) * [...]float64{math.Pow(10, -8*rng.Float64()), 3, 600}[i%3]
		if y > 0 {
			z += math.Log(y)
		}
		wants := poissonReference(z, y)
		for tier, table := range block.Tables {
			for derivative, got := range atScore(table.Links[loss.PoissonID], z, y, i%block.Lanes) {
				size := max(math.Abs(bigmath.Rounded(wants[derivative])), math.Abs(bigmath.Rounded(wants[min(derivative+1, 2)])))
				e := math.Abs(bigmath.Rounded(bigmath.Sub(bigmath.Exact(got), wants[derivative]))) / (math.Nextafter(size, math.Inf(1)) - size)
				worsts[tier][derivative] = max(worsts[tier][derivative], e)
				if !(e <= bounds[derivative]) || derivative == 0 && got < 0 {
					t.Fatalf("%s, derivative %d, score %v, label %v: got %v, which is off by %v ULP", table.Name, derivative, z, y, got, e)
				}
			}
		}
	}
	for tier, table := range block.Tables {
		t.Logf("%s: %.2f ULP", table.Name, worsts[tier])
	}
}

func TestPoissonBeyondTheRangeOfExp(t *testing.T) {
	inf := math.Inf(1)
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		for lane, c := range []struct {
			score, label float64
			want         [3]float64
		}{
			{-1000, 0, [3]float64{0, 0, 0}},
			{-inf, 0, [3]float64{0, 0, 0}},
			{-1000, 1, [3]float64{999, -1, 0}},
			{-inf, 2, [3]float64{inf, -2, 0}},
			{800, 0, [3]float64{inf, inf, inf}},
			{800, 3, [3]float64{inf, inf, inf}},
			{inf, 3, [3]float64{inf, inf, inf}},
			{0, 1, [3]float64{0, 0, 1}},
		} {
			got := atScore(tier.Links[loss.PoissonID], c.score, c.label, lane)
			for k, want := range c.want {
				if got[k] != want && !(math.Abs(got[k]/want-1) < 1e-15) {
					t.Errorf("at the score %v and the label %v: got %v, want %v", c.score, c.label, got, c.want)
				}
			}
		}
	})
}
