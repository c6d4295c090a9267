package numpy

import (
	"archive/zip"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math"
	"runtime"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/source"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/sys/mapped"
)

// mapTable returns a table that uses the array in place, in the memory-mapped file. offset and
// size locate the array in the file, header included. If the array cannot be mapped and has
// to be read instead, both results are nil.
func (h *npyHeader) mapTable(in *format.Input, offset, size int64) (*table.Table, error) {
	if err := format.CheckSize(h.shape, h.Element, size-h.length); err != nil {
		return nil, err
	}
	unbounded := in.Limits // --max-bytes bounds memory, and a mapped array takes none
	unbounded.Bytes = math.MaxInt64
	rows, cols, err := format.Flatten(h.shape, unbounded)
	if err != nil {
		return nil, err
	}
	view, err := h.mapBody(in.Stream, offset+h.length, offset+size)
	if err != nil {
		if in.Size >= mapped.WarnFrom {
			in.Warn("it is read into memory, and not mapped: %v", err)
		}
		return nil, nil
	}
	t := &table.Table{View: view}
	t.Adopt(table.CastValues(table.Width(h.Size), view.Memory), rows, cols)
	return t, nil
}

// mapBody maps the array's elements, which lie between two offsets of the file. Its error says
// why the kernels could not use them as they are stored.
func (h *npyHeader) mapBody(s *source.Stream, from, to int64) (mapped.View, error) {
	probe := []byte{1, 0} // reads differently in the two byte orders
	isByte := h.Kind == 'u' && h.Size == 1
	isFloat := h.Kind == 'f' && h.Size > 2
	allowsUnaligned := runtime.GOARCH == "amd64" || runtime.GOARCH == "arm64"
	switch {
	case h.fortran:
		return mapped.View{}, errors.New("it is in Fortran order; save numpy.ascontiguousarray of it")
	case !isByte && !isFloat:
		return mapped.View{}, errors.New("its type is not float64, float32, uint8 or bool")
	case h.Size > 1 && h.Order.Uint16(probe) != binary.NativeEndian.Uint16(probe):
		return mapped.View{}, errors.New("its byte order is not this machine's")
	case h.length%int64(h.Size) != 0:
		return mapped.View{}, errors.New("its header is not padded")
	case from%int64(h.Size) != 0 && !allowsUnaligned:
		return mapped.View{}, errors.New("its numbers are not aligned in the file, and this machine needs them to be")
	}
	file, err := mapped.Map(s.File)
	if err != nil {
		return mapped.View{}, err
	}
	if int64(len(file.Bytes)) != s.Size {
		return mapped.View{}, errors.New("its size has changed since it was opened")
	}
	return mapped.View{Files: mapped.Files{file}, Memory: file.Bytes[from:to], Size: h.Size}, nil
}

// mapMember is mapTable for an array in a .npz file, which can be mapped only if it is not
// compressed. It verifies the checksum itself, since the zip reader never sees the bytes.
func mapMember(in *format.Input, member *zip.File) (*table.Table, error) {
	if in.File == nil || !in.Map || member.Method != zip.Store || member.CompressedSize64 != member.UncompressedSize64 {
		return nil, nil
	}
	offset, err := member.DataOffset()
	if err != nil {
		return nil, err
	}
	if offset < 0 || offset > in.Size || member.CompressedSize64 > uint64(in.Size-offset) {
		return nil, nil
	}
	size := int64(member.CompressedSize64)
	h, err := readNPYHeader(io.NewSectionReader(in.File, offset, size))
	if err != nil || h.isText() {
		return nil, err
	}
	t, err := h.mapTable(in, offset, size)
	if t == nil {
		return nil, err
	}
	var sum uint32
	files := t.View.Files
	readable := files.Guard(func() { sum = crc32.ChecksumIEEE(files[0].Bytes[offset : offset+size]) })
	if !readable {
		return nil, files.Err()
	}
	if sum != member.CRC32 {
		return nil, zip.ErrChecksum
	}
	return t, nil
}
