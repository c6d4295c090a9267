// Package numpy reads NumPy's .npy and .npz files.
package numpy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/limit"
)

// NPY is a file of one array.
var NPY = format.Format{
	Sniff: func(in *format.Input) bool { return bytes.HasPrefix(in.Head, []byte(npyMagic)) },
	Read:  readOrMapNPY,
}

const npyMagic = "\x93NUMPY"

// An npyHeader is what precedes the numbers of a .npy file.
type npyHeader struct {
	format.Element
	shape   []uint64
	fortran bool
	length  int64 // bytes before the first number
}

// readBody reads an array of numbers. size is the file's length, or negative if unknown.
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

// readNPYHeader reads the start of NumPy's format, versions 1 to 3.
func readNPYHeader(r io.Reader) (*npyHeader, error) {
	const longest = 1 << 16
	var read int64
	next := func(n int) ([]byte, error) {
		b := make([]byte, n)
		read += int64(n)
		_, err := io.ReadFull(r, b)
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			err = errors.New("it is truncated inside its .npy header")
		}
		return b, err
	}
	start, err := next(10)
	if err != nil {
		return nil, err
	}
	version, length := start[6], uint32(binary.LittleEndian.Uint16(start[8:]))
	if string(start[:6]) != npyMagic || version < 1 || version > 3 {
		return nil, errors.New("it is not a .npy array of version 1, 2 or 3")
	}
	if version > 1 {
		high, err := next(2)
		if err != nil {
			return nil, err
		}
		length |= uint32(binary.LittleEndian.Uint16(high)) << 16
	}
	if length > longest {
		return nil, fmt.Errorf("its .npy header claims %d bytes; no array of numbers needs more than %d", length, longest)
	}
	text, err := next(int(length))
	if err != nil {
		return nil, err
	}
	h := &npyHeader{length: read}
	return h, h.parse(string(text))
}

var (
	npyDescr = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:\[|['"]([<>|=]?)([a-zA-Z])(\d*)[^'"]*['"])`)
	npyOrder = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\dL,\s]*)\)`)
)

// parse reads the header's Python dictionary.
func (h *npyHeader) parse(text string) error {
	descr, order, shape := npyDescr.FindStringSubmatch(text), npyOrder.FindStringSubmatch(text), npyShape.FindStringSubmatch(text)
	if descr == nil || order == nil || shape == nil {
		return fmt.Errorf("its .npy header lacks a valid descr, fortran_order or shape: %.120q", strings.TrimSpace(text))
	}
	h.fortran = order[1] == "True"
	for field := range strings.FieldsSeq(strings.NewReplacer(",", " ", "L", " ").Replace(shape[1])) {
		n, err := strconv.ParseUint(field, 10, 64)
		if err != nil {
			return fmt.Errorf("its .npy header claims an axis of length %s", field)
		}
		h.shape = append(h.shape, n)
	}
	h.Order = binary.LittleEndian
	if descr[1] == ">" {
		h.Order = binary.BigEndian
	}
	if characters, err := strconv.ParseUint(descr[3], 10, 16); err == nil && characters > 0 && characterSize[descr[2]] > 0 {
		h.Kind, h.Size = descr[2][0], int(characters)*characterSize[descr[2]]
		return nil
	}
	switch code := descr[2] + descr[3]; code {
	case "b1":
		h.Kind, h.Size = 'u', 1
	case "u1", "u2", "u4", "u8", "i1", "i2", "i4", "i8", "f2", "f4", "f8":
		h.Kind, h.Size = code[0], int(code[1]-'0')
	case "":
		return errors.New("it is a structured array; save a plain array of numbers")
	case "O", "O4", "O8":
		return errors.New("it is an object array, which is a Python pickle and is never read; save it with astype(float), or astype(str) if it is text")
	default:
		return fmt.Errorf("its type %q is not a portable real number; save it with astype(float)", code)
	}
	return nil
}

// fromFortran reorders cells that were stored with the first axis fastest. axes
// are the lengths of the axes after the first.
func fromFortran(a *format.Array, axes []uint64) {
	// stored[j] is where column j lies among the file's columns.
	stored := make([]int, a.Cols)
	for j := range stored {
		rest, stride := j, a.Cols
		for k := len(axes) - 1; k >= 0; k-- {
			stride /= int(axes[k])
			stored[j] += rest % int(axes[k]) * stride
			rest /= int(axes[k])
		}
	}
	ordered, row := table.MakeValues(a.Values.Width(), a.Values.Len()), make([]float64, a.Cols)
	for i := range a.Rows {
		for j, column := range stored {
			a.Values.Get(row[j:j+1], column*a.Rows+i)
		}
		ordered.Put(i*a.Cols, row)
	}
	a.Values = ordered
}
