package format_test

import (
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/source"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/sys/limit"
	"github.com/asmop-go/asmop/internal/test/check"
)

// appendForever appends the same batch until the table refuses it.
func appendForever(in *format.Input, p table.Batch) (*table.Table, error) {
	t := &table.Table{}
	for range p.Apart {
		t.Apart = append(t.Apart, &table.Column{})
	}
	for range 10_000 {
		if err := t.Append(&p, 1e12, in.Budget()); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// Each of these formats checks nothing itself, and grows a table in another way.
func TestAFormatCannotForgetTheLimits(t *testing.T) {
	const n = 1000
	for name, c := range map[string]struct {
		read func(*format.Input) (*table.Table, error)
		flag string
	}{
		"values": {func(in *format.Input) (*table.Table, error) {
			return appendForever(in, table.Batch{Rows: n, Cols: 1, Values: make([]float64, n)})
		}, "--max-bytes"},
		"codes": {func(in *format.Input) (*table.Table, error) {
			return appendForever(in, table.Batch{Rows: n, Codes: make([]int32, n)})
		}, "--max-bytes"},
		"labels": {func(in *format.Input) (*table.Table, error) {
			return appendForever(in, table.Batch{Rows: n, Apart: [][]float64{make([]float64, n)}})
		}, "--max-bytes"},
		"empty sparse rows": {func(in *format.Input) (*table.Table, error) {
			return appendForever(in, table.Batch{Rows: n, Cols: 50, Sparse: true, Ends: make([]int, n)})
		}, "--max-bytes"},
		"a long array": {func(*format.Input) (*table.Table, error) {
			return (&format.Array{Rows: 2 << 20, Cols: 1, Values: table.MakeValues(table.ByteWide, 2<<20)}).Table(), nil
		}, "--max-bytes"},
		"a wide array": {func(*format.Input) (*table.Table, error) {
			return (&format.Array{Rows: 1, Cols: n, Values: table.MakeValues(table.ByteWide, n)}).Table(), nil
		}, "--max-columns"},
		"a wide header": {func(in *format.Input) (*table.Table, error) {
			_, err := in.Select(table.Header{Width: n})
			return &table.Table{}, err
		}, "--max-columns"},
	} {
		t.Run(name, func(t *testing.T) {
			limits := limit.Limits{Bytes: 1 << 20, Columns: 100}.WithDefaults()
			in := &format.Input{
				Stream: check.Must(source.Open(strings.NewReader("tiny"), limits)),
				Select: func(table.Header) (table.Selection, error) { return table.Selection{}, nil },
				Limits: limits,
			}
			careless := format.Format{Sniff: func(*format.Input) bool { return true }, Read: c.read}
			check.Bounded(t, 4, func() {
				_, err := format.Read(in, []format.Format{careless}, 0)
				check.Error(t, err, c.flag)
			})
		})
	}
}
