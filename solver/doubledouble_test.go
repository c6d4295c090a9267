package solver_test

import (
	"math"
	"math/big"
)

// A dd is a double-double: the unevaluated sum hi + lo, with about 32 digits.
type dd struct{ hi, lo float64 }

func twoSum(a, b float64) dd {
	s := a + b
	v := s - a
	return dd{s, (a - (s - v)) + (b - v)}
}

// renormalise needs |a| ≥ |b|.
func renormalise(a, b float64) dd {
	s := a + b
	return dd{s, b - (s - a)}
}

func (a dd) neg() dd { return dd{-a.hi, -a.lo} }

func (a dd) add(b dd) dd {
	s, t := twoSum(a.hi, b.hi), twoSum(a.lo, b.lo)
	s = renormalise(s.hi, s.lo+t.hi)
	return renormalise(s.hi, s.lo+t.lo)
}

func (a dd) mul(b dd) dd {
	p := float64(a.hi * b.hi) // the conversion forbids fusing
	return renormalise(p, math.FMA(a.hi, b.hi, -p)+(a.hi*b.lo+a.lo*b.hi))
}

func (a dd) div(b dd) dd {
	q := dd{hi: a.hi / b.hi}
	return renormalise(q.hi, a.add(b.mul(q).neg()).hi/b.hi)
}

func (a dd) sqrt() dd {
	r := dd{hi: math.Sqrt(a.hi)}
	return r.add(a.div(r)).mul(dd{hi: 0.5})
}

func widen(v []float64) []dd {
	wide := make([]dd, len(v))
	for j := range v {
		wide[j].hi = v[j]
	}
	return wide
}

func ddDot(a, b []dd) (sum dd) {
	for j := range a {
		sum = sum.add(a[j].mul(b[j]))
	}
	return sum
}

// exactScore returns row·x + intercept − shift to float64's precision, however its terms cancel.
func exactScore(row, x []float64, shift float64) float64 {
	sum, size := twoSum(x[len(row)], -shift), 0.0
	for j, a := range row {
		sum, size = sum.add(dd{hi: a}.mul(dd{hi: x[j]})), size+math.Abs(a*x[j])
	}
	if size <= 1e15*math.Abs(sum.hi) || math.IsNaN(sum.hi) {
		return sum.hi
	}
	long := func(v float64) *big.Float { return big.NewFloat(v).SetPrec(512) }
	total := long(x[len(row)])
	total.Sub(total, long(shift))
	for j, a := range row {
		total.Add(total, new(big.Float).Mul(long(a), long(x[j])))
	}
	z, _ := total.Float64()
	return z
}
