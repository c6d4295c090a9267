package kernels

import (
	"errors"
	"fmt"

	"github.com/asmop-go/asmop/internal/loss"
)

// A Loss scores a prediction z against a label y. The zero value is Logistic.
type Loss int

// The losses. σ is the sigmoid 1/(1+exp(−z)).
const (
	Logistic       Loss = iota // log(1 + exp(−yz)), for labels ±1
	SigmoidSquared             // (1 − σ(yz))², for labels ±1; not convex
	LeastSquares               // ½(z − y)², for any finite label
	Softmax                    // log Σₖ exp(zₖ) − z[y], of a score for each class; labels are 0 to Options.Classes − 1
	Poisson                    // exp(z) − yz + y log y − y, half the deviance of a count or a rate y ≥ 0
	Gamma                      // y/exp(z) + z − log y − 1, half the deviance of an amount y > 0
)

// descriptor returns all that is known about the loss. The constants above are indices
// into the list in internal/loss.
func (l Loss) descriptor() *loss.Descriptor { return loss.Of(l) }

// String returns the name that the flag --loss takes, such as least-squares.
func (l Loss) String() string { return l.descriptor().Name }

// MarshalText returns the name that String does.
func (l Loss) MarshalText() ([]byte, error) {
	if err := l.checkKnown(); err != nil {
		return nil, err
	}
	return []byte(l.String()), nil
}

// UnmarshalText accepts the names that String returns.
func (l *Loss) UnmarshalText(text []byte) error { return (*loss.ID)(l).UnmarshalText(text) }

func (l Loss) checkKnown() error {
	if !loss.Known(l) {
		return fmt.Errorf("kernels: unknown loss %d", int(l))
	}
	return nil
}

// A LossFunc is a loss of your own, for one score a row. It is given some rows' scores z and
// their labels y, and sets loss[i] to the loss of row i, and slope[i] and curvature[i] to its first
// and second derivatives in z[i]. The five slices are of one length, and the three results start as zeros.
// The curvature serves only Hessian products and the solver.
//
// The function is called from several goroutines at once unless Options.Threads is 1. It must
// not change y, or keep a slice. A label can be any finite number, so it can also be an
// index into whatever else the loss needs to know of a row.
type LossFunc func(loss, slope, curvature, z, y []float64)

func (f LossFunc) descriptor() *loss.Descriptor { return loss.Custom(f) }

var errNilLoss = errors.New("kernels: the LossFunc is nil")
