package data

import (
	"encoding/binary"
	"errors"
	"math"
	"os"
	"slices"

	"github.com/asmop-go/asmop/internal/mapped"
	"github.com/asmop-go/asmop/kernels"
)

// mapFrom is the size of the smallest file that is mapped. A smaller one costs nothing
// to read, and gains from being narrowed or made sparse.
var mapFrom int64 = 4 << 20

// warnFrom is the size from which a copy deserves a warning.
var warnFrom int64 = 1 << 30

// isLarge decides for all the files of a load, since pooling a mapped file with one that
// is not would copy both.
func isLarge(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Size() >= mapFrom
}

func warnOfCopies(frames []*frame) {
	for _, f := range frames {
		unlike := slices.IndexFunc(frames, func(other *frame) bool { return other.rows > 0 && other.view.Size != f.view.Size })
		if int64(len(f.view.Memory)) >= warnFrom && unlike >= 0 {
			f.warn("--group or --pair would copy it into memory, since %s is not mapped with the same type", frames[unlike].name)
		}
	}
}

// readOrMapNPY uses a .npy file in place if it can.
func (f *frame) readOrMapNPY(s *stream) (*array, error) {
	h, err := readNPYHeader(s)
	if err != nil {
		return nil, err
	}
	if s.file == nil || !f.mayMap {
		return h.readBody(s, s.size, f.Limits)
	}
	if err := checkSize(h.shape, h.element, s.size-h.length); err != nil {
		return nil, err
	}
	unbounded := f.Limits
	unbounded.Bytes = math.MaxInt64
	rows, cols, err := flatten(h.shape, unbounded)
	if err != nil {
		return nil, err
	}
	if err := f.mapBody(s, h); err != nil {
		if s.size >= warnFrom {
			f.warn("it is read into memory, and not mapped: %v", err)
		}
		return h.readBody(s, s.size, f.Limits)
	}
	return &array{rows: rows, cols: cols, cells: castCells(width(h.size), f.view.Memory)}, nil
}

func (f *frame) mapBody(s *stream, h *npyHeader) error {
	probe := []byte{1, 0}
	switch {
	case h.fortran:
		return errors.New("it is in Fortran order; save numpy.ascontiguousarray of it")
	case h.kind != 'u' && h.size == 1, h.size > 1 && (h.kind != 'f' || h.size == 2):
		return errors.New("its type is not float64, float32, uint8 or bool")
	case h.size > 1 && h.order.Uint16(probe) != binary.NativeEndian.Uint16(probe):
		return errors.New("its byte order is not this machine's")
	case h.length%int64(h.size) != 0:
		return errors.New("its header is not padded")
	}
	file, err := mapped.Map(s.file)
	if err == nil && int64(len(file.Bytes)) != s.size {
		err = errors.New("its size is changing")
	}
	if err == nil {
		f.view = mapped.View{Files: mapped.Files{file}, Memory: file.Bytes[h.length:], Size: h.size}
	}
	return err
}

func (f *frame) isMapped() bool { return f.view.Files != nil }

// guarded runs a job that reads the frames' cells. If a mapped file changed
// meanwhile, that is the error.
func guarded(frames []*frame, job func() error) (err error) {
	var files mapped.Files
	for _, f := range frames {
		files = append(files, f.view.Files...)
	}
	files.Guard(func() { err = job() })
	if changed := files.Err(); changed != nil {
		return changed
	}
	return err
}

// mappedMatrix returns the features of the given rows, or of all, in place.
func (e *encoder) mappedMatrix(rows []int) (*kernels.Matrix, error) {
	v := e.view
	v.Columns = make([]int, e.features)
	for stored, feature := range e.target {
		if feature >= 0 {
			v.Columns[feature] = stored
		}
	}
	m := mapped.NewMatrix(v, e.rows, e.width).(*kernels.Matrix)
	if rows == nil {
		return m, nil
	}
	return m.Select(rows)
}
