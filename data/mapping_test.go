//go:build unix

package data_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

// isMapped reports whether the set's matrix is mapped. It finds out by changing the file's
// modification time, which only a mapped matrix notices.
func isMapped(t *testing.T, set *data.Set) bool {
	t.Helper()
	check.Must(0, set.X.Err())
	check.Must(0, os.Chtimes(set.Name, time.Time{}, time.Unix(1e9, 0)))
	if err := set.X.Err(); err != nil {
		check.Error(t, err, set.Name+" was changed while in use")
		return true
	}
	return false
}

func TestWhatIsMappedAndWhatItHolds(t *testing.T) {
	data.MapSmallFiles(t)
	npy := func(descr, fortran string, values any) []byte {
		order := map[byte]binary.ByteOrder{'>': binary.BigEndian, '<': binary.LittleEndian, '|': binary.LittleEndian}[descr[0]]
		return check.Must(binary.Append(check.NPYHeader(descr, fortran, "(2, 3)"), order, values))
	}
	nan := math.NaN()
	plain := check.NPY(2, 1, 2, 3, 4, 5, 6)
	whole := outcome{features: "1 2 3", rows: "1 2 3; 4 5 6"}
	for name, c := range map[string]struct {
		file   []byte
		opts   data.Options
		mapped bool
		want   outcome
	}{
		"float64":    {plain, data.Options{}, true, whole},
		"float32":    {npy("<f4", "False", []float32{1, 2, 3, 4, 5, 6}), data.Options{}, true, whole},
		"uint8":      {npy("|u1", "False", []uint8{1, 2, 3, 4, 5, 6}), data.Options{}, true, whole},
		"int8":       {npy("|i1", "False", []int8{1, 2, 3, 4, 5, 6}), data.Options{}, false, whole},
		"int32":      {npy("<i4", "False", []int32{1, 2, 3, 4, 5, 6}), data.Options{}, false, whole},
		"big-endian": {npy(">f4", "False", []float32{1, 2, 3, 4, 5, 6}), data.Options{}, false, whole},
		"Fortran":    {npy("<f4", "True", []float32{1, 4, 2, 5, 3, 6}), data.Options{}, false, whole},
		"compressed": {check.Gzip(plain), data.Options{}, false, whole},
		"NoMmap":     {plain, data.Options{NoMmap: true}, false, whole},
		"over Bytes": {plain, data.Options{Limits: data.Limits{Bytes: 1}}, true, whole},
		"label first, group last": {
			plain, data.Options{Label: "1", Group: "3"}, true, outcome{features: "2", rows: "2; 5", labels: "1 4", groups: "3 6"},
		},
		"NaN in a dropped column": {check.NPY(2, 1, nan, 3, 4, 5, 6), data.Options{Drop: []string{"2"}}, true, outcome{features: "1 3", rows: "1 3; 4 6"}},
		"a dropped row":           {check.NPY(2, 1, nan, 3, 4, 5, 6), data.Options{Missing: data.MissingDrop}, true, outcome{features: "1 2 3", rows: "4 5 6"}},
		"a mean":                  {check.NPY(2, 1, nan, 3, 4, 5, 6), data.Options{Missing: data.MissingMean}, false, outcome{features: "1 2 3", rows: "1 5 3; 4 5 6"}},
	} {
		set := check.Must(load(t, c.file, c.opts))
		expect(t, name, describe(set), c.want)
		if isMapped(t, set) != c.mapped {
			t.Errorf("%s: mapped is %t", name, !c.mapped)
		}
	}
}

func TestADamagedFileIsNotMapped(t *testing.T) {
	data.MapSmallFiles(t)
	x := check.NPY(2, 1, 2, 3, 4)
	for phrase, file := range map[string][]byte{
		"needs 32 bytes, but only 31 follow": x[:len(x)-1],
		"more data follows":                  append(slices.Clone(x), 0),
		"row 2, column 1 is +Inf":            check.NPY(2, 1, 2, math.Inf(1), 4),
		"the NaN in row 1, column 2":         check.NPY(2, 1, math.NaN(), 3, 4),
	} {
		_, err := load(t, file, data.Options{})
		check.Error(t, err, "input: ", phrase)
	}
}

func TestAFileCutWhileLoadingIsAnError(t *testing.T) {
	first := check.File(t, "first.npy", check.NPY(1024, slices.Repeat([]float64{1, math.NaN()}, 1<<19)...))
	second := check.File(t, "second.csv", "a title\n"+lines(2, func(int) string { return fmt.Sprint(slices.Repeat([]int{1}, 1026))[3:2050] }))
	// The second file's title causes a warning, at a time when the first is mapped but not yet encoded.
	cutFirst := func(string) { check.Must(0, os.Truncate(first, 1000)) }
	_, err := data.Load([]string{first, second}, data.Options{Missing: data.MissingMean, Warn: cutFirst})
	check.Error(t, err, "first.npy was cut short")
}

func TestCopiesOfLargeFilesAreAnnounced(t *testing.T) {
	data.MapSmallFiles(t)
	var warnings string
	paths := []string{check.File(t, "a.npy", check.NPY(1, 1, 2)), check.File(t, "b.npy", append(check.NPYHeader("|i1", "False", "(1, 2)"), 1, 2))}
	check.Must(data.Load(paths, data.Options{Warn: func(message string) { warnings += message }}))
	check.Contains(t, warnings, "b.npy: it is read into memory, and not mapped: its type", "a.npy: --group or --pair would copy it")
}

// Column 3 is the group and column 4 the class.
func TestGroupsAndPairsOfSeveralFilesAreNotCopied(t *testing.T) {
	const rows, cols = 2400, 1000
	var paths []string
	for file := range 2 {
		values := make([]float64, rows*cols)
		for i := range rows {
			copy(values[i*cols:], []float64{float64(file), float64(i), float64(i % 2), float64(i % 3), -1})
		}
		paths = append(paths, check.File(t, "x.npy", check.NPY(rows, values...)))
	}
	paths = append(paths, check.File(t, "small.npy", check.NPY(1, make([]float64, cols)...)))
	var parts []data.Part
	allocated := bytesAllocated(func() {
		sets := check.Must(data.Load(paths, data.Options{Group: "3", Label: "4"}))
		parts = check.Must(data.Split(sets, data.SplitOptions{Pairs: []data.Pair{{Positive: "0", Negative: "2"}}}))
	})
	if allocated > 2*rows*cols*8/10 {
		t.Errorf("%d bytes were allocated", allocated)
	}
	odd := rowsOf(parts[1].X)
	check.AllClose(t, "the odd rows of class 0 or 2", slices.Concat(odd[0][:3], odd[1][:3], odd[1599][:3], []float64{float64(len(odd))}),
		[]float64{0, 3, -1, 0, 5, -1, 1, 2399, -1, 1600}, 0)
}
