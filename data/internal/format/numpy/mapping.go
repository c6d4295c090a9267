package numpy

import (
	"encoding/binary"
	"errors"
	"math"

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
	if in.File != nil && in.Map {
		if t, err := h.mapTable(in); t != nil || err != nil {
			return t, err
		}
	}
	a, err := h.readBody(in, in.Size, in.Limits)
	if err != nil {
		return nil, err
	}
	return a.Table(nil)
}

// mapTable returns neither a table nor an error if the array has to be read instead.
func (h *npyHeader) mapTable(in *format.Input) (*table.Table, error) {
	if err := format.CheckSize(h.shape, h.Element, in.Size-h.length); err != nil {
		return nil, err
	}
	unbounded := in.Limits
	unbounded.Bytes = math.MaxInt64
	rows, cols, err := format.Flatten(h.shape, unbounded)
	if err != nil {
		return nil, err
	}
	view, err := h.mapBody(in.Stream)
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

func (h *npyHeader) mapBody(s *source.Stream) (mapped.View, error) {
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
	}
	file, err := mapped.Map(s.File)
	if err != nil {
		return mapped.View{}, err
	}
	if int64(len(file.Bytes)) != s.Size {
		return mapped.View{}, errors.New("its size is changing")
	}
	return mapped.View{Files: mapped.Files{file}, Memory: file.Bytes[h.length:], Size: h.Size}, nil
}
