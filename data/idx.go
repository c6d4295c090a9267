package data

import (
	"encoding/binary"
	"errors"
)

// idxElements are the types of the IDX format, by their code.
var idxElements = map[byte]element{
	0x08: {'u', 1, binary.BigEndian}, 0x09: {'i', 1, binary.BigEndian},
	0x0b: {'i', 2, binary.BigEndian}, 0x0c: {'i', 4, binary.BigEndian},
	0x0d: {'f', 4, binary.BigEndian}, 0x0e: {'f', 8, binary.BigEndian},
}

// isIDX recognises two zero bytes, a type code and a plausible number of axes.
func isIDX(head []byte) bool {
	return len(head) >= 4 && head[0] == 0 && head[1] == 0 && idxElements[head[2]].size > 0 && head[3] >= 1 && head[3] <= 5
}

// readIDX reads MNIST's format: after those four bytes, the length of each axis
// as a big-endian uint32, then the elements with the last axis fastest.
func readIDX(s *stream, limits Limits) (*array, error) {
	header, err := s.head(4 + 4*5)
	if err != nil {
		return nil, err
	}
	e, shape := idxElements[header[2]], make([]uint64, header[3])
	size := 4 + 4*len(shape)
	if len(header) < size {
		return nil, errors.New("it is truncated inside its IDX header")
	}
	for i := range shape {
		shape[i] = uint64(binary.BigEndian.Uint32(header[4+4*i:]))
	}
	if _, err := s.Discard(size); err != nil {
		return nil, err
	}
	return readArray(s, shape, e, s.size-int64(size), limits)
}
