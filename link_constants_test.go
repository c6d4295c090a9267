//go:build !purego && (amd64 || arm64)

package asmop

import (
	"math"
	"math/big"
	"testing"

	"github.com/asmop-go/asmop/internal/test/bigmath"
	"github.com/asmop-go/asmop/internal/test/check"
)

// interpolate returns the polynomial through f at the ten Chebyshev nodes of
// [low, high], by divided differences.
func interpolate(f bigmath.Series, low, high float64) (coefficients [10]float64) {
	const n = len(coefficients)
	var x, c [n]*big.Float
	for i := range x {
		x[i] = bigmath.Exact((low+high)/2 + (high-low)/2*math.Cos(math.Pi*float64(2*i+1)/float64(2*n)))
		c[i] = f.At(x[i])
	}
	for order := 1; order < n; order++ {
		for i := n - 1; i >= order; i-- {
			c[i] = bigmath.Quo(bigmath.Sub(c[i], c[i-1]), bigmath.Sub(x[i], x[i-order]))
		}
	}
	for i := n - 2; i >= 0; i-- { // from Newton's form to powers
		for k := i; k < n-1; k++ {
			c[k] = bigmath.Sub(c[k], bigmath.Mul(x[i], c[k+1]))
		}
	}
	for k := range c {
		coefficients[k] = bigmath.Rounded(c[k])
	}
	return coefficients
}

func TestPolynomialsFollowTheirRecipe(t *testing.T) {
	exp := interpolate(bigmath.ExpSeries[2:], -math.Ln2/2, math.Ln2/2)
	log := interpolate(bigmath.AtanhSeries[1:], 0, 1.0/9)
	for k := range exp {
		check.Close(t, "exp", expPolynomial[k], exp[k], 1e-15*exp[k])
		check.Close(t, "log", logPolynomial[k], log[k], 1e-15*log[k])
	}
}
