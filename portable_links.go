package asmop

// The links of the Go tier, which turn scores into losses and their derivatives.

import (
	"math"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/loss"
)

// A margin is a score times its label, which is ±1. Margins beyond these limits count as infinite.
// That turns results below 1e-290 into 0, and so keeps subnormal numbers, which are slow, out of
// the kernels. squaredLimit is the upper limit of sigmoid-squared, which squares the exponential.
const (
	marginLimit  = 669 // 2·exp(−669) < 1e-290
	squaredLimit = 335 // 4·exp(−335)² < 1e-290
)

// sigmoids returns e = exp(−|m|), hit = σ(m) and miss = σ(−m): the probabilities of the row's label
// and of the other one. Each is computed from e, since 1 minus the other would lose digits.
// Margins above limit or below −marginLimit give e = 0.
func sigmoids(m, limit float64) (e, hit, miss float64) {
	if !(m > limit || m < -marginLimit) { // true for NaN
		e = math.Exp(-math.Abs(m))
	}
	large, small := 1/(1+e), e/(1+e)
	if m < 0 {
		return e, small, large
	}
	return e, large, small
}

// logisticGo is the link of ℓ = log(1 + exp(−yz)).
func logisticGo(z, y, w, curv []float64, bias float64) (loss, slope float64) {
	for r := range z {
		m := y[r] * (z[r] + bias)
		e, hit, miss := sigmoids(m, marginLimit)
		loss += w[r] * (math.Log1p(e) + max(-m, 0))
		z[r] = -w[r] * y[r] * miss
		curv[r] = w[r] * hit * miss
		slope += z[r]
	}
	return loss, slope
}

// unitRun is the most scores that a unitKernel takes in one call. Each factor of its product is at
// most 2, so the product cannot overflow.
const unitRun = 512

// A unitKernel is the logistic link for weights that are all 1. The sum of log(1 + e) over the rows
// is then the logarithm of the product of their 1 + e, so one logarithm serves them all. The kernel
// leaves that logarithm to its caller: the loss is linear + log(1 + q), where linear is the sum of
// max(−m, 0) and q is the product minus 1. Keeping q, and not the product, loses no digits when
// every e is tiny.
type unitKernel func(z, y, curv []float64, bias float64) (linear, q, slope float64)

// link makes a [block.Link] of the kernel. It is not inlined, so that the goroutine can be
// preempted between kernel calls.
//
//go:noinline
func (kernel unitKernel) link(z, y, _, curv []float64, bias float64) (loss, slope float64) {
	for at := 0; at < len(z); at += unitRun {
		linear, q, sum := kernel(z[at:min(at+unitRun, len(z))], y[at:], curv[at:], bias)
		loss += linear + math.Log1p(q)
		slope += sum
	}
	return loss, slope
}

func unitLogisticGo(z, y, curv []float64, bias float64) (linear, q, slope float64) {
	for r := range z {
		m := y[r] * (z[r] + bias)
		e, hit, miss := sigmoids(m, marginLimit)
		linear += max(-m, 0)
		q += e * (1 + q)
		z[r] = -y[r] * miss
		curv[r] = hit * miss
		slope += z[r]
	}
	return linear, q, slope
}

// sigmoidSquaredGo is the link of ℓ = σ(−yz)².
func sigmoidSquaredGo(z, y, w, curv []float64, bias float64) (loss, slope float64) {
	for r := range z {
		_, hit, miss := sigmoids(y[r]*(z[r]+bias), squaredLimit)
		l := w[r] * (miss * miss)
		descent := 2 * hit * l // minus the derivative with respect to the margin
		loss += l
		z[r] = -y[r] * descent
		curv[r] = descent * (2*hit - miss)
		slope += z[r]
	}
	return loss, slope
}

// leastSquaresGo is the link of ℓ = ½(z − y)².
func leastSquaresGo(z, y, w, curv []float64, bias float64) (loss, slope float64) {
	for r := range z {
		residual := z[r] + bias - y[r]
		z[r] = w[r] * residual
		curv[r] = w[r]
		loss += z[r] * residual
		slope += z[r]
	}
	return loss / 2, slope
}

// leastCount is the least label that Poisson's loss tells from 0. A smaller one could make a term
// of the loss subnormal.
const leastCount = 1e-200

// poissonGo is the link of ℓ = exp(z) − yz + y log y − y. Beyond ±marginLimit, exp(z) counts as
// infinite or as 0.
func poissonGo(z, y, w, curv []float64, bias float64) (sum, slope float64) {
	for r := range z {
		score := z[r] + bias
		mean := 0.0
		switch {
		case score > marginLimit:
			mean = math.Inf(1)
		case !(score < -marginLimit): // true for NaN
			mean = math.Exp(score)
		}
		if y[r] < leastCount {
			sum += w[r] * mean
		} else {
			sum += w[r] * loss.HalfDeviance(score, mean, y[r])
		}
		z[r] = w[r] * (mean - y[r])
		curv[r] = w[r] * mean
		slope += z[r]
	}
	return sum, slope
}

func hessianLinkGo(z, curv []float64, bias float64) (sum float64) {
	for r := range z {
		z[r] = curv[r] * (z[r] + bias)
		sum += z[r]
	}
	return sum
}

// rowSpan locates row r among the interleaved elements that [block.Tiles] describes. The row's
// elements are Lanes apart, from first up to but not including end.
func rowSpan(r, classes int) (first, end int) {
	first = r/block.Lanes*block.Lanes*classes + r%block.Lanes
	return first, first + block.Lanes*classes
}

// softmaxGo keeps the largest exponential, which is 1, out of their sum, so that a small
// loss and its derivatives keep their digits.
func softmaxGo(z, p, y, w []float64, classes int) (loss float64) {
	for r, label := range y {
		first, end := rowSpan(r, classes)
		top := first
		for at := first; at < end; at += block.Lanes {
			if z[at] > z[top] {
				top = at
			}
		}
		own := first + int(label)*block.Lanes
		rest := 0.0 // the sum of the exponentials other than the largest
		for at := first; at < end; at += block.Lanes {
			p[at] = 0
			if !(z[at]-z[top] < -marginLimit) { // true for NaN
				p[at] = math.Exp(z[at] - z[top])
			}
			if at != top || p[at] != 1 { // the largest is 1 unless it is NaN, which must reach the sum
				rest += p[at]
			}
		}
		loss += w[r] * (math.Log1p(rest) + (z[top] - z[own]))
		others := rest + (1 - p[own]) // the sum of the exponentials other than the label's
		for at := first; at < end; at += block.Lanes {
			p[at] /= 1 + rest
			z[at] = w[r] * p[at]
		}
		z[own] = -w[r] * (others / (1 + rest))
	}
	return loss
}

func softmaxHessianLinkGo(z, p, w []float64, classes int) {
	for r, weight := range w {
		first, end := rowSpan(r, classes)
		mean := 0.0
		for at := first; at < end; at += block.Lanes {
			mean += p[at] * z[at]
		}
		for at := first; at < end; at += block.Lanes {
			z[at] = weight * p[at] * (z[at] - mean)
		}
	}
}
