package data_test

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"io"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/zstd"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

const smallTable = "a,y\n1.5,0\n2,1\n"

// Go cannot write bzip2; these come from Python's bz2.compress.
var (
	bzip2Table = check.Must(hex.DecodeString("425a683931415926535948bf7084000006598000100005720020000020200021a01e90832621e683b109cd78bb9229c2848245fb8420"))
	bzip2Ones  = check.Must(hex.DecodeString("425a6839314159265359476f313d0040400880a00000040008200030cc0529a60100d8808078bb9229c284823b7989e8")) // 8 MiB of "1"
)

func zstdOf(content []byte) []byte {
	return check.Must(zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1))).EncodeAll(content, nil)
}

func TestCompressionAndStandardInput(t *testing.T) {
	plain := []byte(smallTable)
	want := outcome{features: "a", rows: "1.5; 2", labels: "0 1"}
	for name, file := range map[string][]byte{
		"plain": plain, "gzip": check.Gzip(plain), "zstd": zstdOf(plain), "bzip2": bzip2Table,
		"two layers": check.Gzip(bzip2Table), "two members": append(check.Gzip(plain[:7]), check.Gzip(plain[7:])...),
	} {
		expect(t, name, describe(check.Must(load(t, file, labelY))), want)
		sets := check.Must(data.Load([]string{"-"}, data.Options{Label: "y", Stdin: iotest.OneByteReader(bytes.NewReader(file))}))
		expect(t, name+" from "+sets[0].Name, describe(sets[0]), want)
	}
}

func TestEveryTruncationOfACompressedFileIsRefused(t *testing.T) {
	for format, file := range map[string][]byte{"gzip": check.Gzip([]byte(smallTable)), "zstd": zstdOf([]byte(smallTable)), "bzip2": bzip2Table} {
		for n := 10; n < len(file); n++ {
			check.Contains(t, read(string(file[:n]), labelY).err, "the "+format+" data is truncated")
		}
	}
}

func TestAFailedReadIsNoEndOfFile(t *testing.T) {
	for _, rows := range []int{3, 300_000} {
		for _, failure := range []error{errors.New("disk failure"), io.ErrUnexpectedEOF} {
			_, err := data.Read(io.MultiReader(strings.NewReader(strings.Repeat("1,2\n", rows)), iotest.ErrReader(failure)), "input", data.Options{})
			check.Error(t, err, failure.Error())
		}
	}
}

func TestHostileFilesAreRefusedInLittleMemory(t *testing.T) {
	const mib = 1 << 20
	rows := bytes.Repeat([]byte("1,1,1,1,1,1,1,1"+strings.Repeat(" ", 112)+"\n"), mib/128)
	hugeArray := check.NPYHeader("<f8", "False", "(1000000, 1000)")
	zeros := append(check.NPYHeader("<f8", "False", "(40, 1048576)"), make([]byte, mib)...)
	for name, c := range map[string]struct {
		file   []byte
		phrase string
		most   uint64 // MiB allocated in all, whether or not at one time
	}{
		"index 2^40":        {[]byte("1 1099511627776:1\n"), "--max-columns", 4},
		"lying .npy":        {hugeArray, "truncated", 4},
		"lying gzip .npy":   {check.Gzip(append(hugeArray, make([]byte, mib)...)), "truncated", 8},
		"lying .npz":        {check.NPZ(zip.Deflate, map[string][]byte{"X": hugeArray}), "truncated", 4},
		"lying IDX":         {[]byte{0, 0, 8, 2, 0x7f, 0xff, 0xff, 0xff, 0, 0, 1, 0, 1}, "truncated", 4},
		"gzip bomb":         {bytes.Repeat(check.Gzip(bytes.Repeat(rows, 4)), 2500), "--max-expansion", 16},
		"zstd bomb":         {bytes.Repeat(zstdOf(rows), 10_000), "--max-expansion", 32},
		"bzip2 bomb":        {bytes.Repeat(bzip2Ones, 1000), "--max-", 96},
		"npz bomb":          {claimingSize(check.NPZ(zip.Deflate, map[string][]byte{"X": zeros}), 320*mib), "--max-expansion", 4},
		"absent JSON":       {[]byte(`{"x":[0` + strings.Repeat(",0", 5000) + "]}\n" + strings.Repeat("{}\n", 50_000)), "nearly all fields are absent", 160},
		"endless layers":    {check.Gzip(check.Gzip(check.Gzip(check.Gzip(check.Gzip(rows))))), "times over", 4},
		"an Excel workbook": {workbook(), "save the sheet as CSV", 4},
	} {
		t.Run(name, func(t *testing.T) {
			path := check.File(t, "input", c.file)
			var err error
			used := bytesAllocated(func() { _, err = data.Load([]string{path}, data.Options{Threads: 2}) })
			check.Error(t, err, c.phrase)
			if raceDetector() { // it empties the pools that regular expressions reuse
				c.most += 128
			}
			if used > c.most*mib {
				t.Errorf("allocated %d MiB; want at most %d", used/mib, c.most)
			}
		})
	}
}

// claimingSize changes the size that a zip archive's directory gives for its last member.
func claimingSize(archive []byte, size uint32) []byte {
	const sizeOffset = 24
	binary.LittleEndian.PutUint32(archive[bytes.LastIndex(archive, []byte("PK\x01\x02"))+sizeOffset:], size)
	return archive
}

func raceDetector() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

func workbook() []byte {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	check.Must(w.Create("xl/workbook.xml"))
	return check.Must(&b, w.Close()).Bytes()
}

func TestEachLimitCanBeRaised(t *testing.T) {
	blanks := append(check.Gzip([]byte(strings.Repeat("1,2\n", 40))), bytes.Repeat(check.Gzip([]byte(strings.Repeat(" ", 1<<20)+"\n")), 33)...)
	for flag, c := range map[string]struct {
		content     string
		low, enough data.Limits
	}{
		"--max-columns":   {"1 50:1\n", data.Limits{Columns: 49}, data.Limits{Columns: 50}},
		"--max-bytes":     {"1,2\n3,4\n", data.Limits{Bytes: 3}, data.Limits{Bytes: 4}},
		"--max-line":      {"1,2\n300,400\n", data.Limits{Line: 6}, data.Limits{Line: 7}},
		"--max-expansion": {string(blanks), data.Limits{}, data.Limits{Expansion: 2000}},
	} {
		check.Contains(t, read(c.content, data.Options{Limits: c.low}).err, flag)
		if err := read(c.content, data.Options{Limits: c.enough}).err; err != "" {
			t.Errorf("%s raised: %s", flag, err)
		}
	}
}
