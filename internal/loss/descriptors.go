package loss

import "math"

// The losses. A new one goes last, since these are also the values of kernels' constants.
const (
	LogisticID ID = iota
	SigmoidSquaredID
	LeastSquaresID
	SoftmaxID
	PoissonID
	GammaID
	Count // of all losses
)

var descriptors = [Count]Descriptor{logistic, sigmoidSquared, leastSquares, softmax, poisson, gamma}

// positiveShare returns the share of +1 among labels that are all +1 or −1.
func positiveShare(labels Moments) float64 { return (1 + labels.Mean) / 2 }

// ownSign is the Direction of a loss whose labels are +1 and −1.
func ownSign(y float64) float64 { return y }

// logistic is log(1 + exp(−yz)).
var logistic = Descriptor{
	Name:      "logistic",
	Use:       "(default)",
	Version:   1,
	Task:      Binary,
	Response:  SigmoidResponse,
	Estimator: "LogisticRegression",
	Ratio:     "odds",
	Convex:    true,
	Saturates: true,
	Direction: ownSign,
	Row: func(z, y float64) float64 {
		return math.Log1p(math.Exp(-math.Abs(z))) + max(-y*z, 0) // this form cannot overflow
	},
	Derivatives: func(z, y float64) (slope, curvature float64) {
		hit, miss := Sigmoid(y*z), Sigmoid(-y*z)
		return -y * miss, hit * miss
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
	Name:      "sigmoid-squared",
	Version:   1,
	Task:      Binary,
	Response:  SigmoidResponse,
	Estimator: "LogisticRegression",
	Ratio:     "odds",
	Saturates: true,
	Direction: ownSign,
	Row: func(z, y float64) float64 {
		miss := Sigmoid(-y * z)
		return miss * miss
	},
	Derivatives: func(z, y float64) (slope, curvature float64) {
		hit, miss := Sigmoid(y*z), Sigmoid(-y*z)
		descent := 2 * hit * miss * miss
		return -y * descent, descent * (2*hit - miss)
	},
	ConstantLoss: func(labels Moments) float64 {
		p := positiveShare(labels) // the best constant has σ(z) = p
		return labels.Count * p * (1 - p)
	},
}

// leastSquares is ½(z − y)².
var leastSquares = Descriptor{
	Name:         "least-squares",
	Version:      1,
	Task:         Regression,
	Response:     IdentityResponse,
	Errors:       SquaredErrors,
	Estimator:    "LinearRegression",
	MinLabel:     math.Inf(-1),
	Convex:       true,
	Quadratic:    true,
	Row:          func(z, y float64) float64 { return (z - y) * (z - y) / 2 },
	Derivatives:  func(z, y float64) (slope, curvature float64) { return z - y, 1 },
	ConstantLoss: func(labels Moments) float64 { return labels.Squares / 2 },
	Magnitude:    func(y float64) float64 { return y * y / 2 },
}

// softmax is log Σₖ exp(zₖ) − z[y]. Its formulas are in multiclass.go.
var softmax = Descriptor{
	Name:      "softmax",
	Use:       "for many classes",
	Version:   3,
	Task:      Multiclass,
	Response:  SoftmaxResponse,
	Estimator: "LogisticRegression",
	Convex:    true,
	Saturates: true,
}

// poisson is half the deviance of a count y whose mean is exp(z): exp(z) − yz + y log y − y.
var poisson = Descriptor{
	Name:            "poisson",
	Use:             "for counts",
	Version:         4,
	Task:            Regression,
	Response:        ExpResponse,
	Errors:          Deviance,
	Estimator:       "PoissonRegressor",
	Ratio:           "rate",
	Convex:          true,
	CurvatureIsMean: true,
	Direction: func(y float64) float64 {
		if y == 0 {
			return -1
		}
		return 0
	},
	Row: func(z, y float64) float64 { return HalfDeviance(z, math.Exp(z), y) },
	Derivatives: func(z, y float64) (slope, curvature float64) {
		mean := math.Exp(z)
		return mean - y, mean
	},
	ConstantLoss: func(labels Moments) float64 {
		return max(0, labels.Terms-labels.Count*yLogY(labels.Mean)) // the best constant has exp(z) at the labels' mean
	},
	LabelTerm: yLogY,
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

// HalfDeviance returns Poisson's loss, y log(y/mean) − (y − mean), where mean is exp(z) and may have
// overflowed or underflowed. Its error is a few roundings of the loss and of y − mean, however large y is.
func HalfDeviance(z, mean, y float64) float64 {
	const extreme = 1e300 // a ratio beyond this may have lost digits
	var logRatio float64
	switch ratio := y / mean; {
	case y == 0 || math.IsInf(mean, 1):
		return mean
	case ratio > extreme || ratio < 1/extreme:
		logRatio = math.Log(y) - z
	case ratio > 0.5:
		logRatio = math.Log1p((y - mean) / mean)
	default:
		logRatio = math.Log(ratio)
	}
	return max(0, y*logRatio-(y-mean))
}

// yLogY returns y log y, and at 0 its limit.
func yLogY(y float64) float64 {
	if y == 0 || y == 1 {
		return 0
	}
	return y * math.Log(y)
}

// gamma is half the deviance of an amount y whose mean is exp(z): r − log r − 1, where r is y/exp(z).
var gamma = Descriptor{
	Name:      "gamma",
	Use:       "for amounts above 0",
	Version:   5,
	Task:      Regression,
	MinLabel:  AboveZero,
	Response:  ExpResponse,
	Errors:    Deviance,
	Estimator: "GammaRegressor",
	Ratio:     "mean",
	Convex:    true,
	Row: func(z, y float64) float64 {
		logRatio := math.Log(y) - z
		return math.Expm1(logRatio) - logRatio
	},
	Derivatives: func(z, y float64) (slope, curvature float64) {
		ratio := math.Exp(math.Log(y) - z)
		return 1 - ratio, ratio
	},
	ConstantLoss: func(labels Moments) float64 {
		return max(0, labels.Count*math.Log(labels.Mean)-labels.Terms) // the best constant has exp(z) at the labels' mean
	},
	LabelTerm: math.Log,
	Magnitude: func(y float64) float64 {
		score := math.Log(y) // the exponential adds a rounding of its own
		return (1 + score*score) / 2
	},
}
