package data_test

import (
	"archive/zip"
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

// fuzzOptions picks options by the bits of a byte.
func fuzzOptions(bits byte) data.Options {
	return data.Options{
		Label:   []string{"", "1"}[bits&1],
		Group:   []string{"", "2"}[bits>>1&1],
		Missing: []data.Missing{data.MissingError, data.MissingDrop, data.MissingMean, data.MissingMean}[bits>>2&3],
		Header:  []data.Header{data.HeaderAuto, data.HeaderAuto, data.HeaderYes, data.HeaderNo}[bits>>4&3],
		Decimal: []byte{0, ','}[bits>>6&1],
		Threads: 1 + int(bits>>7),
		Limits:  data.Limits{Columns: 4000, Bytes: 1 << 20, Line: 1 << 16},
	}
}

// The MiB that reading may allocate under the limits of fuzzOptions. A buffer may take 16 MiB
// whatever the limits, and each of three layers of compression twice a window of 128 MiB.
const (
	plainMiB      = 128
	compressedMiB = plainMiB + 3*2*128
)

// readSoundly checks that reading ends in bounded memory, and that whatever is accepted is finite,
// consistent in shape, and read alike under its own schema.
func readSoundly(t *testing.T, content string, opts data.Options, mostMiB uint64) {
	var set *data.Set
	var err error
	check.Bounded(t, mostMiB, func() { set, err = data.Read(strings.NewReader(content), "input", opts) })
	if err != nil {
		check.Error(t, err, "input")
		return
	}
	rows, cols := set.X.Dims()
	if features := len(set.Schema.Features()); rows == 0 || cols != features {
		t.Fatalf("the matrix is %d×%d, with %d names", rows, cols, features)
	}
	for _, c := range []*data.Column{set.Labels, set.Groups} {
		if c != nil && (len(c.Values) != rows || slices.ContainsFunc(c.Values, func(v float64) bool { return math.IsNaN(v - v) })) {
			t.Fatalf("%d rows have the labels or groups %v", rows, c.Values)
		}
	}
	if rows*cols > 1e5 { // a sparse matrix would be slow to compare
		return
	}
	// The schema may settle the layout differently, or keep rows without a label.
	opts.Schema = set.Schema
	if again, err := data.Read(strings.NewReader(content), "input", opts); err == nil && set.Kept == nil {
		if n, _ := again.X.Dims(); n == rows && !slices.EqualFunc(rowsOf(again.X), rowsOf(set.X), slices.Equal) {
			t.Fatalf("under its schema the rows are %v; without, %v", rowsOf(again.X), rowsOf(set.X))
		}
	}
}

func fuzzReader[T string | []byte](f *testing.F, seeds ...T) {
	check.Fuzz(f, seeds, func(t *testing.T, content []byte, bits byte) {
		readSoundly(t, string(content), fuzzOptions(bits), plainMiB)
	})
}

func FuzzTable(f *testing.F) {
	fuzzReader(f, cleanTable, "Title\r\rsep=;\ra;b;c\r1,5;\"x\"\"\n\";NA\r", "sep=|\n1|2|3\n", "# a b c\n1 2 3\n# d\n4\t5 ?\n", "\xff\xfe1\x00,\x002\x00\n\x00", "a,b,c\n1,\"1,234.5\",\xe9\n",
		"0\nA \v")
}

func FuzzLIBSVM(f *testing.F) {
	fuzzReader(f, "1 qid:3 1:0.5 3:2 # c\r\n-1\n0 9:1 0:nan 2:0\n", "1:2 2:3\n", "1 3999:1e-3\n")
}

func FuzzJSONLines(f *testing.F) {
	seeds := []string{`{"y":1,"g":"\u00e9\n","x":[1.5e3,-0,null]}` + "\n\n" + `{"g":true,"y":NaN,"x":[1,"2",3]}`, `{"a":18446744073709551615,"b":"\ud83d","c":0.1}`, "{\"a\":1,\"b\":2}\r\n{\"a\":3}"}
	check.Fuzz(f, seeds, func(t *testing.T, file []byte, bits byte) {
		content := string(file)
		opts := fuzzOptions(bits)
		readSoundly(t, content, opts, plainMiB)
		fast := read(content, opts)
		data.WithoutSIMD(func() {
			if slow := read(content, opts); fast != slow {
				t.Fatalf("simdjson gives %q; encoding/json gives %q", fast, slow)
			}
		})
	})
}

func FuzzNPY(f *testing.F) {
	fuzzReader(f, check.NPY(2, 1, nan, 3, 4, 5, 0.1), append(check.NPYHeader(">f2", "True", "(1, 2, 2)"), 1, 2, 3, 4, 5, 6, 7, 8),
		npyOfStrings("no", "sí"), npyOfIntegers(3, -1, 1<<40))
}

func FuzzARFF(f *testing.F) {
	const header = "% c\n@relation r\n@attribute y {no,'y s'}\n@attribute g string\n@attribute x numeric\n@attribute d date 'yyyy'\n@data\n"
	fuzzReader(f, header+"no,a,1.5,2001\n'y s',\"b\\n\",?,2002\n", header+"{0 'y s',2 3}\n{}\n{1 a} % c\n", sparseARFF(3))
}

func FuzzMatrixMarket(f *testing.F) {
	const banner = "%%MatrixMarket matrix "
	fuzzReader(f, banner+"coordinate real general\n% c\n3 4 3\n3 2 3\n1 1 -1e3\n1 1 nan\n",
		banner+"coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n", banner+"array integer skew-symmetric\n3 3\n1\n2\n3\n")
}

// FuzzNPZ mutates the arrays and then packs them, since few changes to an archive pass its
// checksums. The input is names and arrays in turn, with a separator between them.
func FuzzNPZ(f *testing.F) {
	const separator = "\n--\n"
	join := func(parts ...[]byte) []byte { return bytes.Join(parts, []byte(separator)) }
	array := func(name string, content []byte) []byte { return join([]byte(name), content) }
	sparse := func(layout string) []byte {
		return join(array("format", npyOfStrings(layout)), array("shape", npyOfIntegers(2, 2)), array("data", check.NPY(2, 1, 0.5)))
	}
	compressed := join(array("indptr", npyOfIntegers(0, 1, 2)), array("indices", npyOfIntegers(1, 0)))
	seeds := [][]byte{
		join(array("X", check.NPY(2, 1, 2, 3, 4.5)), array("y", check.NPY(2, 0, 1)), array("2", npyOfStrings("a", "b"))),
		join(sparse("csr"), compressed),
		join(sparse("csc"), compressed),
		join(sparse("coo"), array("row", npyOfIntegers(0, 1)), array("col", npyOfIntegers(1, 1))),
		join(sparse("coo"), array("coords", check.NPY(2, 0, 1, 1, 1))),
	}
	check.Fuzz(f, seeds, func(t *testing.T, content []byte, bits byte) {
		members := map[string][]byte{}
		for pair := range slices.Chunk(bytes.Split(content, []byte(separator)), 2) {
			name := pair[0]
			members[string(name[:min(len(name), 100)])] = pair[len(pair)-1]
		}
		readSoundly(t, string(check.NPZ(zip.Store, members)), fuzzOptions(bits), plainMiB)
	})
}

func FuzzIDXAndCIFAR(f *testing.F) {
	fuzzReader(f, string(idxImages), string(idxLabels), string(cifarRecord(3, 0)))
}

func FuzzCompression(f *testing.F) {
	plain := []byte(smallTable)
	seeds := [][]byte{
		check.Gzip(plain), zstdOf(plain), bzip2Table, xzTable, slices.Concat(xzTable, xzTable), []byte(zipOf("t.csv", smallTable)),
		check.NPZ(zip.Deflate, map[string][]byte{"X": check.NPY(2, 1, 2, 3, 4.5)}),
	}
	check.Fuzz(f, seeds, func(t *testing.T, content []byte, bits byte) {
		readSoundly(t, string(content), fuzzOptions(bits), compressedMiB)
	})
}
