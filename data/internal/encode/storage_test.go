package encode_test

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data/internal/encode"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/internal/sys/limit"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
)

// storage names a matrix's private storage type, such as csr[uint8].
func storage(x *kernels.Matrix) string {
	return reflect.ValueOf(x).Elem().FieldByName("store").Elem().Type().String()
}

func TestTheChoiceOfStorage(t *testing.T) {
	zeros := func(n int) string { return strings.Repeat(" 0", n) }
	for name, c := range map[string]struct {
		encoder encode.Encoder
		roles   encode.Roles
		rows    string
		storage string
		want    string // the rows of the matrix, if they differ
	}{
		"bytes":          {rows: "0 255; 1 2", storage: "dense[uint8]"},
		"256":            {rows: "0 1; 256 2", storage: "dense[float32]"},
		"a quarter":      {rows: "0 1; -0.25 2", storage: "dense[float32]"},
		"a tenth":        {rows: "0 1; 0.5 2; 0.1 3", storage: "dense[float64]"},
		"a dropped row":  {encoder: dropRows, rows: "0.1 _; 1 2", storage: "dense[uint8]", want: "1 2 | kept [1]"},
		"a whole mean":   {encoder: useMeans, rows: "1; 3; _", storage: "dense[uint8]", want: "1; 3; 2 | filled [{2 0}]"},
		"a mean of 1.5":  {encoder: useMeans, rows: "1; 2; _", storage: "dense[float32]", want: "1; 2; 1.5 | filled [{2 0}]"},
		"a wider label":  {roles: encode.Roles{Label: "2"}, rows: "1 0.1", storage: "dense[uint8]", want: "1 | labels 0.1"},
		"sparse float32": {rows: "0.5" + zeros(40) + "; 0 2" + zeros(39), storage: "csr[float32]"},
		"sparse float64": {rows: "1" + zeros(40) + "; 0 0.1" + zeros(39), storage: "csr[float64]"},
		// A sparse row with one byte takes 1 + 4 + 8 = 13 bytes: half of a dense row of 26.
		"26 bytes": {rows: "1" + zeros(25), storage: "dense[uint8]"},
		"27 bytes": {rows: "1" + zeros(26), storage: "csr[uint8]"},
		// A code costs 6, and each byte-wide indicator 2.
		"3 levels": {rows: "p; q; r", storage: "dense[uint8]", want: "1 0 0; 0 1 0; 0 0 1"},
		"4 levels": {rows: "p; q; s; r", storage: "mixed[", want: "1 0 0 0; 0 1 0 0; 0 0 0 1; 0 0 1 0"},
		"numbers between text": {
			encoder: dropRows, rows: "q 0.1 u 7; p _ u 1; p 2 v 0; r 3 u 9", storage: "mixed[float64]",
			want: "0 1 0 0.1 1 0 7; 1 0 0 2 0 1 0; 0 0 1 3 1 0 9 | kept [0 2 3]",
		},
		"an unseen level has no code": {
			encoder: encode.Encoder{Schema: learn(schema.MissingError, encode.Roles{}, cells("", "p; q; r; s"))},
			rows:    "s; t", storage: "dense[uint8]", want: "0 0 0 1; 0 0 0 0",
		},
	} {
		if c.want == "" {
			c.want = c.rows
		}
		for _, blockRows := range []int{1, 2, oneBlock} {
			r := runInBlocks(blockRows, c.encoder, c.roles, cells("", c.rows))
			set := check.Must(r.sets, r.err)[0]
			if got := describe(set); got != c.want || !strings.Contains(storage(set.X), c.storage) {
				t.Errorf("%s, in blocks of %d: got %s as %s; want %s as %s", name, blockRows, got, storage(set.X), c.want, c.storage)
			}
		}
	}
}

func TestMoreLevelsThanSixteenBitsCanCount(t *testing.T) {
	const levels = math.MaxUint16 + 2
	r := run(encode.Encoder{}, encode.Roles{Text: list("c")}, cells("c", repeat(levels, levels, "#")))
	x := check.Must(r.sets, r.err)[0].X
	for _, i := range []int{0, math.MaxUint16, levels - 1} {
		var columns []int
		x.NonZeros(i, func(j int, _ float64) { columns = append(columns, j) })
		if !slices.Equal(columns, []int{i}) {
			t.Errorf("row %d has the indicators %v", i, columns)
		}
	}
}

func TestAnArrayOfFeaturesIsNotCopied(t *testing.T) {
	var stored table.Values
	r := run(encode.Encoder{}, encode.Roles{}, array(2, 0.1, 2).with(func(t *table.Table) { stored, _ = t.Whole() }))
	stored.Put(1, []float64{7})
	check.Contains(t, r.String(), "1 2: 0.1 7")
}

func TestLimits(t *testing.T) {
	within := func(l limit.Limits) encode.Encoder { return encode.Encoder{Limits: l} }
	threeLevels := cells("c", "p; q; r") // 3 × 3 bytes
	runAll(t, []testCase{
		{name: "just within", encoder: within(limit.Limits{Columns: 3, Bytes: 9}), in: threeLevels},
		{name: "indicators", encoder: within(limit.Limits{Columns: 2}), in: threeLevels, err: "--max-columns"},
		{name: "bytes", encoder: within(limit.Limits{Bytes: 8}), in: threeLevels, err: "--max-bytes"},
		{name: "columns", encoder: within(limit.Limits{Columns: 2}), in: array(3, 1, 2, 3), err: "--max-columns"},
		{name: "indices", encoder: within(limit.Limits{Columns: 2}), in: indexed(1, 3, 1, 2, 3), err: "--max-columns"},
	})
}
