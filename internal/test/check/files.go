package check

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// File writes a file in a new temporary folder and returns its path.
func File[T string | []byte](t testing.TB, name string, content T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// NPYHeader returns the start of a version 1 .npy file. shape is a Python tuple.
func NPYHeader(descr, fortranOrder, shape string) []byte {
	dict := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': %s, }", descr, fortranOrder, shape)
	text := fmt.Sprintf("%-117s\n", dict) // pads the whole header to 128 bytes
	header := binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(text)))
	return append(header, text...)
}

// NPY returns a .npy file of float64 values with that many rows.
func NPY(rows int, values ...float64) []byte {
	header := NPYHeader("<f8", "False", fmt.Sprintf("(%d, %d)", rows, len(values)/rows))
	return Must(binary.Append(header, binary.LittleEndian, values))
}

// NPZ returns an archive of .npy files, which arrays holds by their names without the
// extension. method is zip.Store or zip.Deflate.
func NPZ(method uint16, arrays map[string][]byte) []byte {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for _, name := range slices.Sorted(maps.Keys(arrays)) {
		entry := Must(w.CreateHeader(&zip.FileHeader{Name: name + ".npy", Method: method}))
		Must(entry.Write(arrays[name]))
	}
	Must(0, w.Close())
	return b.Bytes()
}

// Gzip compresses content.
func Gzip(content []byte) []byte {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	Must(w.Write(content))
	Must(0, w.Close())
	return b.Bytes()
}
