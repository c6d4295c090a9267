package parquet_test

import (
	"fmt"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

type sparkVector struct {
	Type    int32     `parquet:"type"`
	Size    *int32    `parquet:"size,optional"`
	Indices []int32   `parquet:"indices,list"`
	Values  []float64 `parquet:"values,list"`
}

type sparkRow struct {
	A      float64      `parquet:"a"`
	Vector *sparkVector `parquet:"v,optional"`
	B      float64      `parquet:"b"`
}

func sparse(size int32, indices []int32, values ...float64) *sparkVector {
	return &sparkVector{Size: &size, Indices: indices, Values: values}
}

func TestSparkVectorsGiveWhatCSVDoes(t *testing.T) {
	var rows []sparkRow
	csv := []byte("a,v[1],v[2],v[3],b\n")
	for i := range 60_000 {
		v := float64(i%9) + 0.5
		vectors := []*sparkVector{nil, sparse(3, nil), sparse(3, []int32{0, 2}, v, -1), {Type: 1, Values: []float64{0, v, 2}}}
		cells := []string{",,", "0,0,0", fmt.Sprint(v, ",0,-1"), fmt.Sprint("0,", v, ",2")}
		rows = append(rows, sparkRow{float64(i % 3), vectors[i%4], v})
		csv = fmt.Appendf(csv, "%d,%s,%v\n", i%3, cells[i%4], v)
	}
	file := write(rows, parquet.PageBufferSize(5000), parquet.MaxRowsPerRowGroup(25_000))
	for _, drop := range []string{"", "v[2]", "v"} {
		opts := data.Options{Drop: []string{drop}, Missing: data.MissingDrop}
		expect(t, "without "+drop, describe(check.Must(read(file, opts))), describe(check.Must(read(csv, opts))))
	}
}

func TestFaultySparkVectorsNameTheirRow(t *testing.T) {
	for phrase, v := range map[string]*sparkVector{
		"has the size 4, but 3":   sparse(4, nil),
		"has the size 2, but 3":   {Type: 1, Values: []float64{1, 2}},
		"has the index 3":         sparse(3, []int32{3}, 1),
		"has the index 0":         sparse(3, []int32{1, 0}, 1, 1),
		"an index for each value": sparse(3, []int32{1}, 1, 2),
	} {
		_, err := read(write([]sparkRow{{Vector: sparse(3, nil)}, {Vector: v}}), data.Options{})
		check.Error(t, err, "row 2", phrase)
	}
}
