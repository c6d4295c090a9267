package model_test

import (
	"runtime"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
)

func TestAReportDoesNotCostGroupsTimesColumns(t *testing.T) {
	const groups, cols = 500, 1_000_000
	m := &model.Model{Coefficients: make([]float64, cols), Objectives: []model.Objective{{Loss: kernels.LeastSquares}}}
	columns, values := make([]int32, groups), make([]float64, groups)
	for i := range groups {
		columns[i], values[i], m.Coefficients[1000*i] = int32(1000*i), float64(i), 3
	}
	x := check.Must(kernels.NewCSR(groups, cols, vec.Range(groups+1), columns, values))
	sets := []*data.Set{{X: x, Labels: &data.Column{Values: values}, Groups: &data.Column{Values: values}}}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	metrics := check.Must(m.Report(sets, model.ReportOptions{}))
	runtime.ReadMemStats(&after)
	check.Close(t, "(3·7 − 7)²/2", metrics[7].Loss, 98, 1e-12)
	if bytes := after.TotalAlloc - before.TotalAlloc; bytes > groups*cols/4 {
		t.Errorf("the report allocated %d bytes", bytes)
	}
}
