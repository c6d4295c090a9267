// Package numpy reads NumPy's .npy and .npz files.
package numpy

import (
	"bytes"
	"errors"
	"io"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/sys/limit"
)

// NPY is a file of one array.
var NPY = format.Format{
	Sniff: func(in *format.Input) bool { return bytes.HasPrefix(in.Head, []byte(npyMagic)) },
	Read:  readOrMapNPY,
}

const npyMagic = "\x93NUMPY"

// readOrMapNPY reads a .npy file, or uses it in place if it can be mapped.
func readOrMapNPY(in *format.Input) (*table.Table, error) {
	h, err := readNPYHeader(in)
	if err != nil {
		return nil, err
	}
	if h.isText() {
		return h.readTextTable(in)
	}
	if in.Emit != nil && !h.fortran {
		return in.ReadRows(in, h.shape, h.Element, in.Size-h.length)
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

// readBody reads the numbers that follow the header. size is the length in bytes of the header
// and the numbers together, or negative if that is unknown.
func (h *npyHeader) readBody(r io.Reader, size int64, limits limit.Limits) (*format.Array, error) {
	if h.isText() {
		return nil, errors.New("it holds strings, not numbers; save it with astype(float)")
	}
	a, err := format.ReadArray(r, h.shape, h.Element, size-h.length, limits)
	if err == nil && h.fortran && a.Cols > 1 {
		fromFortran(a, h.shape[1:])
	}
	return a, err
}

// fromFortran reorders an array from Fortran order, in which the first axis varies fastest, to
// C order, in which the last does. axes are the lengths of the axes after the first.
func fromFortran(a *format.Array, axes []uint64) {
	// stored[j] is where column j lies among the file's columns.
	stored := make([]int, a.Cols)
	for j := range stored {
		rest := j
		stride := a.Cols
		for k := len(axes) - 1; k >= 0; k-- {
			stride /= int(axes[k])
			stored[j] += rest % int(axes[k]) * stride
			rest /= int(axes[k])
		}
	}
	ordered := table.MakeValues(a.Values.Width(), a.Values.Len())
	row := make([]float64, a.Cols)
	for i := range a.Rows {
		for j, column := range stored {
			a.Values.Get(row[j:j+1], column*a.Rows+i)
		}
		ordered.Put(i*a.Cols, row)
	}
	a.Values = ordered
}
