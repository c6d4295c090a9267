package data_test

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

// manyRows makes several pieces in every format.
const manyRows = 300_000

// A countedRow is row i of the long tables below. Each third of the rows has a town of its own,
// so that no piece can rely on the codes of another.
type countedRow struct {
	ID   string  `parquet:"id"`
	X    float64 `parquet:"x"`
	Town string  `parquet:"town,dict"`
	Y    int32   `parquet:"y"`
}

func counted(i int) countedRow {
	return countedRow{ID: fmt.Sprintf("person-%07d", i), X: float64(i), Town: "cba"[3*i/manyRows:][:1], Y: int32(i % 2)}
}

// countedText returns the long table, with each row's id, x, town and y put in a format.
func countedText(header, format string) string {
	text := []byte(header)
	for i := range manyRows {
		r := counted(i)
		text = fmt.Appendf(text, format, r.ID, i, r.Town, r.Y)
	}
	return string(text)
}

var countedSchema = &data.Schema{
	Named: true, First: 1, Width: 4, Label: "y",
	Fields: []data.Field{{Name: "x"}, {Name: "town", Levels: []string{"a", "b", "c"}}},
}

// eachStreamedRow visits the rows of a file on standard input, with their indices in the file,
// and returns the numbers of rows and of blocks.
func eachStreamedRow(content string, opts data.Options, visit func(i int, b data.Block, row int, x []float64)) (rows, blocks int, err error) {
	opts.Stdin = strings.NewReader(content)
	err = data.Stream([]string{"-"}, opts, func(b data.Block) error {
		n, cols := b.X.Dims()
		x := make([]float64, cols)
		for row := range n {
			b.X.Row(x, row)
			i := row
			if b.Kept != nil {
				i = b.Kept[row]
			}
			visit(b.First+i, b, row, x)
		}
		rows += n
		blocks++
		return nil
	})
	return rows, blocks, err
}

func TestStreamGivesEveryRowOfATableInBlocks(t *testing.T) {
	rows := make([]countedRow, manyRows)
	for i := range rows {
		rows[i] = counted(i)
	}
	var columnar bytes.Buffer
	check.Must(0, parquet.Write(&columnar, rows))
	const arff = "@relation r\n@attribute id string\n@attribute x numeric\n@attribute town {a,b,c}\n@attribute y numeric\n@data\n"
	for name, content := range map[string]string{
		"CSV":        countedText("id,x,town,y\n", "%s,%d,%s,%d\n"),
		"ARFF":       countedText(arff, "%s,%d,%s,%d\n"),
		"JSON Lines": countedText("", `{"id":%q,"x":%d,"town":%q,"y":%d}`+"\n"),
		"Parquet":    columnar.String(),
	} {
		t.Run(name, func(t *testing.T) {
			opts := data.Options{Schema: countedSchema, Carry: []string{"id", "town"}}
			n, blocks, err := eachStreamedRow(content, opts, func(i int, b data.Block, row int, x []float64) {
				want := rows[i]
				got := countedRow{ID: b.Carried[0].Text(row), X: x[0], Town: b.Carried[1].Text(row), Y: int32(b.Labels.Values[row])}
				if got != want || x[1+want.Town[0]-'a'] != 1 || len(b.Carried[0].Levels) == manyRows {
					t.Fatalf("row %d is %v, %v; want %v, in a block with its own levels", i, got, x, want)
				}
			})
			if err != nil || n != manyRows || blocks < 2 {
				t.Errorf("got %d rows in %d blocks, and %v", n, blocks, err)
			}
		})
	}
}

func TestStreamGivesEveryRowOfAnArrayInBlocks(t *testing.T) {
	idx := binary.BigEndian.AppendUint32([]byte{0, 0, 0x0c, 2}, manyRows)
	idx = binary.BigEndian.AppendUint32(idx, 2)
	var labels, groups []byte
	for i := range manyRows {
		idx = binary.BigEndian.AppendUint64(idx, uint64(i)<<32|1)
		labels = fmt.Appendln(labels, i%7)
		groups = fmt.Appendln(groups, i%3)
	}
	for name, content := range map[string]string{
		"IDX":    string(idx),
		"LIBSVM": countedText("", "%[4]d 1:%[2]d 2:1 # %[1]s %[3]s\n"),
	} {
		opts := data.Options{
			Schema:     &data.Schema{First: 1, Width: 2, LIBSVM: name == "LIBSVM"},
			LabelFiles: []string{check.File(t, "labels", string(labels))},
			GroupFiles: []string{check.File(t, "groups", string(groups))},
		}
		n, blocks, err := eachStreamedRow(content, opts, func(i int, b data.Block, row int, x []float64) {
			if x[0] != float64(i) || x[1] != 1 || b.Labels.Values[row] != float64(i%7) || b.Groups.Text(row) != "012"[i%3:][:1] {
				t.Fatalf("%s: row %d is %v, with the label %s and the group %s", name, i, x, b.Labels.Text(row), b.Groups.Text(row))
			}
		})
		if err != nil || n != manyRows || blocks < 2 {
			t.Errorf("%s: got %d rows in %d blocks, and %v", name, n, blocks, err)
		}
		opts.LabelFiles = []string{check.File(t, "labels", string(labels[2:]))}
		_, _, err = eachStreamedRow(content, opts, func(int, data.Block, int, []float64) {})
		check.Error(t, err, "it has 300000 rows", "299999×1")
	}
}

