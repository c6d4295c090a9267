package kernels

import (
	"fmt"
	"math"

	"github.com/asmop-go/asmop/internal/block"
	"github.com/asmop-go/asmop/internal/vec"
)

// A Loss scores a prediction z against a label y. The zero value is Logistic.
type Loss int

// The losses. σ is the sigmoid 1/(1+exp(−z)).
const (
	Logistic       Loss = iota // log(1 + exp(−yz)), for labels ±1
	SigmoidSquared             // (1 − σ(yz))², for labels ±1; not convex
	LeastSquares               // ½(z − y)², for any finite label
	Softmax                    // log Σₖ exp(zₖ) − z[y], of a score for each class; labels are 0 to Options.Classes − 1
)

var lossNames = [...]string{"logistic", "sigmoid-squared", "least-squares", "softmax"}

func (l Loss) valid() bool { return l >= 0 && int(l) < len(lossNames) }

// String returns logistic, sigmoid-squared, least-squares or softmax.
func (l Loss) String() string {
	if !l.valid() {
		return fmt.Sprintf("Loss(%d)", int(l))
	}
	return lossNames[l]
}

// MarshalText returns the name that String does.
func (l Loss) MarshalText() ([]byte, error) {
	if !l.valid() {
		return nil, fmt.Errorf("kernels: unknown loss %d", int(l))
	}
	return []byte(l.String()), nil
}

// UnmarshalText accepts the names that String returns.
func (l *Loss) UnmarshalText(text []byte) error {
	for i, name := range lossNames {
		if name == string(text) {
			*l = Loss(i)
			return nil
		}
	}
	return fmt.Errorf("unknown loss %q; want logistic, sigmoid-squared, least-squares or softmax", text)
}

func (l Loss) link(t *block.Table) block.Link {
	return [...]block.Link{t.Logistic, t.SigmoidSquared, t.LeastSquares, nil}[l]
}

func (l Loss) checkLabels(labels []float64, classes int) error {
	if !l.valid() {
		return fmt.Errorf("kernels: unknown loss %d", int(l))
	}
	if i := vec.FirstNonFinite(labels); i >= 0 {
		return fmt.Errorf("kernels: the label of row %d is %v; labels must be finite", i, labels[i])
	}
	if l == LeastSquares {
		return nil
	}
	for i, y := range labels {
		if l == Softmax && (y < 0 || y >= float64(classes) || y != math.Trunc(y)) {
			return fmt.Errorf("kernels: the label of row %d is %v; softmax needs a whole number from 0 to %d", i, y, classes-1)
		} else if l != Softmax && y*y != 1 {
			return fmt.Errorf("kernels: the label of row %d is %v; the %v loss needs +1 or -1", i, y, l)
		}
	}
	return nil
}
