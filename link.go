package asmop

import "math"

// Margins beyond these limits count as infinite. What that drops is below
// 1e-290, and it keeps subnormal numbers, which are slow, out of the kernels.
const (
	marginLimit  = 669 // 2·exp(−669) < 1e-290
	squaredLimit = 335 // 4·exp(−335)² < 1e-290
)

// sigmoids returns e = exp(−|m|), σ(m) and σ(−m). Each sigmoid comes from e,
// never as one minus the other. Margins above limit give e = 0.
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

// A sum of log(1 + e) is the logarithm of a product, so unit weights need only one. With q
// the product less 1, q + e + qe loses nothing when every e is tiny. unitRun of them cannot overflow.
const unitRun = 512

// A unitKernel is a Link for unit weights that leaves the logarithm to its caller: the loss
// is linear + log(1 + q).
type unitKernel func(z, y, curv []float64, bias float64) (linear, q, slope float64)

// link is not inlined, so that the goroutine can be stopped between kernel calls.
//
//go:noinline
func (kernel unitKernel) link(z, y, _, curv []float64, bias float64) (loss, slope float64) {
	for at := 0; at < len(z); at += unitRun {
		linear, q, sum := kernel(z[at:min(at+unitRun, len(z))], y[at:], curv[at:], bias)
		loss, slope = loss+(linear+math.Log1p(q)), slope+sum
	}
	return loss, slope
}

var unitLogisticGo = unitKernel(func(z, y, curv []float64, bias float64) (linear, q, slope float64) {
	for r := range z {
		m := y[r] * (z[r] + bias)
		e, hit, miss := sigmoids(m, marginLimit)
		linear, q = linear+max(-m, 0), q+e*(1+q)
		z[r], curv[r] = -y[r]*miss, hit*miss
		slope += z[r]
	}
	return linear, q, slope
}).link

// sigmoidSquaredGo is the link of ℓ = σ(−yz)².
func sigmoidSquaredGo(z, y, w, curv []float64, bias float64) (loss, slope float64) {
	for r := range z {
		_, hit, miss := sigmoids(y[r]*(z[r]+bias), squaredLimit)
		l := w[r] * (miss * miss)
		fall := 2 * hit * l
		loss += l
		z[r] = -y[r] * fall
		curv[r] = fall * (2*hit - miss)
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

func bendGo(z, curv []float64, bias float64) (sum float64) {
	for r := range z {
		z[r] = curv[r] * (z[r] + bias)
		sum += z[r]
	}
	return sum
}
