// Package bigmath is the arithmetic that the tests take their reference values from. It works at
// 128 bits, which is 75 more than a float64 has.
package bigmath

import (
	"math"
	"math/big"
)

// Exact returns v at 128 bits.
func Exact(v float64) *big.Float { return new(big.Float).SetPrec(128).SetFloat64(v) }

// Rounded returns the float64 nearest to v.
func Rounded(v *big.Float) float64 {
	f, _ := v.Float64()
	return f
}

// Add returns a + b.
func Add(a, b *big.Float) *big.Float { return new(big.Float).Add(a, b) }

// Sub returns a − b.
func Sub(a, b *big.Float) *big.Float { return new(big.Float).Sub(a, b) }

// Mul returns a · b.
func Mul(a, b *big.Float) *big.Float { return new(big.Float).Mul(a, b) }

// Quo returns a / b.
func Quo(a, b *big.Float) *big.Float { return new(big.Float).Quo(a, b) }

// A Series is the coefficients of a power series, lowest degree first.
type Series []*big.Float

// At returns the sum of the series at x.
func (s Series) At(x *big.Float) *big.Float {
	sum, product := Exact(0), Exact(0)
	for k := len(s) - 1; k >= 0; k-- {
		sum.Add(product.Mul(sum, x), s[k])
	}
	return sum
}

var expSeries, atanhSeries = newSeries(40)

// ExpSeries is exp(x) in powers of x.
var ExpSeries = expSeries

// AtanhSeries is 2·atanh(s)/s in powers of s².
var AtanhSeries = atanhSeries

func newSeries(terms int) (exp, atanh Series) {
	term := Exact(1)
	for k := range terms {
		exp = append(exp, term)
		atanh = append(atanh, Quo(Exact(2), Exact(float64(2*k+1))))
		term = Quo(term, Exact(float64(k+1)))
	}
	return exp, atanh
}

// Exp returns exp(x). It halves x until twelve terms of the series are enough, and then squares
// their sum as many times.
func Exp(x float64) *big.Float {
	_, exponent := math.Frexp(x)
	halvings := max(0, exponent+7)
	e := ExpSeries[:12].At(Exact(math.Ldexp(x, -halvings)))
	square := Exact(0)
	for range halvings {
		e, square = square.Mul(e, e), e
	}
	return e
}

// Log1p returns log(1 + x), for x ≥ 0. It takes square roots of 1 + x until 24 terms of the series
// of atanh are enough.
func Log1p(x *big.Float) *big.Float {
	factor := 1.0
	for Rounded(x) > 0.1 {
		x = Sub(new(big.Float).Sqrt(Add(Exact(1), x)), Exact(1))
		factor *= 2
	}
	s := Quo(x, Add(Exact(2), x))
	return Mul(Exact(factor), Mul(s, AtanhSeries[:24].At(Mul(s, s))))
}
