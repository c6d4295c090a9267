// Package jsonfill writes a JSON document's long arrays an element at a time. encoding/json
// holds a whole document in memory, so it is given only an outline. The bytes are those that
// it would have written.
package jsonfill

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/asmop-go/asmop/internal/vec"
)

// An Array takes the place of the next array under its key in an outline. That one is empty,
// or holds numbers.
type Array struct {
	Key string
	Len int
	// Append appends element i to text.
	Append func(text []byte, i int) []byte
	err    error
}

// Numbers returns the array of some numbers.
func Numbers(key string, values []float64) Array {
	a := Array{Key: key, Len: len(values), Append: func(text []byte, i int) []byte { return AppendNumber(text, values[i]) }}
	if i := vec.FirstNonFinite(values); i >= 0 {
		a.err = fmt.Errorf("JSON cannot hold the %v among the %s", values[i], key)
	}
	return a
}

// Write writes an outline with its arrays, which are in the document's order. An empty
// indent gives one line.
func Write[T any](w io.Writer, outline T, indent string, arrays ...Array) error {
	const bufferBytes = 1 << 16 // as much as a pipe holds
	rest, err := encode(outline, indent)
	for _, a := range arrays {
		if err == nil {
			err = a.err
		}
	}
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(w, bufferBytes)
	for _, a := range arrays {
		opening := `"` + a.Key + `":[` // no string holds this, as its quotes would be escaped
		if indent != "" {
			opening = `"` + a.Key + `": [`
		}
		before, after, found := bytes.Cut(rest, []byte(opening))
		if !found {
			return fmt.Errorf("the JSON outline has no array %q", a.Key)
		}
		_, _ = out.Write(rest[:len(before)+len(opening)]) // out keeps its first error for Flush
		margin := ""
		if indent != "" {
			margin = string(before[bytes.LastIndexByte(before, '\n'):])
		}
		a.write(out, margin, indent)
		rest = after[bytes.IndexByte(after, ']'):]
	}
	_, _ = out.Write(rest)
	return out.Flush()
}

// write writes what is between the brackets. margin starts a line at the key's depth.
func (a Array) write(out *bufio.Writer, margin, indent string) {
	var text []byte
	for i := range a.Len {
		if text = text[:0]; i > 0 {
			text = append(text, ',')
		}
		text = a.Append(append(append(text, margin...), indent...), i)
		if i == a.Len-1 {
			text = append(text, margin...)
		}
		if _, err := out.Write(text); err != nil {
			return
		}
	}
}

func encode[T any](v T, indent string) ([]byte, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", indent)
	err := encoder.Encode(v)
	return text.Bytes(), err
}

// AppendNumber appends a finite number, spelt as in JavaScript.
func AppendNumber(text []byte, v float64) []byte {
	if size := math.Abs(v); size == 0 || size >= 1e-6 && size < 1e21 {
		return strconv.AppendFloat(text, v, 'f', -1, 64)
	}
	text = strconv.AppendFloat(text, v, 'e', -1, 64)
	if n := len(text); string(text[n-4:n-1]) == "e-0" {
		return append(text[:n-2], text[n-1])
	}
	return text
}

// AppendString appends a string in quotes.
func AppendString(text []byte, s string) []byte {
	if strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r >= utf8.RuneSelf || r == '"' || r == '\\' }) {
		quoted, _ := encode(s, "") // every string has an encoding
		return append(text, bytes.TrimSpace(quoted)...)
	}
	return append(append(append(text, '"'), s...), '"')
}
