package fit

import (
	"testing"

	"github.com/asmop-go/asmop/internal/model/metrics"
	"github.com/asmop-go/asmop/internal/test/check"
)

func TestRoundingNoiseIsNoDeviation(t *testing.T) {
	noise := columnMoments{Moments: metrics.MomentsOf([]float64{0.3, 0.30000000000000004}, nil)}
	check.Close(t, "0.3 and its neighbour", noise.deviation(), 0, 0)
	seconds := columnMoments{Moments: metrics.MomentsOf([]float64{1.7e9, 1.7e9 + 0.5}, nil)}
	check.Close(t, "two close times", seconds.deviation(), 0.25, 0)
}
