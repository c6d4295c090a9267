package data_test

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/ulikunitz/xz"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

// sparseARFF has that many nominal attributes and rows. Row i lists only attribute i.
func sparseARFF(n int) string {
	return "@relation r\n" + lines(n, func(i int) string { return fmt.Sprintf("@attribute a%d {0,1}", i) }) +
		"@data\n" + lines(n, func(i int) string { return fmt.Sprintf("{%d 1}", i) })
}

// A table of 2000 × 10 values takes over 10,000 bytes, and has over 9 columns, in every format.
// Parquet has the same test in its own package.
func TestNoFormatPassesTheLimits(t *testing.T) {
	const rows, cols = 2000, 10
	ones := bytes.Repeat([]byte{1}, rows*cols)
	array := append(check.NPYHeader("|u1", "False", "(2000, 10)"), ones...)
	each := func(line string) string { return strings.Repeat(line+"\n", rows) }
	var rowOf, columnOf []int64
	for k := range int64(rows * cols) {
		rowOf = append(rowOf, k/cols)
		columnOf = append(columnOf, k%cols)
	}
	files := map[string]string{
		"CSV":        each("1,1,1,1,1,1,1,1,1,1"),
		"JSON Lines": each(`{"x":[1,1,1,1,1,1,1,1,1,1]}`),
		"LIBSVM":     each("1 1:1 2:1 3:1 4:1 5:1 6:1 7:1 8:1 9:1 10:1"),
		"ARFF":       lines(cols, func(j int) string { return fmt.Sprintf("@attribute a%d real", j) }) + "@data\n" + each("1,1,1,1,1,1,1,1,1,1"),
		"mtx":        "%%MatrixMarket matrix array real general\n2000 10\n" + strings.Repeat("1\n", rows*cols),
		"npy":        string(array),
		"npy, text":  string(check.NPYHeader("|S1", "False", "(2000, 10)")) + strings.Repeat("1", rows*cols),
		"npz":        string(check.NPZ(zip.Deflate, map[string][]byte{"X": array})),
		"npz, sparse": npzOf(arrays{
			"format": npyOfStrings("coo"), "shape": npyOfIntegers(rows, cols),
			"data": append(check.NPYHeader("|u1", "False", "(20000,)"), ones...),
			"row":  npyOfIntegers(rowOf...), "col": npyOfIntegers(columnOf...),
		}),
		"IDX":   "\x00\x00\x08\x02\x00\x00\x07\xd0\x00\x00\x00\x0a" + string(ones),
		"CIFAR": strings.Repeat("\x01", 4*3073),
		"zip":   zipOf("t.csv", each("1,1,1,1,1,1,1,1,1,1")),
	}
	for name, file := range files {
		t.Run(name, func(t *testing.T) {
			check.Must(data.Read(strings.NewReader(file), "input", data.Options{}))
			check.Contains(t, read(file, data.Options{Limits: data.Limits{Bytes: 10_000}}).err, "--max-bytes")
			check.Contains(t, read(file, data.Options{Limits: data.Limits{Columns: 9}}).err, "--max-columns")
		})
	}
}

func TestWhatAFileImpliesIsRefusedInLittleMemory(t *testing.T) {
	const banner = "%%MatrixMarket matrix coordinate real general\n"
	for name, c := range map[string]struct {
		file, phrase string
		bytes        int64
		mostMiB      uint64
	}{
		"omitted nominals":  {sparseARFF(10_000), "--max-bytes", 16 << 20, 200},
		"a long array name": {`{"` + strings.Repeat("k", 100_000) + `":[0` + strings.Repeat(",0", 20_000) + "]}\n", "--max-expansion", 0, 16},
		"a long text name":  {strings.Repeat("k", 100_000) + ",y\n" + lines(20_000, func(i int) string { return fmt.Sprint("v", i/2, ",1") }), "indicators", 0, 64},
		"empty rows":        {banner + "2000000000 2 1\n1 1 1\n", "--max-expansion", 0, 8},
		"30,000 axes":       {string(check.NPYHeader("|u1", "True", "("+strings.Repeat("1,", 30_000)+")")), "axes", 0, 64},
	} {
		t.Run(name, func(t *testing.T) {
			check.Bounded(t, c.mostMiB, func() {
				check.Contains(t, read(c.file, data.Options{Threads: 1, Limits: data.Limits{Bytes: c.bytes}}).err, c.phrase)
			})
		})
	}
}

