package data_test

import (
	"archive/zip"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

func npyOfIntegers(values ...int64) []byte {
	return check.Must(binary.Append(check.NPYHeader("<i8", "False", fmt.Sprintf("(%d,)", len(values))), binary.LittleEndian, values))
}

func npyOfStrings(values ...string) []byte {
	file := check.NPYHeader("<U3", "False", fmt.Sprintf("(%d,)", len(values)))
	for _, v := range values {
		var padded [3]rune
		copy(padded[:], []rune(v))
		file = check.Must(binary.Append(file, binary.LittleEndian, padded))
	}
	return file
}

type arrays = map[string][]byte

func npzOf(all ...arrays) string {
	merged := arrays{}
	for _, some := range all {
		maps.Copy(merged, some)
	}
	return string(check.NPZ(zip.Deflate, merged))
}

func TestSparseArrays(t *testing.T) {
	scipy := func(layout string) arrays {
		return arrays{"format": append(check.NPYHeader("|S3", "False", "()"), layout...), "shape": npyOfIntegers(3, 4)}
	}
	csr := arrays{"indptr": npyOfIntegers(0, 2, 2, 3), "indices": npyOfIntegers(2, 0, 1), "data": check.NPY(3, 2, 1, 3)}
	csc := arrays{"indptr": npyOfIntegers(0, 1, 2, 3, 3), "indices": npyOfIntegers(0, 2, 0), "data": check.NPY(3, 1, 3, 2)}
	coo := arrays{"row": npyOfIntegers(2, 0, 0, 2), "col": npyOfIntegers(1, 2, 0, 1), "data": check.NPY(4, 1, 2, 1, 2)}
	const banner = "%%MatrixMarket matrix "
	var none data.Options
	want := outcome{features: "1 2 3 4", rows: "1 0 2 0; 0 0 0 0; 0 3 0 0"}
	expectAll(t, []readCase{
		{"csr", npzOf(scipy("csr"), csr), none, want},
		{"csc", npzOf(scipy("csc"), csc), none, want},
		{"coo, with a repeat", npzOf(scipy("coo"), coo), none, want},
		{"a column as the label", npzOf(scipy("csr"), csr), data.Options{Label: "2"}, outcome{features: "1 3 4", rows: "1 2 0; 0 0 0; 0 0 0", labels: "0 0 3"}},
		{"coordinate", banner + "coordinate real general\n% note\n3 4 3\n3 2 3\n1 1 1e0\n1 3 2\n", none, want},
		{"pattern", banner + "coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n", none, outcome{features: "1 2", rows: "1 1; 1 0"}},
		{"array", banner + "array real general\n2 2\n1\n2\n3\n4\n", none, outcome{features: "1 2", rows: "1 3; 2 4"}},
		{"skew", banner + "array real skew-symmetric\n3 3\n1\n2\n3\n", none, outcome{features: "1 2 3", rows: "0 -1 -2; 1 0 -3; 2 3 0"}},
	})
	expectRefusals(t, []refusal{
		{"dia", npzOf(scipy("dia")), none, "tocsr()"},
		{"outside", npzOf(scipy("csr"), csr, arrays{"indices": npyOfIntegers(4, 0, 1)}), none, "row 1, column 5 is not in its 3×4"},
		{"falling", npzOf(scipy("csr"), csr, arrays{"indptr": npyOfIntegers(0, 2, 1, 3)}), none, "indptr"},
		{"infinite", npzOf(scipy("csr"), csr, arrays{"data": check.NPY(3, 2, 1, math.Inf(1))}), none, "row 3, column 2 is +Inf"},
		{"NaN", npzOf(scipy("csr"), csr, arrays{"data": check.NPY(3, 2, 1, math.NaN())}), none, "--missing"},
		{"empty rows", npzOf(scipy("coo"), coo, arrays{"shape": npyOfIntegers(1e8, 4)}), none, "100000000 rows for 4 values … --max-expansion"},
		{"too wide", npzOf(scipy("coo"), coo, arrays{"shape": npyOfIntegers(3, 1<<40)}), none, "--max-columns"},
		{"cut", banner + "coordinate real general\n3 4 3\n3 2 3\n", none, "truncated"},
		{"complex", banner + "coordinate complex general\n", none, "Matrix Market"},
	})
}

func TestArraysBesideX(t *testing.T) {
	file := npzOf(arrays{
		"X": check.NPY(2, 1, 2), "y": npyOfStrings("no", "sí"), "site": npyOfStrings("b", "a"), "id": npyOfIntegers(1<<62+1, 1<<62),
		"w": check.NPY(2, 0.5, 2), "short": check.NPY(1, 1), "pickle": check.NPYHeader("|O", "False", "(2,)"),
	})
	for group, groups := range map[string]string{"": "", "site": "b a", "y": "no sí", "id": "4611686018427387905 4611686018427387904", "site,w": "b/0.5 a/2"} {
		expect(t, group, read(file, data.Options{Label: "y", Group: group}), outcome{features: "1", rows: "1; 2", labels: "no sí", groups: groups})
	}
	set := check.Must(load(t, []byte(file), data.Options{Group: "site", Weight: "w", Carry: []string{"id"}}))
	check.AllClose(t, "weights", set.Weights.Values, []float64{0.5, 2}, 0)
	check.Contains(t, textsOf(set.Carried[0].Column), "4611686018427387905 ")
	expect(t, "by the schema", read(file, data.Options{Schema: set.Schema}), outcome{features: "1", rows: "1; 2", labels: "no sí", groups: "b a"})
	expectRefusals(t, []refusal{
		{"absent", file, data.Options{Group: "sight"}, `"sight" … "site"`},
		{"short", file, data.Options{Group: "short"}, "array short … 2 rows … 1×1"},
		{"pickle", file, data.Options{Group: "pickle"}, "astype(str)"},
		{"text as weights", file, data.Options{Weight: "site"}, "which is text"},
	})
}

func TestStringsAsALabelFile(t *testing.T) {
	labels := npyOfStrings("cat", "dog")
	x := string(check.NPY(2, 1, 2))
	expect(t, "whole", read(x, data.Options{LabelFiles: []string{check.File(t, "y", labels)}}), outcome{features: "1", rows: "1; 2", labels: "cat dog"})
	check.Contains(t, read(x, data.Options{LabelFiles: []string{check.File(t, "y", labels[:len(labels)-1])}}).err, "truncated")
}

func TestCompressedIndicatorsPassTheDefaultLimits(t *testing.T) {
	const rows, cols = 10_000, 4000
	x := make([]byte, rows*cols)
	for i := range rows {
		x[i*cols+i*i%cols] = 1
	}
	check.Must(load(t, []byte(npzOf(arrays{"X": append(check.NPYHeader("|b1", "False", "(10000, 4000)"), x...)})), data.Options{}))
}
