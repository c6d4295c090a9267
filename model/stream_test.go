package model_test

import (
	"bytes"
	"encoding/json"
	"io"
	"runtime"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/model"
)

func TestWritingAWideModelTakesNoMemoryForEachFeature(t *testing.T) {
	const cols = 1 << 19
	m := &model.Model{Coefficients: make([]float64, cols), Schema: &data.Schema{First: 1, Width: cols, LIBSVM: true}}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	check.Must(0, m.Write(io.Discard))
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > cols {
		t.Errorf("writing allocated %d bytes", allocated)
	}
}

func TestAFrontIsIndentedAsEncodingJSONDoes(t *testing.T) {
	m := versionOne()
	for _, c := range []float64{1e-9, 2} {
		m.Front = append(m.Front, model.Point{Values: []float64{1, 2}, Weights: []float64{0, 1}, Coefficients: []float64{c, 0, -c}})
	}
	var got, want bytes.Buffer
	check.Must(0, m.Write(&got))
	check.Must(0, json.Indent(&want, got.Bytes(), "", " "))
	if got.String() != want.String() {
		t.Errorf("got %s\nwant %s", &got, &want)
	}
	same(t, check.Must(model.Read(&got)), m)
}

func TestCoefficientsMayComeBeforeTheHeader(t *testing.T) {
	read := func(coefficients, version string) (*model.Model, error) {
		return model.Read(strings.NewReader(`{"coefficients":` + coefficients + `,"intercept":0,"format":"asmop-model","version":` + version + "}"))
	}
	check.AllClose(t, "coefficients", check.Must(read(`[{"value":3,"name":"1"}]`, "1")).Coefficients, []float64{3}, 0)
	for coefficients, phrase := range map[string]string{`{"a":[1]}`: "not a list", `[{"size":1},{"name":"2"}]`: `"size"`, `[[1],2]`: "damaged", "null": "no coefficients"} {
		_, err := read(coefficients, "1")
		check.Error(t, err, phrase)
		_, err = read(coefficients, "99")
		check.Error(t, err, "upgrade")
	}
}
