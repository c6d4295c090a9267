package data_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

// Each file spans several chunks. Its first feature needs wider storage as the
// rows go on.
func TestLongFilesOnAnyNumberOfThreads(t *testing.T) {
	check.Procs(t, 7)
	const rows = 30_000
	value := func(i int) float64 { return float64(i%200) + []float64{0, 0.5, 0.1}[3*i/rows] }
	padding := strings.Repeat(" ", 30)
	twoLevels := func(i int) []float64 { return []float64{value(i), float64(i % 2), float64(1 - i%2)} }
	quoted := "a,c,y\n" + lines(rows, func(i int) string { return fmt.Sprintf("%v,\"%c\n,\"\"\n%s\",%d", value(i), 'q'-i%2, padding, i) })
	for name, c := range map[string]struct {
		content, bad string
		opts         data.Options
		badLine      int
		row          func(i int) []float64
	}{
		"quoted newlines": {quoted, "oops,p,1\n", labelY, 3*rows + 2, twoLevels},
		"CR":              {strings.ReplaceAll(quoted, "\n", "\r"), "oops,p,1\r", labelY, 3*rows + 2, twoLevels},
		"CRLF":            {strings.ReplaceAll(quoted, "\n", "\r\n"), "oops,p,1\r\n", labelY, 3*rows + 2, twoLevels},
		"JSON Lines": {
			lines(rows, func(i int) string { return fmt.Sprintf(`{"a":%v,"c":"%c",%s"y":%d}`, value(i), 'q'-i%2, padding, i) }),
			"{oops}\n", labelY, rows + 1, twoLevels,
		},
		"LIBSVM that widens": {
			lines(rows, func(i int) string { return fmt.Sprintf("%d 1:%v %d:1 #%s", i, value(i), 2+i/1000, padding) }),
			"1 oops\n", data.Options{}, rows + 1,
			func(i int) []float64 {
				row := make([]float64, 31)
				row[0], row[1+i/1000] = value(i), 1
				return row
			},
		},
	} {
		for _, threads := range []int{1, 2, 7} {
			t.Run(fmt.Sprint(name, ", ", threads), func(t *testing.T) {
				c.opts.Threads = threads
				set := check.Must(load(t, c.content, c.opts))
				got := rowsOf(set.X)
				if len(got) != rows {
					t.Fatalf("got %d rows; want %d", len(got), rows)
				}
				for i, row := range got {
					if !slices.Equal(row, c.row(i)) || set.Labels.Values[i] != float64(i) {
						t.Fatalf("row %d is %v, labelled %v; want %v", i, row, set.Labels.Values[i], c.row(i))
					}
				}
				check.Contains(t, read(c.content+strings.Repeat(c.bad, 80_000), c.opts).err, fmt.Sprint("line ", c.badLine))
			})
		}
	}
}

func TestRowsLongerThanAChunk(t *testing.T) {
	row := "1 1:1" + strings.Repeat(" ", 700_000) + "3:2\n"
	expect(t, "rows", read(row+row, data.Options{}), outcome{features: "1 2 3", rows: "1 0 2; 1 0 2", labels: "1 1"})
}

// Cells are converted a column at a time, but the messages follow the order of the file.
func TestTheFirstBadCellIsNamedWhicheverItsColumn(t *testing.T) {
	good := "a,b,y\n" + lines(30, func(i int) string { return fmt.Sprintf("%d,%d,%d", i%7, i%5, i%2) })
	check.Contains(t, read(good+"1,,0\n,1,1\n", labelY).err, `line 32 in column "b"`)
	message := fmt.Sprint(read(good+"1,early,0\nlate,1,1\n", labelY).err)
	early, late := strings.Index(message, `line 32, column "b"`), strings.Index(message, `line 33, column "a"`)
	if early < 0 || late < early {
		t.Errorf("got %q; want line 32 and then line 33", message)
	}
}

// The padding moves delimiters, quotes and line ends through every place in the parser's window.
func TestCellsAreFoundAtEveryOffset(t *testing.T) {
	const rows = 700
	spellings := []string{"%d", `"%d"`, " %d", "%d ", "%d.0"}
	content := "a,pad,b,y\n" + lines(rows, func(i int) string {
		b := fmt.Sprintf(spellings[i%len(spellings)], -i)
		return fmt.Sprintf("%d.5,%s,%s,%d%s", i, strings.Repeat("x", i%139), b, i, strings.Repeat(",", i%3))
	})
	set := check.Must(load(t, content, data.Options{Label: "y", Drop: []string{"pad"}}))
	got := rowsOf(set.X)
	if len(got) != rows {
		t.Fatalf("got %d rows; want %d", len(got), rows)
	}
	for i, row := range got {
		if !slices.Equal(row, []float64{float64(i) + 0.5, float64(-i)}) || set.Labels.Values[i] != float64(i) {
			t.Fatalf("row %d is %v, labelled %v", i, row, set.Labels.Values[i])
		}
	}
}
