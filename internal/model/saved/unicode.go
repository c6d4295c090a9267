package saved

import (
	"bytes"
	"encoding/binary"
	"io"
	"strings"
	"unicode/utf16"
)

// asUTF8 returns r's text without its byte order mark, and converts it if that mark says UTF-16.
// Editors and shells may save a model in those ways.
func asUTF8(r io.Reader) (io.Reader, error) {
	const mark = "\ufeff"
	head, err := io.ReadAll(io.LimitReader(r, int64(len(mark))))
	if err != nil {
		return nil, err
	}
	whole := io.MultiReader(bytes.NewReader(head), r)
	var order binary.ByteOrder
	switch {
	case string(head) == mark:
		return r, nil
	case bytes.HasPrefix(head, []byte{0xff, 0xfe}):
		order = binary.LittleEndian
	case bytes.HasPrefix(head, []byte{0xfe, 0xff}):
		order = binary.BigEndian
	default:
		return whole, nil
	}
	raw, err := io.ReadAll(whole)
	if err != nil {
		return nil, err
	}
	units := make([]uint16, len(raw)/2)
	for i := range units {
		units[i] = order.Uint16(raw[2*i:])
	}
	return strings.NewReader(string(utf16.Decode(units[1:]))), nil
}
