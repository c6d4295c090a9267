// Package idx reads MNIST's format.
package idx

import (
	"encoding/binary"
	"errors"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
)

// Format is IDX.
var Format = format.Format{Sniff: sniff, Read: read}

// elements are the types of the IDX format, by their code.
var elements = map[byte]format.Element{
	0x08: {Kind: 'u', Size: 1, Order: binary.BigEndian}, 0x09: {Kind: 'i', Size: 1, Order: binary.BigEndian},
	0x0b: {Kind: 'i', Size: 2, Order: binary.BigEndian}, 0x0c: {Kind: 'i', Size: 4, Order: binary.BigEndian},
	0x0d: {Kind: 'f', Size: 4, Order: binary.BigEndian}, 0x0e: {Kind: 'f', Size: 8, Order: binary.BigEndian},
}

// sniff recognises two zero bytes, a type code and a plausible number of axes.
func sniff(in *format.Input) bool {
	head := in.Head
	return len(head) >= 4 && head[0] == 0 && head[1] == 0 && elements[head[2]].Size > 0 && head[3] >= 1 && head[3] <= 5
}

// read finds, after those four bytes, the length of each axis
// as a big-endian uint32, then the elements with the last axis fastest.
func read(in *format.Input) (*table.Table, error) {
	header := in.Head
	e, shape := elements[header[2]], make([]uint64, header[3])
	size := 4 + 4*len(shape)
	if len(header) < size {
		return nil, errors.New("it is truncated inside its IDX header")
	}
	for i := range shape {
		shape[i] = uint64(binary.BigEndian.Uint32(header[4+4*i:]))
	}
	if _, err := in.Discard(size); err != nil {
		return nil, err
	}
	a, err := format.ReadArray(in, shape, e, in.Size-int64(size), in.Limits)
	if err != nil {
		return nil, err
	}
	return a.Table(), nil
}
