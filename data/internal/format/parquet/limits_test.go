package parquet_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	meta "github.com/parquet-go/parquet-go/format"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

// A handmade file has one required column x of one page, which all its row groups point to.
type handmade struct {
	physical     meta.Type
	encoding     meta.Encoding
	body         []byte
	rows, groups int
}

func (h handmade) bytes() []byte {
	protocol := new(thrift.CompactProtocol)
	header := meta.PageHeader{Type: meta.DataPage, UncompressedPageSize: int32(len(h.body)), CompressedPageSize: int32(len(h.body))}
	header.DataPageHeader.V = meta.DataPageHeader{NumValues: int32(h.rows), Encoding: h.encoding}
	header.DataPageHeader.Valid = true
	root, leaf := meta.SchemaElement{Name: "root"}, meta.SchemaElement{Name: "x"}
	root.NumChildren.V, root.NumChildren.Valid = 1, true
	leaf.Type.V, leaf.Type.Valid = h.physical, true
	chunk := meta.ColumnChunk{MetaData: meta.ColumnMetaData{Type: h.physical, NumValues: int64(h.rows), DataPageOffset: 4}}
	group := meta.RowGroup{NumRows: int64(h.rows), Columns: []meta.ColumnChunk{chunk}}
	footer := check.Must(thrift.Marshal(protocol, &meta.FileMetaData{
		Schema:    []meta.SchemaElement{root, leaf},
		RowGroups: slices.Repeat([]meta.RowGroup{group}, h.groups),
	}))
	footer = binary.LittleEndian.AppendUint32(footer, uint32(len(footer)))
	return slices.Concat([]byte("PAR1"), check.Must(thrift.Marshal(protocol, &header)), h.body, footer, []byte("PAR1"))
}

// steps returns n delta-packed integers that start at first and rise by step, in a few bytes.
func steps(n int, first, step int64) []byte {
	packed := binary.AppendUvarint(nil, 1<<30) // one block of one miniblock
	packed = binary.AppendUvarint(append(packed, 1), uint64(n))
	packed = binary.AppendVarint(binary.AppendVarint(packed, first), step)
	return append(packed, 0) // the width of the differences
}

func TestWhatAFileImpliesIsRefusedInLittleMemory(t *testing.T) {
	const n = 60_000 // each is the one before and a byte, which makes 1.8 GB
	prefixes := slices.Concat(steps(n, 0, 1), steps(n, 1, 0), bytes.Repeat([]byte("a"), n))
	for name, file := range map[string]handmade{
		"many row groups": {meta.Int64, meta.DeltaBinaryPacked, steps(1<<20, 0, 1), 1 << 20, 400},
		"one long page":   {meta.Int64, meta.DeltaBinaryPacked, steps(1<<27, 0, 1), 1 << 27, 1},
		"shared prefixes": {meta.ByteArray, meta.DeltaByteArray, prefixes, n, 1},
	} {
		t.Run(name, func(t *testing.T) {
			check.Bounded(t, 128, func() {
				_, err := read(file.bytes(), data.Options{})
				check.Error(t, err, "--max-expansion")
			})
		})
	}
}

func TestALongTextIsNotConvertedWithoutEnd(t *testing.T) {
	type row struct {
		X float64 `parquet:"x"`
		Y string  `parquet:"y,dict"`
	}
	rows := slices.Repeat([]row{{1, "1." + strings.Repeat("0", 100_000)}}, 3000) // 300 MB of text
	file := write(rows, parquet.Compression(&parquet.Zstd), parquet.SkipPageBounds("y"), parquet.SkipPageStatistics("y"))
	_, err := read(file, data.Options{Weight: "y"})
	check.Error(t, err, "--max-expansion")
}

