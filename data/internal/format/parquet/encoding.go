package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/encoding/plain"
	"github.com/parquet-go/parquet-go/encoding/rle"
	meta "github.com/parquet-go/parquet-go/format"
)

var errCount = errors.New("a page does not hold the number of values that it claims")

// values are a page's non-null values: all of one size and little-endian, or else between offsets.
type values struct {
	data    []byte
	size    int
	offsets []uint32
}

func (v values) at(i int) []byte {
	if v.size == 0 {
		return v.data[v.offsets[i]:v.offsets[i+1]]
	}
	return v.data[i*v.size:][:v.size]
}

func (v values) count() int {
	if v.size == 0 {
		return len(v.offsets) - 1
	}
	return len(v.data) / v.size
}

// scratch is the memory in which one thread decodes a page.
type scratch struct {
	stored, expanded, decoded, levels []byte
	offsets                           []uint32
	int32s                            []int32
	int64s                            []int64
}

// resize returns n elements of the memory, whatever they hold.
func resize[T byte | float64](memory *[]T, n int) []T {
	*memory = slices.Grow((*memory)[:0], n)[:n]
	return *memory
}

// values decodes at least n values that are not in a dictionary.
func (s *scratch) values(t *valueType, encoding meta.Encoding, src []byte, n int) (v values, err error) {
	v.size = t.Size
	switch {
	case n == 0:
		return v, nil
	case t.physical == meta.Boolean:
		v.data, err = s.booleans(encoding, src, n)
	case encoding == meta.Plain && t.Size > 0:
		v.data = src
	case encoding == meta.Plain:
		s.decoded, s.offsets, err = new(plain.Encoding).DecodeByteArray(s.decoded, src, s.offsets)
		v.data, v.offsets = s.decoded, s.offsets
	case encoding == meta.ByteStreamSplit && t.Size > 0 && len(src)/t.Size == n:
		v.data = resize(&s.decoded, n*t.Size)
		for k := range t.Size {
			for i, b := range src[k*n:][:n] {
				v.data[i*t.Size+k] = b
			}
		}
	case encoding == meta.DeltaBinaryPacked || encoding == meta.DeltaLengthByteArray || encoding == meta.DeltaByteArray:
		err = s.deltas(t, encoding, src, n)
		v.data, v.offsets = s.decoded, s.offsets
	default:
		err = fmt.Errorf("%v values cannot have the encoding %v", t.physical, encoding)
	}
	if err == nil && v.count() < n {
		err = errCount
	}
	return v, err
}

// booleans returns a byte for each.
func (s *scratch) booleans(encoding meta.Encoding, src []byte, n int) ([]byte, error) {
	if encoding == meta.RLE {
		runs, _, err := cutPrefixed(src)
		if err != nil {
			return nil, err
		}
		return decodeLevels(&s.decoded, runs, 1, n)
	}
	if encoding != meta.Plain || len(src) < (n+7)/8 {
		return nil, errCount
	}
	unpacked := resize(&s.decoded, n)
	for i := range unpacked {
		unpacked[i] = src[i/8] >> (i % 8) & 1
	}
	return unpacked, nil
}

// deltas decodes into s.decoded and s.offsets.
func (s *scratch) deltas(t *valueType, encoding meta.Encoding, src []byte, n int) error {
	rest, err := skipDeltas(src, n)
	if err == nil && encoding == meta.DeltaByteArray { // the suffixes' lengths follow the prefixes'
		_, err = skipDeltas(rest, n)
	}
	switch {
	case err != nil:
	case encoding == meta.DeltaBinaryPacked && t.physical == meta.Int32:
		if s.int32s, err = new(delta.BinaryPackedEncoding).DecodeInt32(s.int32s, src); err == nil {
			s.decoded, err = binary.Append(s.decoded[:0], binary.LittleEndian, s.int32s)
		}
	case encoding == meta.DeltaBinaryPacked && t.physical == meta.Int64:
		if s.int64s, err = new(delta.BinaryPackedEncoding).DecodeInt64(s.int64s, src); err == nil {
			s.decoded, err = binary.Append(s.decoded[:0], binary.LittleEndian, s.int64s)
		}
	case encoding == meta.DeltaLengthByteArray && t.Size == 0:
		s.decoded, s.offsets, err = new(delta.LengthByteArrayEncoding).DecodeByteArray(s.decoded, src, s.offsets)
	case encoding == meta.DeltaByteArray:
		s.decoded, s.offsets, err = new(delta.ByteArrayEncoding).DecodeByteArray(s.decoded, src, s.offsets)
	default:
		err = fmt.Errorf("%v values cannot have the encoding %v", t.physical, encoding)
	}
	return err
}

// skipDeltas checks that src starts with n delta-packed integers, and returns what follows them.
func skipDeltas(src []byte, n int) ([]byte, error) {
	const largestBlock = 1 << 16 // that the decoder takes
	next := func() uint64 {
		v, size := binary.Uvarint(src)
		src = src[max(0, size):]
		return v
	}
	block, parts, count, _ := next(), next(), next(), next()
	if count != uint64(n) || block > largestBlock || parts == 0 || parts > block {
		return nil, errCount
	}
	for left, perPart := n-1, int(block/parts); left > 0; {
		if next(); len(src) < int(parts) {
			return nil, errCount
		}
		widths := src[:parts]
		for src = src[parts:]; len(widths) > 0 && left > 0; widths, left = widths[1:], left-perPart {
			src = src[min(len(src), perPart*int(widths[0])/8):]
		}
	}
	return src, nil
}

// indices decodes n places in a dictionary.
func (s *scratch) indices(src []byte, n int) ([]int32, error) {
	if n == 0 {
		return nil, nil
	} else if len(src) == 0 {
		return nil, errCount
	}
	runs, err := cutRuns(src[1:], int(src[0]), n)
	if err == nil {
		s.int32s, err = new(rle.DictionaryEncoding).DecodeInt32(s.int32s, src[:1+len(runs)])
	}
	if err != nil {
		return nil, err
	}
	return s.int32s[:n], nil
}

// decodeLevels decodes n levels, of which none is above the highest.
func decodeLevels(memory *[]byte, src []byte, highest byte, n int) ([]byte, error) {
	width := bits.Len8(highest)
	runs, err := cutRuns(src, width, n)
	if err == nil {
		*memory, err = (&rle.Encoding{BitWidth: width}).DecodeLevels(*memory, runs)
	}
	if err != nil {
		return nil, err
	}
	return (*memory)[:n], nil
}

// cutRuns returns the runs that hold n values of that many bits, and not many more.
func cutRuns(src []byte, width, n int) ([]byte, error) {
	const padding = 1 << 12 // writers fill up their last block of packed values
	at := 0
	for left := int64(n); left > 0; {
		head, size := binary.Uvarint(src[at:])
		if size <= 0 || head>>1 > uint64(left+padding) {
			return nil, errCount
		}
		count, length := int64(head>>1), int64(width+7)/8
		if packed := head&1 != 0; packed || count == 0 {
			count, length = 8*count, count*int64(width)
		}
		if length > int64(len(src)-at-size) {
			return nil, errCount
		}
		at, left = at+size+int(length), left-count
	}
	return src[:at], nil
}

// cutPrefixed splits off the bytes that follow their own length.
func cutPrefixed(src []byte) (part, rest []byte, err error) {
	if len(src) < 4 || uint64(binary.LittleEndian.Uint32(src)) > uint64(len(src)-4) {
		return nil, nil, errCount
	}
	end := 4 + binary.LittleEndian.Uint32(src)
	return src[4:end], src[end:], nil
}
