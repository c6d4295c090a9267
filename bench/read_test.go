package bench

import (
	"bufio"
	"flag"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

var readFolder = flag.String("read-folder", "", "keep BenchmarkRead's files in this folder, and reuse those that are there")

// An inputFile is a recipe for a generated file.
type inputFile struct {
	name, label string
	rows, cols  int
	// rowBytes is the size of a row in the smallest storage. Peak memory is compared with it.
	rowBytes int
	write    writer
}

type writer func(out io.Writer, rng *rand.Rand, rows, cols int)

// linesOf returns a writer of text files, whose lines are appended by row.
func linesOf(row func(line []byte, rng *rand.Rand, cols int) []byte) writer {
	return func(out io.Writer, rng *rand.Rand, rows, cols int) {
		w := bufio.NewWriterSize(out, 1<<20)
		for range rows {
			check.Must(w.Write(append(row(w.AvailableBuffer(), rng, cols), '\n')))
		}
		check.Must(w, w.Flush())
	}
}

var inputFiles = []inputFile{
	{name: "csv-short", label: "1", rows: 100_000, cols: 100, rowBytes: 800, write: linesOf(csvRow(shortNumber))},
	{name: "csv-17-digits", label: "1", rows: 50_000, cols: 100, rowBytes: 800, write: linesOf(csvRow(longNumber))},
	{name: "csv-bytes", label: "1", rows: 40_000, cols: 784, rowBytes: 784, write: linesOf(csvRow(byteNumber))},
	{name: "csv-with-text", label: "1", rows: 200_000, cols: 40, rowBytes: 8 * (40 + 5), write: linesOf(csvWithTextRow)},
	{name: "csv-census", label: "1", rows: 500_000, cols: 6, rowBytes: 6*8 + 8*4, write: linesOf(csvCensusRow)},
	{name: "libsvm", rows: 100_000, cols: 50, rowBytes: 50*12 + 8, write: linesOf(libsvmRow)},
	{name: "jsonl-array", label: "y", rows: 80_000, cols: 100, rowBytes: 800, write: linesOf(jsonArrayRow)},
	{name: "jsonl-named", label: "y", rows: 200_000, cols: 25, rowBytes: 200, write: linesOf(jsonNamedRow)},
	{name: "parquet-census", label: "y", rows: 500_000, cols: 6, rowBytes: 6*8 + 8*4, write: parquetOf(newCensusRecord)},
	{name: "parquet-embeddings", label: "y", rows: 30_000, cols: 768, rowBytes: 4 * 768, write: parquetOf(newEmbeddingRecord)},
}

func shortValue(rng *rand.Rand) float64 { return math.Round(1e4*rng.NormFloat64()) / 1e4 }

func shortNumber(line []byte, rng *rand.Rand) []byte {
	return strconv.AppendFloat(line, shortValue(rng), 'f', 4, 64)
}

func longNumber(line []byte, rng *rand.Rand) []byte {
	return strconv.AppendFloat(line, rng.NormFloat64(), 'g', 17, 64)
}

func byteNumber(line []byte, rng *rand.Rand) []byte {
	return strconv.AppendInt(line, rng.Int64N(256), 10)
}

func csvRow(number func([]byte, *rand.Rand) []byte) func([]byte, *rand.Rand, int) []byte {
	return func(line []byte, rng *rand.Rand, cols int) []byte {
		line = strconv.AppendInt(line, rng.Int64N(2), 10)
		for range cols {
			line = number(append(line, ','), rng)
		}
		return line
	}
}

func csvWithTextRow(line []byte, rng *rand.Rand, cols int) []byte {
	colours := []string{",red", ",green", ",blue", `,"black, matt"`, ",white"}
	return append(csvRow(shortNumber)(line, rng, cols), colours[rng.IntN(len(colours))]...)
}

// csvCensusRow has short numbers, and eight text columns whose levels differ in length.
func csvCensusRow(line []byte, rng *rand.Rand, cols int) []byte {
	line = csvRow(shortNumber)(line, rng, cols)
	for range 8 {
		line = append(append(line, ','), censusLevel(rng)...)
	}
	return line
}

func censusLevel(rng *rand.Rand) string {
	const letters = "abcdefghijklmnopqrstuv"
	return letters[:4+rng.IntN(1+rng.IntN(len(letters)-3))]
}

func libsvmRow(line []byte, rng *rand.Rand, nonZeros int) []byte {
	line = strconv.AppendInt(line, 2*rng.Int64N(2)-1, 10)
	index := int64(0)
	for range nonZeros {
		index += 1 + rng.Int64N(1000)
		line = strconv.AppendInt(append(line, ' '), index, 10)
		line = shortNumber(append(line, ':'), rng)
	}
	return line
}

func jsonArrayRow(line []byte, rng *rand.Rand, cols int) []byte {
	line = shortNumber(fmt.Appendf(line, `{"y": %d, "features": [`, rng.IntN(2)), rng)
	for range cols - 1 {
		line = shortNumber(append(line, ", "...), rng)
	}
	return append(line, "]}"...)
}

func jsonNamedRow(line []byte, rng *rand.Rand, cols int) []byte {
	line = fmt.Appendf(line, `{"y": %d`, rng.IntN(2))
	for j := range int64(cols) {
		line = strconv.AppendInt(append(line, `, "field`...), j, 10)
		line = shortNumber(append(line, `": `...), rng)
	}
	return append(line, '}')
}

// path returns the file's path, after writing the file if it is not there yet.
func (f inputFile) path(b *testing.B) string {
	folder := *readFolder
	if folder == "" {
		folder = b.TempDir()
	}
	path := filepath.Join(folder, f.name)
	if _, err := os.Stat(path); err == nil {
		return path
	}
	file := check.Must(os.Create(path))
	f.write(file, check.Rand(6), f.rows, f.cols)
	return check.Must(path, file.Close())
}

// BenchmarkRead loads generated files. GODEBUG=cpu.avx2=off makes JSON Lines
// take the parser for CPUs that simdjson does not support.
func BenchmarkRead(b *testing.B) {
	for _, f := range inputFiles {
		b.Run("file="+f.name, func(b *testing.B) {
			path := f.path(b)
			b.SetBytes(check.Must(os.Stat(path)).Size())
			for b.Loop() {
				sets := check.Must(data.Load([]string{path}, data.Options{Label: f.label}))
				if rows, _ := sets[0].X.Dims(); rows != f.rows {
					b.Fatalf("got %d rows; want %d", rows, f.rows)
				}
			}
			b.ReportMetric(float64(f.rows*f.rowBytes), "matrix-B")
		})
	}
}
