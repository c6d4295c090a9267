package model_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
)

func TestAFileFollowsTheUsedFeatures(t *testing.T) {
	const width = 1<<20 + 1
	only := func(j int) []float64 {
		coefficients := make([]float64, width)
		coefficients[j] = 2.5
		return coefficients
	}
	schema := &data.Schema{First: 1, Width: width + 1, LIBSVM: true, Drop: []string{"3"}}
	deviations := slices.Repeat([]float64{1}, width)
	deviations[7] = 4
	single := &model.Model{
		Schema: schema, Coefficients: only(width - 1), Deviations: deviations,
		Objectives: []model.Objective{{Loss: kernels.Logistic}},
		Front:      []model.Point{{Coefficients: only(9), Values: []float64{1}, Weights: []float64{1}}},
	}
	softmax := &model.Model{Schema: schema, PerClass: []model.Class{{Name: "a", Coefficients: only(5)}, {Name: "b", Coefficients: only(6)}}}
	for _, m := range []*model.Model{softmax, single} {
		text := string(check.Must(m.MarshalJSON()))
		if len(text) > 2000 || !reflect.DeepEqual(check.Must(model.Read(strings.NewReader(text))), m) {
			t.Fatalf("the model is not what its %d bytes give: %.2000s", len(text), text)
		}
	}

	text := strings.Join(strings.Fields(string(check.Must(single.MarshalJSON()))), "")
	check.Contains(t, text, `"version":4`, `"used":[0,7,9,1048576]`, `{"name":"1048578","value":2.5}`)
	for _, used := range []string{"[]", "[0,7,9]", "[0,9,7,1048576]", "[0,7,7,1048576]", "[-1,7,9,1048576]", "[0,7,9,1048577]", "[0,7,8,1048576]"} {
		_, err := model.Read(strings.NewReader(strings.Replace(text, "[0,7,9,1048576]", used, 1)))
		check.Error(t, err, "damaged")
	}
	_, err := model.Read(strings.NewReader(strings.Replace(text, `"width":1048578`, `"width":2000000000`, 1)))
	check.Error(t, err, "damaged")
}