func TestConstantColumnsPassTheDefaultLimits(t *testing.T) {
	type row struct {
		A, B, C, D, E, F float64
		Y                bool
	}
	rows := slices.Repeat([]row{{1, 2, 3, 4, 5, 0.1, true}}, 800_000) // 38 MB
	file := write(rows, parquet.Compression(&parquet.Zstd))
	if len(file) > 100_000 {
		t.Fatalf("the file of %d bytes is too large to test the limit", len(file))
	}
	if n, _ := check.Must(read(file, data.Options{Label: "Y"})).X.Dims(); n != len(rows) {
		t.Errorf("got %d rows; want %d", n, len(rows))
	}
}

// Packing 32-bit integers as 64-bit ones gives differences of 33 bits, as DuckDB writes them.
func TestDeltasOfEveryWidth(t *testing.T) {
	rng := check.Rand(1)
	for width := range 64 {
		values := []int64{math.MinInt32, math.MaxInt32, math.MinInt32}
		var want []string
		for range 200 {
			values = append(values, int64(rng.Uint64())>>width)
		}
		physical := meta.Int64
		if width >= 32 {
			physical = meta.Int32
		}
		for _, v := range values {
			want = append(want, fmt.Sprint(v))
		}
		body := check.Must(new(delta.BinaryPackedEncoding).EncodeInt64(nil, values))
		file := handmade{physical, meta.DeltaBinaryPacked, body, len(values), 1}.bytes()
		x := []string{"x"}
		set := check.Must(read(file, data.Options{Features: x, Text: x, Carry: x}))
		expect(t, fmt.Sprint(64-width, " bits"), strings.Join(texts(set.Carried[0].Column), " "), strings.Join(want, " "))
	}
}

// withoutChecksums sets each page's checksum to zero, which stands for none, so that a mutated
// page reaches its decoder.
func withoutChecksums(file []byte) []byte {
	for rest := file[len("PAR1"):]; ; {
		var h meta.PageHeader
		r := new(thrift.CompactProtocol).NewReaderFromBytes(rest)
		if err := thrift.NewDecoder(r).Decode(&h); err != nil || h.CRC == 0 {
			return file
		}
		sum := binary.AppendVarint(nil, int64(h.CRC))
		longZero := append(bytes.Repeat([]byte{0x80}, len(sum)-1), 0)
		copy(rest, bytes.Replace(rest, sum, longZero, 1))
		rest = rest[r.BytesRead()+int(h.CompressedPageSize):]
	}
}

func FuzzParquet(f *testing.F) {
	type small struct {
		X       []float32 `parquet:"x,list"`
		Account string    `parquet:"account,dict"`
		Y       *int32    `parquet:"y,optional"`
	}
	rows, _ := records(6)
	few := []small{{[]float32{1, 2}, "a", new(int32(1))}, {nil, "b", nil}, {[]float32{3, 4}, "a", new(int32(0))}}
	seeds := [][]byte{
		withoutChecksums(write(rows)),
		handmade{meta.Int32, meta.DeltaBinaryPacked, steps(9, -3, 2), 9, 2}.bytes(),
		handmade{meta.ByteArray, meta.DeltaByteArray, slices.Concat(steps(3, 0, 1), steps(3, 1, 0), []byte("abc")), 3, 1}.bytes(),
	}
	for n, codec := range codecs {
		seeds = append(seeds, withoutChecksums(write(few, parquet.Compression(codec), parquet.DataPageVersion(1+n%2))))
	}
	check.Fuzz(f, seeds, func(t *testing.T, content []byte, options byte) {
		opts := []data.Options{{Missing: data.MissingMean}, roles}[options&1]
		opts.Threads = 1 + int(options>>7)
		opts.Limits = data.Limits{Columns: 4000, Bytes: 1 << 20}
		check.Bounded(t, 512, func() { // a buffer may take 16 MiB, and a page has several
			set, err := read(content, opts)
			if err != nil {
				check.Error(t, err, "input")
				if strings.Contains(err.Error(), "runtime error") {
					t.Errorf("a decoder panicked: %v", err)
				}
			} else if _, cols := set.X.Dims(); cols != len(set.Schema.Features()) {
				t.Errorf("%d columns have the names %v", cols, set.Schema.Features())
			}
		})
	})
}
