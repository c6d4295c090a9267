package data_test

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"encoding/hex"
	"image"
	"image/png"
	"slices"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

// xzTable is smallTable from Python's lzma.compress.
var xzTable = check.Must(hex.DecodeString("fd377a585a000004e6d6b4460200210116000000742fe5a301000d612c790a312e352c300a322c310a00000041f1374d041257a90001260e081be0041fb6f37d010000000004595a"))

// zipOf takes names and contents in turn.
func zipOf(members ...string) string {
	var b strings.Builder
	w := zip.NewWriter(&b)
	for member := range slices.Chunk(members, 2) {
		check.Must(check.Must(w.Create(member[0])).Write([]byte(member[1])))
	}
	return check.Must(&b, w.Close()).String()
}

func TestWrappedTables(t *testing.T) {
	zipped, padding := string(check.Gzip([]byte(smallTable))), strings.Repeat("\x00", 512)
	for name, file := range map[string]string{
		"xz": string(xzTable), "padded xz": string(xzTable) + padding, "padded gzip": zipped + padding, "gzip in a zip": zipOf("t.csv.gz", zipped),
		"zip": zipOf("d/", "", "d/t.csv", smallTable, "__MACOSX/d/._t.csv", "\x00", "d/.DS_Store", "\x00"),
	} {
		want := outcome{features: "a", rows: "1.5; 2", labels: "0 1"}
		expect(t, name, describe(check.Must(load(t, []byte(file), labelY))), want)
		expect(t, name+", piped", read(file, labelY), want)
	}
	for n := 6; n < len(xzTable); n++ {
		check.Contains(t, read(string(xzTable[:n]), labelY).err, "the xz data is truncated")
	}
	vast := slices.Clone(xzTable)
	vast[16] = 40 // a dictionary of 4 GiB
	expectRefusals(t, []refusal{
		{"text after gzip", zipped + padding + "3,1 and so on\n", labelY, "gzip"},
		{"two tables", zipOf("a.csv", smallTable, "b.csv", smallTable), labelY, `2 files … "b.csv" … unzip`},
		{"nested", zipOf("a", zipOf("b", zipOf("c", zipOf("d", smallTable)))), labelY, "times over"},
		{"bomb", zipOf("a", strings.Repeat(strings.Repeat(" ", 1023)+"\n", 1<<16)), data.Options{Skip: 1 << 20}, "--max-expansion"},
		{"vast dictionary", string(vast), labelY, "xz -d"},
	})
}

func TestForeignFormatsAreNamed(t *testing.T) {
	var archive, picture bytes.Buffer
	w := tar.NewWriter(&archive)
	check.Must(w, w.WriteHeader(&tar.Header{Name: "t.csv"}))
	check.Must(w, png.Encode(&picture, image.NewGray(image.Rect(0, 0, 1, 1))))
	for name, file := range map[string]string{
		"tar archive": string(check.Gzip(archive.Bytes())), "PNG": picture.String(), "Excel": zipOf("t.xlsx", zipOf("xl/workbook.xml", "")),
		"PyTorch": zipOf("x/data.pkl", "", "x/version", ""), "Stata": "<stata_dta><header>", "HDF5": "\x89HDF\r\n\x1a\n", "Feather": "ARROW1\x00\x00",
		"pickle": "\x80\x04\x95", "readRDS": string(check.Gzip([]byte("X\n\x00\x00\x00\x03"))), "safetensors": "\x08\x00\x00\x00\x00\x00\x00\x00{\"a\":{}}",
	} {
		check.Contains(t, read(file, labelY).err, name, "does not read; ")
	}
	for _, name := range []string{"PAR1", "PARE", "ORCID", "ARROW1", "BMI", "FEA1", "GIF89a", "@relation"} {
		expect(t, name, read(name+",y\n1,0\n", labelY), outcome{features: name, rows: "1", labels: "0"})
	}
}
