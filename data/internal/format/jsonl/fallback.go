package jsonl

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/asmop-go/asmop/internal/text/cell"
)

var (
	errNotObject = errors.New("JSON Lines needs one object a line")
	errNested    = errors.New("it holds an object or a nested array; only values and arrays of values can be read")
	errNotFinite = errors.New("its number is not finite")
	errSyntax    = errors.New("its value is not valid JSON")
)

// walkFallback feeds the rows of a text to a sink, on any CPU. line is the number of the
// text's first line. arrays are those that were cut from the text, or nil.
func walkFallback(text []byte, line int, arrays *cutArrays, out sink) error {
	for content := range bytes.Lines(text) {
		content = trimLine(content)
		if len(content) > 0 {
			out.beginRow(line)
			if err := walkObject(content, arrays, out); err != nil {
				return atLine(line, err)
			}
		}
		line++
	}
	return nil
}

// trimLine removes white space, and the Ctrl-Z with which DOS programs end a file.
func trimLine(content []byte) []byte {
	if n := len(content); n > 2 && content[0] == '{' && string(content[n-2:]) == "}\n" {
		return content[:n-1] // the usual line, for which bytes.Trim is needlessly slow
	}
	return bytes.Trim(content, " \t\r\n\x1a")
}

// atLine adds the line's number to an error that does not start with one.
func atLine(line int, err error) error {
	if strings.HasPrefix(err.Error(), "line ") {
		return err
	}
	return fmt.Errorf("line %d: %w", line, err)
}

// pythonNumber matches NaN and Infinity, which Python writes although JSON lacks them. It
// also matches whole strings, so that those words are left alone inside one.
var pythonNumber = regexp.MustCompile(`"(?:[^"\\]|\\.)*"?|NaN|-?Infinity`)

// replacePythonNumber returns valid JSON for a match of pythonNumber.
func replacePythonNumber(match []byte) []byte {
	switch match[0] {
	case '"':
		return match
	case 'N':
		return []byte("null")
	}
	return []byte("1e999") // it overflows, and is reported as not finite
}

// validObject has encoding/json check that a line is one JSON object. It returns the line
// in UTF-8, and without Python's NaN and Infinity.
func validObject(content []byte) ([]byte, error) {
	switch content[0] {
	case '{':
	case '[':
		return nil, fmt.Errorf("%w, not an array; jq -c '.[]' converts one", errNotObject)
	default:
		return nil, fmt.Errorf("%w, not %.40q; --skip ignores lines at the top", errNotObject, content)
	}
	content = cell.ToUTF8(content)
	if json.Valid(content) {
		return content, nil
	}
	content = pythonNumber.ReplaceAllFunc(content, replacePythonNumber)
	switch err := json.Unmarshal(content, &struct{}{}); {
	case err == nil:
		return content, nil
	case !bytes.Contains(content, []byte{'}'}):
		return nil, fmt.Errorf("the object does not end; is the file truncated? %w", errNotObject)
	default:
		return nil, fmt.Errorf("%w; %w", err, errNotObject)
	}
}

// walkObject feeds the fields of one line to a sink, and ends the row.
func walkObject(content []byte, arrays *cutArrays, out sink) error {
	content, err := validObject(content)
	if err != nil {
		return err
	}
	for rest := skipSeparators(content[1:]); rest[0] != '}'; {
		key, length, err := scanString(rest)
		if err != nil {
			return err
		}
		rest = skipSeparators(rest[length:])
		length, err = walkField(key, rest, arrays, out)
		if err != nil {
			return err
		}
		rest = skipSeparators(rest[length:])
	}
	return out.endRow()
}

// skipSeparators moves to the next key, value or closing brace of a valid object.
func skipSeparators(text []byte) []byte {
	at := 0
	for text[at] <= ' ' || text[at] == ',' || text[at] == ':' {
		at++
	}
	return text[at:]
}

