package numpy

import (
	"encoding/binary"
	"errors"
	"math"
	"runtime"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/source"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/mapped"
)

// readOrMapNPY uses a .npy file in place if it can.
func readOrMapNPY(in *format.Input) (*table.Table, error) {
	h, err := readNPYHeader(in)
	if err != nil {
		return nil, err
	}
	if h.isText() {
		return h.readTextTable(in)
	}
	if in.File != nil && in.Map {
		if t, err := h.mapTable(in, 0, in.Size); t != nil || err != nil {
			return t, err
		}
	}
	a, err := h.readBody(in, in.Size, in.Limits)
	if err != nil {
		return nil, err
	}
	return a.Table(), nil
}

// mapTable returns neither a table nor an error if the array has to be read instead.
// With its header, it takes size bytes of the file from an offset on.
func (h *npyHeader) mapTable(in *format.Input, offset, size int64) (*table.Table, error) {
	if err := format.CheckSize(h.shape, h.Element, size-h.length); err != nil {
		return nil, err
	}
	unbounded := in.Limits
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

func (h *npyHeader) mapBody(s *source.Stream, from, to int64) (mapped.View, error) {
	probe := []byte{1, 0}
	switch {
	case h.fortran:
		return mapped.View{}, errors.New("it is in Fortran order; save numpy.ascontiguousarray of it")
	case h.Kind != 'u' && h.Size == 1, h.Size > 1 && (h.Kind != 'f' || h.Size == 2):
		return mapped.View{}, errors.New("its type is not float64, float32, uint8 or bool")
	case h.Size > 1 && h.Order.Uint16(probe) != binary.NativeEndian.Uint16(probe):
		return mapped.View{}, errors.New("its byte order is not this machine's")
	case h.length%int64(h.Size) != 0:
		return mapped.View{}, errors.New("its header is not padded")
	case from%int64(h.Size) != 0 && runtime.GOARCH != "amd64" && runtime.GOARCH != "arm64":
		return mapped.View{}, errors.New("its numbers are not aligned, as this machine needs")
	}
	file, err := mapped.Map(s.File)
	if err != nil {
		return mapped.View{}, err
	}
	if int64(len(file.Bytes)) != s.Size {
		return mapped.View{}, errors.New("its size is changing")
	}
	return mapped.View{Files: mapped.Files{file}, Memory: file.Bytes[from:to], Size: h.Size}, nil
}
