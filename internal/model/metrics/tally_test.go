package metrics

import (
	"testing"

	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/internal/test/check"
)

// Half a squared error is also half the normal distribution's deviance, whose D² is R².
func TestFiguresFollowFromTheDescriptor(t *testing.T) {
	squares := loss.Of(loss.LeastSquaresID)
	normal := &loss.Descriptor{
		Errors:       loss.Deviance,
		LabelTerm:    func(y float64) float64 { return y * y },
		ConstantLoss: func(m loss.Moments) float64 { return (m.Terms - m.Count*m.Mean*m.Mean) / 2 },
	}
	labels, weights := []float64{0, 2, 4}, []float64{1, 2, 1}
	rows := []outcome{{Loss: 0.5}, {Loss: 0}, {Loss: 0.5}}
	var bySquares, byDeviance Tally
	Add(&bySquares, rows, weights)
	AddErrors(&bySquares, squares, rows, labels, weights)
	Add(&byDeviance, rows, weights)
	AddErrors(&byDeviance, normal, rows, labels, weights)

	rmse, r2 := bySquares.SquaredErrors()
	deviance, d2 := byDeviance.Deviance(normal)
	check.AllClose(t, "figures", []float64{*rmse * *rmse, *r2, *deviance, *d2}, []float64{0.5, 0.75, 0.5, 0.75}, 1e-15)
	for _, d := range []*loss.Descriptor{squares, normal} {
		check.Close(t, "a constant's loss", LabelSumsOf(d, labels, weights).ConstantLoss(d), 4, 1e-15)
	}

	bySquares.Merge(byDeviance)
	if rmse, r2 := bySquares.SquaredErrors(); rmse != nil || r2 != nil {
		t.Error("rows of two losses have squared errors")
	}
}
