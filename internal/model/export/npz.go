package export

import (
	"archive/zip"
	"encoding/binary"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"
)

// An array is a member of a NumPy .npz file. One without a shape is a scalar.
type array struct {
	name      string
	dtype     string
	shape     []int
	writeData func(w io.Writer) error
}

func numberArray[T float64 | int64](name string, values []T, shape ...int) array {
	dtype := "<i8"
	if _, isFloat := any(values).([]float64); isFloat {
		dtype = "<f8"
	}
	writeData := func(w io.Writer) error { return binary.Write(w, binary.LittleEndian, values) }
	return array{name: name, dtype: dtype, shape: shape, writeData: writeData}
}

// textArray holds each text as UTF-32, padded with zeros to the longest, which needs no pickle.
func textArray(name string, texts []string, shape ...int) array {
	longest := 1
	for _, text := range texts {
		longest = max(longest, utf8.RuneCountInString(text))
	}
	writeData := func(w io.Writer) error {
		padded := make([]rune, longest)
		for _, text := range texts {
			clear(padded)
			copy(padded, []rune(text))
			if err := binary.Write(w, binary.LittleEndian, padded); err != nil {
				return err
			}
		}
		return nil
	}
	return array{name: name, dtype: fmt.Sprintf("<U%d", longest), shape: shape, writeData: writeData}
}

// header returns what precedes the data in version 1.0 of the .npy format.
func (a array) header() []byte {
	const (
		magic       = "\x93NUMPY\x01\x00"
		lengthBytes = 2
		alignment   = 64
	)
	shape := ""
	for _, size := range a.shape {
		shape += fmt.Sprintf("%d,", size)
	}
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s)}", a.dtype, shape)
	unpadded := len(magic) + lengthBytes + len(text) + len("\n")
	text += strings.Repeat(" ", alignment-unpadded%alignment) + "\n"
	header := binary.LittleEndian.AppendUint16([]byte(magic), uint16(len(text)))
	return append(header, text...)
}

// writeArrays writes a compressed .npz file.
func writeArrays(w io.Writer, arrays []array) error {
	archive := zip.NewWriter(w)
	for _, a := range arrays {
		member, err := archive.Create(a.name + ".npy")
		if err != nil {
			return err
		}
		if _, err := member.Write(a.header()); err != nil {
			return err
		}
		if err := a.writeData(member); err != nil {
			return err
		}
	}
	return archive.Close()
}
