package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"
	meta "github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

// A codec decompresses src into dst, and never writes or allocates beyond that. It returns
// the length that src expands to.
type codec func(dst, src []byte) (int, error)

var codecs = map[meta.CompressionCodec]codec{
	meta.Snappy: unsnappy, meta.Gzip: gunzip, meta.Zstd: unzstd, meta.Brotli: unbrotli, meta.Lz4Raw: unlz4, meta.Lz4: unlz4Hadoop,
}

func unsnappy(dst, src []byte) (int, error) {
	n, err := s2.DecodedLen(src)
	if err == nil && n == len(dst) {
		_, err = s2.Decode(dst, src)
	}
	return n, err
}

var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecoderConcurrency(0), zstd.WithDecodeAllCapLimit(true))
})

func unzstd(dst, src []byte) (int, error) {
	decoder, err := zstdDecoder()
	if err != nil {
		return 0, err
	}
	out, err := decoder.DecodeAll(src, dst[:0])
	copy(dst, out)
	return len(out), err
}

func gunzip(dst, src []byte) (int, error) {
	r, err := gzip.NewReader(bytes.NewReader(src))
	if err != nil {
		return 0, err
	}
	return drain(dst, r)
}

func unbrotli(dst, src []byte) (int, error) {
	return drain(dst, brotli.NewReader(bytes.NewReader(src)))
}

// drain reads on to the end, where a checksum is verified.
func drain(dst []byte, r io.Reader) (int, error) {
	n, err := io.ReadFull(r, dst)
	if err != nil {
		return n, err
	}
	more, err := io.ReadFull(r, make([]byte, 1))
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return n + more, err
}

func unlz4(dst, src []byte) (int, error) { return lz4.UncompressBlock(src, dst) }

// unlz4Hadoop reads blocks that follow their two sizes. Some writers give a bare block instead.
func unlz4Hadoop(dst, src []byte) (int, error) {
	const sizes = 8
	filled, rest := 0, src
	for len(rest) > sizes && uint64(binary.BigEndian.Uint32(rest[4:])) <= uint64(len(rest)-sizes) {
		end := sizes + int(binary.BigEndian.Uint32(rest[4:]))
		n, err := unlz4(dst[filled:], rest[sizes:end])
		if err != nil {
			break
		}
		filled, rest = filled+n, rest[end:]
	}
	if len(rest) == 0 && filled == len(dst) {
		return filled, nil
	}
	return unlz4(dst, src)
}

// decompress returns the size bytes that src holds, in the given memory if it has to.
func decompress(method meta.CompressionCodec, memory *[]byte, src []byte, size int) ([]byte, error) {
	if method == meta.Uncompressed || size == 0 {
		return src[:min(size, len(src))], nil
	}
	dst := resize(memory, size)
	n, err := codecs[method](dst, src)
	if err == nil && n != size {
		err = fmt.Errorf("a page expands to %d bytes, not %d", n, size)
	}
	return dst, err
}
