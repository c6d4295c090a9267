package parquet_test

import (
	"bytes"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

var codecs = []compress.Codec{&parquet.Uncompressed, &parquet.Snappy, &parquet.Gzip, &parquet.Zstd, &parquet.Brotli, &parquet.Lz4Raw}

func write[T any](rows []T, options ...parquet.WriterOption) []byte {
	var b bytes.Buffer
	return check.Must(&b, parquet.Write(&b, rows, options...)).Bytes()
}

func read(file []byte, opts data.Options) (*data.Set, error) {
	return data.Read(bytes.NewReader(file), "input", opts)
}

func texts(c *data.Column) (all []string) {
	for i := range c.Values {
		all = append(all, c.Text(i))
	}
	return all
}

// describe lists the features, and then each row with its label and group.
func describe(set *data.Set) string {
	lines := []string{strings.Join(set.Schema.Features(), " ")}
	rows, cols := set.X.Dims()
	row := make([]float64, cols)
	for i := range rows {
		set.X.Row(row, i)
		line := fmt.Sprint(row)
		for _, c := range []*data.Column{set.Labels, set.Groups} {
			if c != nil {
				line += " " + c.Text(i)
			}
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}

func expect(t *testing.T, name, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s:\n got %.400q\nwant %.400q", name, got, want)
	}
}

type record struct {
	Plain   float64   `parquet:"plain"`
	Split   float32   `parquet:"split,split"`
	Coded   int32     `parquet:"coded,dict"`
	Null    *int64    `parquet:"null,optional"`
	Large   uint32    `parquet:"large,delta"`
	Price   int64     `parquet:"price,decimal(2:18)"`
	Flag    bool      `parquet:"flag"`
	Colour  string    `parquet:"colour,dict"`
	Word    string    `parquet:"word,delta"`
	Vector  []float32 `parquet:"x,list"`
	Account int64     `parquet:"account,delta"`
	Label   int32     `parquet:"y"`
}

// records returns a table, and the same as CSV.
func records(n int) (rows []record, csv []byte) {
	csv = []byte("plain,split,coded,null,large,price,flag,colour,word,x[1],x[2],account,y\n")
	for i := range n {
		r := record{
			Plain:   math.Sin(float64(i)),
			Split:   float32(i%64) / 4,
			Coded:   int32(i%7 - 3),
			Large:   math.MaxUint32 - uint32(i%9),
			Price:   int64(i%999 - 500),
			Flag:    i%3 == 0,
			Colour:  []string{"red", "grün", ""}[i%3],
			Word:    []string{"ant", "anthem"}[i/5%2],
			Account: 1<<62 + int64(i%3),
			Label:   int32(i % 2),
		}
		null, vector := "", ","
		if i%5 != 1 {
			r.Null, null = new(int64(i%11)), fmt.Sprint(i%11)
		}
		if i%13 != 0 {
			r.Vector, vector = []float32{float32(i % 17), -0.5}, fmt.Sprint(i%17, ",-0.5")
		}
		rows = append(rows, r)
		csv = fmt.Appendf(csv, "%v,%v,%d,%s,%d,%de-2,%t,%s,%s,%s,%d,%d\n",
			r.Plain, r.Split, r.Coded, null, r.Large, r.Price, r.Flag, r.Colour, r.Word, vector, r.Account, r.Label)
	}
	return rows, csv
}

var roles = data.Options{Label: "y", Group: "account", Missing: data.MissingDrop}

func TestEveryCodecAndPageVersionGivesWhatCSVDoes(t *testing.T) {
	rows, csv := records(700)
	want := describe(check.Must(read(csv, roles)))
	check.Contains(t, want, "4611686018427387905", "4611686018427387906")
	for _, codec := range codecs {
		for _, version := range []int{1, 2} {
			file := write(rows, parquet.Compression(codec), parquet.DataPageVersion(version), parquet.PageBufferSize(200), parquet.MaxRowsPerRowGroup(300))
			expect(t, fmt.Sprint(codec, version), describe(check.Must(read(file, roles))), want)
		}
	}
	expect(t, "gzipped", describe(check.Must(read(check.Gzip(write(rows)), roles))), want)
}

func TestSeveralWindowsOnAnyNumberOfThreads(t *testing.T) {
	rows, csv := records(90_000)
	want := describe(check.Must(read(csv, roles)))
	path := check.File(t, "input", write(rows, parquet.PageBufferSize(30_000)))
	for _, threads := range []int{1, 2} {
		opts := roles
		opts.Threads = threads
		expect(t, fmt.Sprint(threads, " threads"), describe(check.Must(data.Load([]string{path}, opts))[0]), want)
	}
}

func TestTimesAndIdentifiersAreCarriedAsText(t *testing.T) {
	type row struct {
		A     float64  `parquet:"a"`
		Day   int32    `parquet:"day,date"`
		Stamp int64    `parquet:"stamp,timestamp(millisecond)"`
		ID    uint64   `parquet:"id"`
		Key   [2]byte  `parquet:"key"`
		Wide  [12]byte `parquet:"wide,decimal(3:28)"`
	}
	file := write([]row{{1, 365, -500, math.MaxUint64, [2]byte{0xff, 1}, [12]byte{0: 0xff}}})
	set := check.Must(read(file, data.Options{Features: []string{"a"}, Carry: []string{"day,stamp,id,key,wide"}}))
	for n, want := range []string{"1971-01-01", "1969-12-31 23:59:59.5", "18446744073709551615", "ff01", "-309485009821345068724781.056"} { // −2⁸⁸
		expect(t, set.Carried[n].Name, set.Carried[n].Text(0), want)
	}
}

func TestPandasIndexAndCategories(t *testing.T) {
	type row struct {
		A     float64 `parquet:"a"`
		Code  int32   `parquet:"code"`
		Zip   string  `parquet:"zip"`
		Site  int32   `parquet:"site"`
		Index int64   `parquet:"__index_level_1__"`
	}
	file := write([]row{{1, 10, "01", 5, 9}, {2, 20, "02", 6, 4}}, parquet.KeyValueMetadata("pandas",
		`{"index_columns": ["site", "__index_level_1__"], "columns": [{"field_name": "code", "pandas_type": "categorical"}]}`))
	const features = "a code=10 code=20 zip=01 zip=02\n"
	expect(t, "plain", describe(check.Must(read(file, data.Options{}))), features+"[1 1 0 1 0]\n[2 0 1 0 1]")
	expect(t, "by the index", describe(check.Must(read(file, data.Options{Group: "site"}))), features+"[1 1 0 1 0] 5\n[2 0 1 0 1] 6")
}

func TestUnreadableColumnsAreNamedTogether(t *testing.T) {
	type row struct {
		A      float64          `parquet:"a"`
		Tags   []string         `parquet:"tags,list"`
		Counts map[string]int32 `parquet:"counts"`
		Ragged []int32          `parquet:"ragged,list"`
	}
	file := write([]row{{1, []string{"p"}, map[string]int32{"k": 1}, []int32{1}}, {2, nil, nil, []int32{1, 2}}})
	_, err := read(file, data.Options{})
	check.Error(t, err, "different lengths", "maps", `--drop "tags,counts,ragged"`)
	expect(t, "dropped", describe(check.Must(read(file, data.Options{Drop: []string{"tags,counts,ragged"}}))), "a\n[1]\n[2]")
}

func TestFaultsNameTheirRow(t *testing.T) {
	rows, _ := records(400)
	rows[350].Vector = []float32{1, 2, 3}
	_, err := read(write(rows), roles)
	check.Error(t, err, "row 351", `--drop "x"`)
	rows[9].Plain = math.Inf(1)
	_, err = read(write(rows), data.Options{Label: "y", Drop: []string{"x,null"}})
	check.Error(t, err, `row 10, column "plain"`, "not finite")
	check.Must(read(write(rows), data.Options{Label: "y", Drop: []string{"x,null,plain"}}))
}

func TestLimits(t *testing.T) {
	rows, _ := records(400)
	for flag, limits := range map[string]data.Limits{"--max-columns": {Columns: 12}, "--max-bytes": {Bytes: 15_000}} {
		_, err := data.Load([]string{check.File(t, "input", write(rows, parquet.Compression(&parquet.Zstd)))}, data.Options{Limits: limits})
		check.Error(t, err, flag)
	}
}

func TestDamageIsAnErrorInLittleMemory(t *testing.T) {
	rows, _ := records(20)
	step := 1
	if testing.Short() {
		step = 13
	}
	for n, codec := range codecs {
		file := write(rows, parquet.Compression(codec), parquet.DataPageVersion(1+n%2))
		_, err := read(file[:len(file)-1], roles)
		check.Error(t, err, "truncated")
		for at := n; at < len(file); at += step * (1 + min(n, 2)) {
			damaged := slices.Clone(file)
			copy(damaged[at:], [][]byte{{^file[at]}, {file[at] + 2}, {0xfe, 0xff, 0xff, 0xff, 0x07}}[at%3])
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, err := read(damaged, roles)
			runtime.ReadMemStats(&after)
			if after.TotalAlloc-before.TotalAlloc > 128<<20 {
				t.Errorf("%v, byte %d: allocated %d bytes, for the error %v", codec, at, after.TotalAlloc-before.TotalAlloc, err)
			}
		}
	}
}

// The expected values are pyarrow's.
func TestFilesOfOtherWriters(t *testing.T) {
	module, err := exec.CommandContext(t.Context(), "go", "list", "-m", "-f", "{{.Dir}}", "github.com/parquet-go/parquet-go").Output()
	if err != nil {
		t.Skip("the go command cannot find parquet-go's files:", err)
	}
	folder := filepath.Join(strings.TrimSpace(string(module)), "testdata")
	for _, c := range []struct{ file, column, start string }{
		{"alltypes_plain", "timestamp_col", "2009-03-01 00:00:00|2009-03-01 00:01:00"},
		{"alltypes_dictionary", "date_string_col", "01/01/09|01/01/09"},
		{"alltypes_plain.snappy", "double_col", "0|10.1"},
		{"byte_array_decimal", "value", "1.00|2.00"},
		{"fixed_length_decimal_legacy", "value", "1.00|2.00"},
		{"datapage_v2.snappy", "d", "true|true|true|false"},
		{"delta_length_byte_array", "FRUIT", "apple_banana_mango0|apple_banana_mango1"},
		{"lz4_raw_compressed", "c0", "1593604800|1593604800|1593604801"},
		{"rle_boolean_encoding", "datatype_boolean", "true|false||true"},
	} {
		column := []string{c.column}
		set := check.Must(data.Load([]string{filepath.Join(folder, c.file+".parquet")}, data.Options{Features: column, Text: column, Carry: column}))[0]
		expect(t, c.file, strings.Join(texts(set.Carried[0].Column)[:1+strings.Count(c.start, "|")], "|"), c.start)
	}
	for _, path := range check.Must(filepath.Glob(filepath.Join(folder, "*.parquet"))) {
		if _, err := data.Load([]string{path}, data.Options{}); err != nil && strings.Contains(err.Error(), "damaged") {
			t.Error(err)
		}
	}
	for _, path := range check.Must(filepath.Glob(filepath.Join(folder, "malformed", "*.parquet"))) {
		_, err := data.Load([]string{path}, data.Options{})
		check.Error(t, err, "damaged")
	}
}
