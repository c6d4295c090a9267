package block_test

import (
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/internal/test/check"
)

var linkNames = [...]string{"logistic", "sigmoid-squared", "least-squares", "poisson"}

func links(t *block.Table) [4]block.Link {
	return [...]block.Link{t.Links[loss.LogisticID], t.Links[loss.SigmoidSquaredID], t.Links[loss.LeastSquaresID], t.Links[loss.PoissonID]}
}

// atScore returns ℓ, ℓ′ and ℓ″ at one score, placed in the given lane.
func atScore(link block.Link, score, label float64, lane int) [3]float64 {
	var z, y, w, curv [block.Lanes]float64
	z[lane], y[lane], w[lane] = score, label, 1
	loss, _ := link(z[:], y[:], w[:], curv[:], 0)
	return [...]float64{loss, z[lane], curv[lane]}
}

// ulp returns the unit in want's last place. The curvature of sigmoid-squared
// crosses zero at −ln 2; near there the unit is that of its two terms, which are
// about 0.2.
func ulp(want, margin float64, link, derivative int) float64 {
	size := math.Abs(want)
	if link == 1 && derivative == 2 && math.Abs(margin+math.Ln2) < 1 {
		size = max(size, 0.125)
	}
	return math.Nextafter(size, math.Inf(1)) - size
}

// testdata/losses.csv holds, for label +1, a score and then ℓ, ℓ′ and ℓ″ of the
// logistic and the sigmoid-squared loss, computed at 400 digits and rounded.
func TestLinksMatchTheReferenceTable(t *testing.T) {
	text := check.Must(os.ReadFile("testdata/losses.csv"))
	records := check.Must(csv.NewReader(strings.NewReader(string(text))).ReadAll())[1:]
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		for i, record := range records {
			margin := check.Must(strconv.ParseFloat(record[0], 64))
			for field, text := range record[1:] {
				link, derivative := field/3, field%3
				for _, label := range []float64{1, -1} {
					want := check.Must(strconv.ParseFloat(text, 64)) * math.Pow(label, float64(derivative))
					got := atScore(links(tier)[link], label*margin, label, i%block.Lanes)[derivative]
					flushed := got == 0 && math.Abs(want) < 1e-290
					if e := math.Abs(got-want) / ulp(want, margin, link, derivative); !(e <= 4) && !flushed {
						t.Errorf("%s, derivative %d, margin %v, label %v: got %v, want %v (%v ULP)",
							linkNames[link], derivative, margin, label, got, want, e)
					}
				}
			}
		}
	})
}

func TestLinksMatchTheirTwins(t *testing.T) {
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		rng := check.Rand(2)
		for n := 0; n <= 40; n += block.Lanes {
			for offset := range 8 {
				z, y, w := check.Normal(rng, 48, 3), check.Signs(rng, 48)[offset:], check.Normal(rng, 48, 1)[offset:]
				run := func(link block.Link) []float64 {
					slopes, curv := slices.Clone(z), make([]float64, 48)
					loss, slope := link(slopes[offset:][:n], y, w, curv[offset:], 0.25)
					return slices.Concat(slopes, curv, []float64{loss, slope})
				}
				for i, link := range links(tier) {
					want := run(links(goTier())[i])
					size := max(1, floats.Norm(want, math.Inf(1))/1000) // only Poisson's results grow so large
					check.AllClose(t, linkNames[i], run(link), want, 1e-12*size)
				}
				got, want, sum := slices.Clone(z), slices.Clone(z), 0.0
				for r := range n {
					want[offset+r] = w[r] * (z[offset+r] + 0.25)
					sum += want[offset+r]
				}
				check.Close(t, "the Hessian link's sum", tier.HessianLink(got[offset:][:n], w, 0.25), sum, 1e-12)
				check.AllClose(t, "Hessian link", got, want, 0)
			}
		}
	})
}

func TestLinksPassNaNOn(t *testing.T) {
	payloads := []uint64{0x7ff8000000000000, 0xfff8000000000000, 0x7ff8000000000001, 0x7fffffffffffffff}
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		for i, link := range links(tier) {
			for lane, bits := range payloads {
				got := atScore(link, math.Float64frombits(bits), float64(lane%2*2-1), 2*lane)
				if !math.IsNaN(got[0]) || !math.IsNaN(got[1]) || linkNames[i] != "least-squares" && !math.IsNaN(got[2]) {
					t.Errorf("%s at NaN %#x gives %v", linkNames[i], bits, got)
				}
			}
		}
	})
}

func TestLinksSaturateAtInfinity(t *testing.T) {
	inf := math.Inf(1)
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		got := [4][3]float64{
			atScore(tier.Links[loss.LogisticID], inf, 1, 0), atScore(tier.Links[loss.LogisticID], -inf, 1, 1),
			atScore(tier.Links[loss.SigmoidSquaredID], inf, 1, 2), atScore(tier.Links[loss.SigmoidSquaredID], -inf, 1, 3),
		}
		if want := [4][3]float64{{0, 0, 0}, {inf, -1, 0}, {0, 0, 0}, {1, 0, 0}}; got != want {
			t.Errorf("got %v; want %v", got, want)
		}
	})
}

func TestLinksReturnNoSubnormal(t *testing.T) {
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		for score := -800.0; score <= 800; score += 0.25 {
			for i, link := range links(tier) {
				for _, v := range atScore(link, score, 1, 0) {
					if v != 0 && math.Abs(v) < 0x1p-1022 {
						t.Fatalf("%s at %v gives %v", linkNames[i], score, v)
					}
				}
			}
		}
	})
}

func unitLogistic(t *block.Table) block.Link {
	_, unit := t.LinksOf(loss.LogisticID)
	return unit
}

// A table without links falls back on the descriptors, so this also checks their derivatives.
func TestEveryLinkAgreesWithItsDescriptor(t *testing.T) {
	rows := func(v float64) []float64 { return slices.Repeat([]float64{v}, block.Lanes) }
	for id := range loss.Count {
		d := loss.Of(id)
		if d.PerClass() {
			continue
		}
		for _, tier := range append([]*block.Table{{Name: "none"}}, block.Tables...) {
			weighted, unit := tier.LinksOf(id)
			for weight, link := range map[float64]block.Link{3: weighted, 1: unit} {
				const at, h = 0.75, 1e-4
				z, curvature := rows(at-0.25), rows(0)
				sum, slopeSum := link(z, rows(1), rows(weight), curvature, 0.25)
				below, here, above := d.Row(at-h, 1), d.Row(at, 1), d.Row(at+h, 1)
				slope := (above - below) / (2 * h)
				got := []float64{sum / block.Lanes, slopeSum / block.Lanes, z[0], curvature[0]}
				want := []float64{weight * here, weight * slope, weight * slope, weight * (below - 2*here + above) / (h * h)}
				check.AllClose(t, d.Name+" on "+tier.Name, got, want, 1e-6)
			}
		}
	}
}
