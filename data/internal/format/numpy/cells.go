package numpy

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"unicode/utf8"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// This file reads arrays one element at a time, through a table.Writer. That is needed for
// arrays of strings, and for arrays of labels or groups, whose numbers may be wanted as text.

// characterSize gives the size in bytes of a character in NumPy's two types of string: bytes
// (S) and UTF-32 (U).
var characterSize = map[string]int{"S": 1, "U": 4}

func (h *npyHeader) isText() bool { return h.Kind == 'S' || h.Kind == 'U' }

// appendText appends an element as a CSV file would spell it. Strings lose their padding.
func (h *npyHeader) appendText(text, element []byte) []byte {
	switch h.Kind {
	case 'S':
		return append(text, bytes.TrimRight(element, "\x00")...)
	case 'U':
		for ; len(element) > 0 && binary.NativeEndian.Uint32(element) != 0; element = element[4:] {
			text = utf8.AppendRune(text, rune(h.Order.Uint32(element)))
		}
		return text
	}
	return h.AppendText(text, element)
}

// readTextTable reads a .npy file of strings as a table without a header.
func (h *npyHeader) readTextTable(in *format.Input) (*table.Table, error) {
	_, cols, err := format.Flatten(h.shape, in.Limits)
	if err != nil {
		return nil, err
	}
	if h.fortran && cols > 1 {
		return nil, errors.New("it holds strings in Fortran order; save numpy.ascontiguousarray of it")
	}
	head, err := in.Stream.Head(in.Reader.Size())
	if err != nil {
		return nil, err
	}
	if len(head) < in.Reader.Size() { // head is all that is left of the file
		if err := format.CheckSize(h.shape, h.Element, int64(len(head))); err != nil {
			return nil, err
		}
	}
	header := table.Header{Width: cols}
	for len(head)/h.Size >= cols {
		row := make([]string, cols)
		for j := range row {
			row[j] = cell.Decode(h.appendText(nil, head[:h.Size]))
			head = head[h.Size:]
		}
		header.Sample = append(header.Sample, row)
	}
	selection, err := in.Select(header)
	if err != nil {
		return nil, err
	}
	return h.readCells(in, selection.Specs, in)
}

// readCells reads an array that has one column for each spec. r must end where the array does.
func (h *npyHeader) readCells(r io.Reader, specs []table.Spec, in *format.Input) (*table.Table, error) {
	const batchCells = 1 << 14 // small enough to stay in the cache
	b := format.NewRowBuilder(specs)
	w := b.NewWriter()
	buffered := bufio.NewReader(r)
	rows := int(h.shape[0])
	element := make([]byte, h.Size)
	var consumed int64
	var batch table.Batch
	var text []byte
	var number [1]float64
	for b.Rows < rows {
		w.Start(&batch, b.Rows+1)
		for ; w.Line <= rows && batch.Rows*len(specs) < batchCells; w.Line++ {
			w.Begin()
			for j, spec := range specs {
				n, err := io.ReadFull(buffered, element)
				consumed += int64(n)
				if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
					return nil, format.CheckSize(h.shape, h.Element, consumed)
				}
				if err != nil {
					return nil, err
				}
				if spec.Type == table.Number && !h.isText() {
					h.Decode(number[:], element)
					err = format.PutNumber(w, j, number[0])
				} else {
					text = h.appendText(text[:0], element)
					err = w.Write(j, text)
				}
				if err != nil {
					return nil, err
				}
			}
		}
		if err := b.Append(&batch, 0, in.Budget()); err != nil {
			return nil, err
		}
	}
	// Reading on to the end also makes a decompressor verify its checksum.
	_, err := buffered.ReadByte()
	if err == nil {
		return nil, format.CheckSize(h.shape, h.Element, math.MaxInt64) // reports that more data follows
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	}
	return b.Finish(), nil
}
