package jsonfill_test

import (
	"encoding/json"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/internal/model/jsonfill"
	"github.com/asmop-go/asmop/internal/test/check"
)

type document struct {
	Note    string
	Inner   []document `json:",omitempty"`
	Names   []string
	Numbers []float64
}

func TestTheBytesAreThoseOfEncodingJSON(t *testing.T) {
	const note = `"Numbers":[ "Numbers": [`
	names := []string{"", "a<b", "\"\\\n\x7f", "é\u2028\xff"}
	numbers := []float64{0, math.Copysign(0, -1), 1e-6, -9.9e-7, 1e-10, 1e-100, 1e20, 1e21, 1.0 / 3, math.MaxFloat64}
	for _, indent := range []string{"", " "} {
		var got, want strings.Builder
		encoder := json.NewEncoder(&want)
		encoder.SetEscapeHTML(false)
		encoder.SetIndent("", indent)
		check.Must(0, encoder.Encode(document{note, []document{{Numbers: numbers[:1]}}, names, numbers}))
		check.Must(0, jsonfill.Write(&got, document{note, []document{{Numbers: []float64{}}}, []string{}, []float64{7}}, indent,
			jsonfill.Numbers("Numbers", numbers[:1]),
			jsonfill.Array{Key: "Names", Len: len(names), Append: func(text []byte, i int) []byte { return jsonfill.AppendString(text, names[i]) }},
			jsonfill.Numbers("Numbers", numbers)))
		if got.String() != want.String() {
			t.Errorf("got %s\nwant %s", &got, &want)
		}
	}
	check.Error(t, jsonfill.Write(io.Discard, document{Numbers: []float64{}}, "", jsonfill.Numbers("Numbers", []float64{math.NaN()})), "NaN")
}