func TestStreamGivesEachBlockItsRowsOfAnArchive(t *testing.T) {
	var x, y, sites []float64
	for i := range manyRows {
		x = append(x, float64(i), 1)
		y = append(y, float64(i%7))
		sites = append(sites, float64(i%3))
	}
	members := map[string][]byte{"X": check.NPY(manyRows, x...), "y": check.NPY(manyRows, y...), "site": check.NPY(manyRows, sites...)}
	path := check.File(t, "set.npz", check.NPZ(zip.Store, members))
	var rows, blocks int
	err := data.Stream([]string{path}, data.Options{Schema: &data.Schema{First: 1, Width: 2}, Group: "site"}, func(b data.Block) error {
		first := make([]float64, 2)
		b.X.Row(first, 0)
		if b.First != rows || first[0] != float64(rows) || b.Labels.Values[0] != y[rows] || b.Groups.Text(0) != "012"[rows%3:][:1] {
			t.Errorf("the block from row %d starts with %v, %s and %s", b.First, first, b.Labels.Text(0), b.Groups.Text(0))
		}
		rows += len(b.Labels.Values)
		blocks++
		return nil
	})
	if err != nil || rows != manyRows || blocks < 2 {
		t.Errorf("got %d rows in %d blocks, and %v", rows, blocks, err)
	}
}

func TestStreamCountsOverTheWholeFile(t *testing.T) {
	table := countedText("id,x,town,y\nfirst,,d,1\n", "%s,%d,%s,%d\n") + "last,,e,0\n"
	var warnings []string
	opts := data.Options{Schema: countedSchema, Missing: data.MissingDrop, Warn: func(m string) { warnings = append(warnings, m) }}
	inPlace := func(i int, _ data.Block, _ int, x []float64) {
		if x[0] != float64(i-1) {
			t.Fatalf("row %d has x = %v", i, x[0])
		}
	}
	n, _, err := eachStreamedRow(table+"Total,44999850000,a,150001\n", opts, inPlace)
	if err != nil || n != manyRows || len(warnings) != 3 {
		t.Fatalf("got %d rows, %v and %q", n, err, warnings)
	}
	check.Contains(t, strings.Join(warnings, "\n"), "holds the totals", `dropped 2 of 300002 rows that lack a value: 2 in "x"`, `"town=d", "town=e"`)

	n, _, err = eachStreamedRow(table+"late,many,a,1\n", opts, inPlace)
	check.Error(t, err, "line 300004", `"many"`)
	if n == 0 {
		t.Error("no block came before the error")
	}
}

// A sorted file may start with a long run of a level that training did not see.
func TestStreamJudgesUnknownLevelsByTheWholeFile(t *testing.T) {
	unknown := countedText("id,x,town,y\n", "%s,%d,new %s,%d\n")
	opts := data.Options{Schema: countedSchema}
	_, _, err := eachStreamedRow(unknown, opts, func(int, data.Block, int, []float64) {})
	check.Error(t, err, "the model knows only")
	if _, _, err := eachStreamedRow(unknown+"last,1,a,1\n", opts, func(int, data.Block, int, []float64) {}); err != nil {
		t.Error(err)
	}
}

func TestStreamStopsAtAnErrorOfItsVisitor(t *testing.T) {
	enough := errors.New("enough")
	stdin := strings.NewReader(countedText("", `{"id":%q,"x":%d,"town":%q,"y":%d}`+"\n"))
	err := data.Stream([]string{"-"}, data.Options{Schema: countedSchema, Stdin: stdin}, func(data.Block) error { return enough })
	if !errors.Is(err, enough) || err.Error() != "enough" || stdin.Len() == 0 {
		t.Errorf("got %v, with %d bytes unread", err, stdin.Len())
	}
}

func TestStreamTakesALineOfEmptyCellsForARow(t *testing.T) {
	two := &data.Schema{
		Named: true, First: 1, Width: 2, Fields: []data.Field{{Name: "x"}, {Name: "z"}},
		Missing: data.MissingMean, Means: map[string]float64{"x": 9, "z": 9},
	}
	one := *two
	one.Fields = two.Fields[:1]
	refusing := *two
	refusing.Missing = data.MissingError
	for _, c := range []struct {
		schema *data.Schema
		table  string
		want   []float64
	}{
		{two, "x,z\n1,1\n,\n\n2,2\n,\n\n", []float64{1, 9, 2, 9}},
		{two, "x,z\n,\n1,1\n\"\",\"\"\n", []float64{9, 1, 9}},
		{two, "x\tz\r\n1\t1\r\n\t\r\n2\t2\r\n", []float64{1, 9, 2}},
		{&one, "x\n1\n\"\"\n2\n\n3\n\n", []float64{1, 9, 2, 9, 3}},
		{&refusing, "x,z\n1,1\n2,2\n" + strings.Repeat(",\n", 300_000), []float64{1, 2}},
	} {
		var got []float64
		_, _, err := eachStreamedRow(c.table, data.Options{Schema: c.schema}, func(_ int, _ data.Block, _ int, x []float64) { got = append(got, x[0]) })
		if err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%.40q gave %v and %v; want %v", c.table, got, err, c.want)
		}
	}
	_, _, err := eachStreamedRow("x,z\n1,1\n,\n2,2\n", data.Options{Schema: &refusing}, nil)
	check.Error(t, err, "line 3", "--missing drop")
}