func TestAWideSparseMatrixTakesAFewBytesForEachColumn(t *testing.T) {
	const file = "%%MatrixMarket matrix coordinate real general\n2 4194304 3\n1 1 1\n2 7 1\n2 4194304 5\n"
	opts := data.Options{Label: "7"}
	for range 2 { // the second time under the schema of the first
		check.Bounded(t, 64, func() {
			set := check.Must(data.Read(strings.NewReader(file), "input", opts))
			if rows, cols := set.X.Dims(); rows != 2 || cols != 1<<22-1 || textsOf(set.Labels) != "0 1" {
				t.Errorf("got %d×%d and the labels %s; want 2×(2²² − 1) and 0 1", rows, cols, textsOf(set.Labels))
			}
			opts = data.Options{Schema: set.Schema}
		})
	}
}

func TestRowsThatOmitCellsAreReadInSeveralBatches(t *testing.T) {
	const n = 2500 // a batch holds about a third of the rows
	set := check.Must(data.Read(strings.NewReader(sparseARFF(n)), "input", data.Options{Threads: 2}))
	row := make([]float64, 2*n)
	for i := range n {
		set.X.Row(row, i)
		want := slices.Repeat([]float64{1, 0}, n)
		want[2*i], want[2*i+1] = 0, 1
		if !slices.Equal(row, want) {
			t.Fatalf("row %d does not have the value 1 in attribute %d alone", i, i)
		}
	}
	check.Contains(t, read(sparseARFF(n)+"{0 2}\n", data.Options{}).err, fmt.Sprint("line ", 2*n+3, ":"))
}

// xzWithDictionary returns xzTable with another size of dictionary, in xz's code for it.
func xzWithDictionary(code byte) []byte {
	file := slices.Clone(xzTable)
	header := file[12:24]
	header[4] = code
	binary.LittleEndian.PutUint32(header[8:], crc32.ChecksumIEEE(header[:8]))
	return file
}

func TestEveryXZStreamKeepsToTheLimitOnDictionaries(t *testing.T) {
	const code128MiB, code4GiB = 30, 40
	check.Bounded(t, 32, func() {
		check.Contains(t, read(string(xzTable)+string(xzWithDictionary(code4GiB)), labelY).err, "dictionary", "xz -d")
		many := bytes.Repeat(xzWithDictionary(code128MiB), 100)
		set := check.Must(data.Read(bytes.NewReader(many), "input", data.Options{Header: data.HeaderNo, Text: []string{"1,2"}}))
		if rows, _ := set.X.Dims(); rows != 300 {
			t.Errorf("100 streams of 3 lines gave %d rows", rows)
		}
	})
}

func TestXZOfManyBlocksAndEveryChecksum(t *testing.T) {
	table := lines(3000, func(i int) string { return fmt.Sprint(i, ",", i*i%97) })
	want := read(table, data.Options{})
	for name, config := range map[string]xz.WriterConfig{
		"none": {NoCheckSum: true}, "CRC-32": {CheckSum: xz.CRC32}, "CRC-64": {CheckSum: xz.CRC64}, "SHA-256": {CheckSum: xz.SHA256},
	} {
		var file bytes.Buffer
		config.BlockSize, config.DictCap = 5000, 1<<16
		w := check.Must(config.NewWriter(&file))
		check.Must(w.Write([]byte(table)))
		check.Must(w, w.Close())
		expect(t, name, read(file.String(), data.Options{}), want)
	}
	for at := len("\xfd7zXZ\x00"); at < len(xzTable); at++ {
		damaged := slices.Clone(xzTable)
		damaged[at] ^= 1
		check.Contains(t, read(string(damaged), labelY).err, "the xz data")
	}
}

func TestWhatTheXZCommandWrites(t *testing.T) {
	if _, err := exec.LookPath("xz"); err != nil {
		t.Skip("xz is not installed")
	}
	rng := check.Rand(1)
	table := lines(40_000, func(int) string { return fmt.Sprint(rng.Float64(), ",", rng.IntN(2)) }) // over 256 KiB when compressed
	want := read(table, data.Options{})
	for _, flags := range [][]string{{"-1"}, {"-1", "-T2", "--block-size=100000"}} {
		command := exec.CommandContext(t.Context(), "xz", flags...)
		command.Stdin = strings.NewReader(table)
		expect(t, fmt.Sprint(flags), read(string(check.Must(command.Output())), data.Options{}), want)
	}
}
