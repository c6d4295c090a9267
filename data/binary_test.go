package data_test

import (
	"archive/zip"
	"encoding/binary"
	"math"
	"slices"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
)

// load reads content as the file "input".
func load[T string | []byte](t *testing.T, content T, opts data.Options) (*data.Set, error) {
	t.Helper()
	sets, err := data.Load([]string{check.File(t, "input", content)}, opts)
	if err != nil {
		return nil, err
	}
	return sets[0], nil
}

func rowsOf(m *kernels.Matrix) [][]float64 {
	count, cols := m.Dims()
	rows := make([][]float64, count)
	for i := range rows {
		rows[i] = make([]float64, cols)
		m.Row(rows[i], i)
	}
	return rows
}

func expectRows(t *testing.T, name string, m *kernels.Matrix, want ...[]float64) {
	t.Helper()
	if got := rowsOf(m); !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("%s: got %v; want %v", name, got, want)
	}
}

func TestEveryNumPyType(t *testing.T) {
	for code, c := range map[string]struct {
		stored any // a slice for encoding/binary
		want   []float64
	}{
		"b1": {[]bool{true, false}, []float64{1, 0}},
		"u1": {[]uint8{255, 1}, []float64{255, 1}},
		"u2": {[]uint16{65535, 1}, []float64{65535, 1}},
		"u4": {[]uint32{1<<32 - 1, 1}, []float64{1<<32 - 1, 1}},
		"u8": {[]uint64{1 << 63, 1}, []float64{1 << 63, 1}},
		"i1": {[]int8{-128, 1}, []float64{-128, 1}},
		"i2": {[]int16{-300, 1}, []float64{-300, 1}},
		"i4": {[]int32{-1<<24 - 1, 1}, []float64{-1<<24 - 1, 1}},
		"i8": {[]int64{-1<<40 - 1, 1}, []float64{-1<<40 - 1, 1}},
		"f2": {[]uint16{0xc100, 0x0001}, []float64{-2.5, 0x1p-24}},
		"f4": {[]float32{-0.375, 1}, []float64{-0.375, 1}},
		"f8": {[]float64{0.1, 1}, []float64{0.1, 1}},
	} {
		for mark, order := range map[string]binary.ByteOrder{"<": binary.LittleEndian, ">": binary.BigEndian} {
			file := check.Must(binary.Append(check.NPYHeader(mark+code, "False", "(1, 2)"), order, c.stored))
			expectRows(t, mark+code, check.Must(load(t, file, data.Options{})).X, c.want)
		}
	}
}

func TestFortranOrderWithThreeAxes(t *testing.T) {
	file := append(check.NPYHeader("|u1", "True", "(2, 2, 3)"), 0, 6, 3, 9, 1, 7, 4, 10, 2, 8, 5, 11)
	expectRows(t, "rows", check.Must(load(t, file, data.Options{})).X, []float64{0, 1, 2, 3, 4, 5}, []float64{6, 7, 8, 9, 10, 11})
}

func TestAnArrayWidensWhenItMust(t *testing.T) {
	values := make([]float64, 3<<20)
	values[5], values[1<<20], values[len(values)-1] = 7, -0.5, 0.1
	set := check.Must(load(t, check.Gzip(check.NPY(3, values...)), data.Options{}))
	check.AllClose(t, "values", slices.Concat(rowsOf(set.X)...), values, 0)
}

var (
	idxImages = []byte{0, 0, 8, 3, 0, 0, 0, 2, 0, 0, 0, 1, 0, 0, 0, 2, 1, 2, 3, 255}
	idxLabels = []byte{0, 0, 0x0b, 1, 0, 0, 0, 2, 0xff, 0xff, 1, 0}
)

func TestIDXWithItsLabels(t *testing.T) {
	set := check.Must(load(t, check.Gzip(idxImages), data.Options{LabelFiles: []string{check.File(t, "labels", idxLabels)}}))
	expectRows(t, "images", set.X, []float64{1, 2}, []float64{3, 255})
	check.AllClose(t, "labels", set.Labels.Values, []float64{-1, 256}, 0)
}

func TestNPZHoldsXAndY(t *testing.T) {
	arrays := map[string][]byte{"X": check.NPY(2, 1, 2, 3, 4.5), "y": check.NPY(2, 0, 1), "notes": {1}}
	for name, file := range map[string][]byte{
		"stored": check.NPZ(zip.Store, arrays), "deflated": check.NPZ(zip.Deflate, arrays), "gzipped": check.Gzip(check.NPZ(zip.Store, arrays)),
	} {
		set := check.Must(load(t, file, data.Options{}))
		expectRows(t, name, set.X, []float64{1, 2}, []float64{3, 4.5})
		check.AllClose(t, name, set.Labels.Values, []float64{0, 1}, 0)
	}
}

func TestDamagedBinaryFilesAreRefused(t *testing.T) {
	x := check.NPY(2, 1, 2, 3, 4)
	archive, zipped := check.NPZ(zip.Store, map[string][]byte{"X": x}), check.Gzip(x)
	flip := func(b []byte, at int) []byte {
		b = slices.Clone(b)
		b[at] ^= 1
		return b
	}
	for phrase, file := range map[string][]byte{
		"needs 32 bytes, but only 31 follow":   x[:len(x)-1],
		"needs 4 bytes, but only 3 follow":     check.Gzip(idxImages[:19]),
		"truncated inside its .npy header":     x[:40],
		"truncated inside its IDX header":      idxImages[:9],
		"more data follows the 4 bytes":        append(slices.Clone(idxImages), 0),
		"the gzip data is truncated":           zipped[:len(zipped)-3],
		"cannot read the gzip data":            flip(zipped, len(zipped)-6),
		"the archive is truncated or damaged":  archive[:len(archive)-9],
		"array X: zip: checksum error":         flip(archive, 35+128),
		"object array":                         check.NPYHeader("|O", "False", "(1,)"),
		`type "c16" is not`:                    check.NPYHeader("<c16", "False", "(1,)"),
		"it is empty: its shape is [0 3]":      check.NPYHeader("<f8", "False", "(0, 3)"),
		"needs 8000000000000 bytes":            check.NPYHeader("<f8", "False", "(1000000, 1000000)"),
		"--max-bytes":                          check.Gzip(check.NPYHeader("<f8", "False", "(1000000, 1000000)")),
		"1099511627776 columns":                check.Gzip(check.NPYHeader("<f8", "False", "(1, 1099511627776)")),
		`no array X, only "arr_0", "arr_1"`:    check.NPZ(zip.Store, map[string][]byte{"arr_0": x, "arr_1": x}),
		"it has 2 rows, but its labels are 3×": check.NPZ(zip.Store, map[string][]byte{"X": x, "y": check.NPY(3, 1, 0, 1)}),
		"+Inf":                                 check.NPY(2, 1, 2, math.Inf(1), 4),
	} {
		_, err := load(t, file, data.Options{})
		check.Error(t, err, "input: ", phrase)
	}
}