// walkField feeds the value or array that a text starts with to a sink, and returns its length.
func walkField(key, text []byte, arrays *cutArrays, out sink) (length int, err error) {
	if text[0] != '[' {
		v, length, err := scanValue(text)
		if err != nil {
			return 0, fmt.Errorf("field %q: %w", key, err)
		}
		return length, out.value(key, 0, v)
	}
	if elements := arrays.next(); elements != nil {
		_, err = walkArray(key, elements, out)
		return len("[]"), err
	}
	length, err = walkArray(key, text[1:], out)
	return 1 + length, err
}

// walkArray feeds an array's elements to a sink. text starts after the "[" and includes
// the "]"; the length up to and including that is returned. It checks all syntax but that
// of strings, because no one else has checked an array that was cut.
func walkArray(key, text []byte, out sink) (length int, err error) {
	at := skipSpaces(text, 0)
	if text[at] == ']' {
		return at + 1, nil
	}
	for index := 1; ; index++ {
		v, length, err := scanValue(text[at:])
		if err != nil {
			return 0, fmt.Errorf("field %q: %w", key, err)
		}
		if err := out.value(key, index, v); err != nil {
			return 0, err
		}
		at = skipSpaces(text, at+length)
		switch text[at] {
		case ']':
			return at + 1, nil
		case ',':
			at = skipSpaces(text, at+1)
		default:
			return 0, errSyntax
		}
	}
}

// skipSpaces returns the first offset from at on that is not white space within a line.
func skipSpaces(text []byte, at int) int {
	for text[at] == ' ' || text[at] == '\t' || text[at] == '\r' {
		at++
	}
	return at
}

// scanValue returns the value that a text starts with, and its length. The text must go on
// to a closing bracket or brace.
func scanValue(text []byte) (v jsonValue, length int, err error) {
	const negativeZero = 1 << 63
	// One range covers the minus and the digits, since a branch on the sign would often be
	// mispredicted. isJSONNumber refuses the two bytes between them.
	if text[0] >= '-' && text[0] <= '9' {
		number, length := cell.ScanNumber(text, '.')
		switch {
		case !isJSONNumber(text):
			return v, 0, errSyntax
		case length == 0:
			return v, 0, errNotFinite
		case math.Float64bits(number) == negativeZero && length == len("-0"):
			number = 0 // as simdjson reads this integer
		case mayBeRounded(number) && !bytes.ContainsAny(text[:length], ".eE"):
			return jsonValue{text: text[:length], number: number}, length, nil
		}
		return jsonValue{number: number}, length, nil
	}
	switch {
	case text[0] == '"':
		content, length, err := scanString(text)
		return textValue(content), length, err
	case text[0] == '{' || text[0] == '[':
		return v, 0, errNested
	case bytes.HasPrefix(text, trueText):
		return textValue(trueText), len(trueText), nil
	case bytes.HasPrefix(text, falseText):
		return textValue(falseText), len(falseText), nil
	case bytes.HasPrefix(text, nullText):
		return textValue(nil), len(nullText), nil
	}
	return v, 0, errSyntax
}

func isDigit(b byte) bool { return b-'0' < 10 }

// isJSONNumber rules out the forms that cell.ScanNumber takes and JSON does not: -.5, 1. and 01.
func isJSONNumber(text []byte) bool {
	start := 0
	if text[0] == '-' {
		start = 1
	}
	end := start
	for isDigit(text[end]) {
		end++
	}
	validWholePart := end == start+1 || end > start && text[start] != '0'
	return validWholePart && (text[end] != '.' || isDigit(text[end+1]))
}

// scanString returns the content of the valid string that a text starts with, and its
// length with the quotes.
func scanString(text []byte) (content []byte, length int, err error) {
	end := 1
	escaped := false
	for ; text[end] != '"'; end++ {
		if text[end] == '\\' {
			escaped = true
			end++
		}
	}
	if !escaped {
		return text[1:end], end + 1, nil
	}
	var unescaped string
	err = json.Unmarshal(text[:end+1], &unescaped)
	return []byte(unescaped), end + 1, err
}
