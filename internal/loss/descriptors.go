package loss

import (
	"math"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/family"
)

// descriptors is indexed by kernels.Loss.
var descriptors = [...]Descriptor{logistic, sigmoidSquared, leastSquares, softmax, poisson}

// positiveShare returns the share of +1 among labels that are all +1 or −1.
func positiveShare(labels Moments) float64 { return (1 + labels.Mean) / 2 }

// ownSign is the Direction of a loss whose labels are +1 and −1.
func ownSign(y float64) float64 { return y }

// logistic is log(1 + exp(−yz)).
var logistic = Descriptor{
	Family:    family.LogisticID.Family(),
	Ratio:     "odds",
	Convex:    true,
	Saturates: true,
	Direction: ownSign,
	Link:      func(t *block.Table) block.Link { return t.Logistic },
	UnitLink:  func(t *block.Table) block.Link { return t.UnitLogistic },
	Row: func(z, y float64) float64 {
		return math.Log1p(math.Exp(-math.Abs(z))) + max(-y*z, 0) // this form cannot overflow
	},
	ConstantLoss: func(labels Moments) float64 {
		// The best constant has σ(z) = p, and its mean loss is the labels' entropy.
		if p := positiveShare(labels); 0 < p && p < 1 {
			return -labels.Count * (p*math.Log(p) + (1-p)*math.Log1p(-p))
		}
		return 0
	},
}

// sigmoidSquared is (1 − σ(yz))², which equals σ(−yz)².
var sigmoidSquared = Descriptor{
	Family:    family.SigmoidSquaredID.Family(),
	Ratio:     "odds",
	Saturates: true,
	Direction: ownSign,
	Link:      func(t *block.Table) block.Link { return t.SigmoidSquared },
	Row: func(z, y float64) float64 {
		miss := family.Sigmoid(-y * z)
		return miss * miss
	},
	ConstantLoss: func(labels Moments) float64 {
		p := positiveShare(labels) // the best constant has σ(z) = p
		return labels.Count * p * (1 - p)
	},
}

// leastSquares is ½(z − y)².
var leastSquares = Descriptor{
	Family:       family.LeastSquaresID.Family(),
	MinLabel:     math.Inf(-1),
	Convex:       true,
	Quadratic:    true,
	Link:         func(t *block.Table) block.Link { return t.LeastSquares },
	Row:          func(z, y float64) float64 { return (z - y) * (z - y) / 2 },
	ConstantLoss: func(labels Moments) float64 { return labels.Squares / 2 },
	Magnitude:    func(y float64) float64 { return y * y / 2 },
}

// softmax is log Σₖ exp(zₖ) − z[y]. Its formulas are in multiclass.go.
var softmax = Descriptor{
	Family:    family.SoftmaxID.Family(),
	Convex:    true,
	Saturates: true,
}

// poisson is half the deviance of a count y whose mean is exp(z): exp(z) − yz + y log y − y.
var poisson = Descriptor{
	Family:      family.PoissonID.Family(),
	Ratio:       "rate",
	Convex:      true,
	Exponential: true,
	Direction: func(y float64) float64 {
		if y == 0 {
			return -1
		}
		return 0
	},
	Link:         func(t *block.Table) block.Link { return t.Poisson },
	Row:          func(z, y float64) float64 { return family.HalfDeviance(z, math.Exp(z), y) },
	ConstantLoss: constantHalfDeviance,
	Magnitude: func(y float64) float64 {
		if y == 0 {
			return 0
		}
		// The score is log y, and the exponential adds a rounding of its own. A binary exponent is
		// close enough to the logarithm, and quicker.
		_, exponent := math.Frexp(y)
		score := math.Ln2 * float64(exponent)
		return y * (1 + score*score) / 2
	},
}

// constantHalfDeviance is Poisson's loss under the best constant, for which exp(z) is the labels' mean.
func constantHalfDeviance(labels Moments) float64 {
	return max(0, labels.YLogY-labels.Count*YLogY(labels.Mean))
}

// YLogY returns y log y, and at 0 its limit.
func YLogY(y float64) float64 {
	if y == 0 || y == 1 {
		return 0
	}
	return y * math.Log(y)
}
