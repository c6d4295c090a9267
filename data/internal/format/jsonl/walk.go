package jsonl

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/asmop-go/asmop/internal/cell"
)

var (
	errNotObject = errors.New("JSON Lines needs one object a line")
	errNested    = errors.New("it holds an object or a nested array; only values and arrays of values can be read")
)

// walkJSON feeds text to a sink on any CPU. encoding/json checks each line, so
// that the walk can trust its syntax.
func walkJSON(text []byte, line int, sink jsonSink) error {
	for content := range bytes.Lines(text) {
		if content = trimJSON(content); len(content) > 0 {
			sink.beginRow(line)
			if err := walkJSONRow(content, sink); err != nil {
				return atLine(line, err)
			}
		}
		line++
	}
	return nil
}

func trimJSON(content []byte) []byte { return bytes.Trim(content, " \t\r\n\x1a") }

// atLine names the line, unless the error already does.
func atLine(line int, err error) error {
	if strings.HasPrefix(err.Error(), "line ") {
		return err
	}
	return fmt.Errorf("line %d: %w", line, err)
}

// pythonNumber matches what Python writes for numbers that JSON lacks, and strings
// so as to pass over them.
var pythonNumber = regexp.MustCompile(`"(?:[^"\\]|\\.)*"?|NaN|-?Infinity`)

// validObject returns a line as a valid JSON object.
func validObject(content []byte) ([]byte, error) {
	switch content[0] {
	case '{':
	case '[':
		return nil, fmt.Errorf("%w, not an array; jq -c '.[]' converts one", errNotObject)
	default:
		return nil, fmt.Errorf("%w, not %.40q; --skip ignores lines at the top", errNotObject, content)
	}
	if content = cell.ToUTF8(content); json.Valid(content) {
		return content, nil
	}
	content = pythonNumber.ReplaceAllFunc(content, func(match []byte) []byte {
		switch match[0] {
		case '"':
			return match
		case 'N':
			return []byte("null")
		}
		return []byte("1e999")
	})
	switch err := json.Unmarshal(content, &struct{}{}); {
	case err == nil:
		return content, nil
	case !bytes.Contains(content, []byte{'}'}):
		return nil, fmt.Errorf("the object does not end; is the file truncated? %w", errNotObject)
	default:
		return nil, fmt.Errorf("%w; %w", err, errNotObject)
	}
}

func walkJSONRow(content []byte, sink jsonSink) error {
	content, err := validObject(content)
	if err != nil {
		return err
	}
	for c := (jsonCursor{rest: content[1:]}); c.peek() != '}'; {
		key, err := c.text()
		if err == nil {
			err = c.field(key, sink)
		}
		if err != nil {
			return err
		}
	}
	return sink.endRow()
}

// A jsonCursor moves through a valid object.
type jsonCursor struct{ rest []byte }

// peek moves to the next value or closing bracket, and returns its first byte.
func (c *jsonCursor) peek() byte {
	at := 0
	for c.rest[at] <= ' ' || c.rest[at] == ',' || c.rest[at] == ':' {
		at++
	}
	c.rest = c.rest[at:]
	return c.rest[0]
}

func (c *jsonCursor) text() ([]byte, error) {
	end, escaped := 1, false
	for ; c.rest[end] != '"'; end++ {
		if c.rest[end] == '\\' {
			end, escaped = end+1, true
		}
	}
	quoted := c.rest[:end+1]
	if c.rest = c.rest[end+1:]; !escaped {
		return quoted[1:end], nil
	}
	var text string
	err := json.Unmarshal(quoted, &text)
	return []byte(text), err
}

func (c *jsonCursor) field(key []byte, sink jsonSink) error {
	if c.peek() != '[' {
		return c.value(key, 0, sink)
	}
	c.rest = c.rest[1:]
	for index := 1; c.peek() != ']'; index++ {
		if err := c.value(key, index, sink); err != nil {
			return err
		}
	}
	c.rest = c.rest[1:]
	return nil
}

func (c *jsonCursor) value(key []byte, index int, sink jsonSink) (err error) {
	var v jsonValue
	length := 0
	switch c.rest[0] {
	case '{', '[':
		err = errNested
	case '"':
		v.text, err = c.text()
	case 't':
		v.text, length = c.rest[:len("true")], len("true")
	case 'f':
		v.text, length = c.rest[:len("false")], len("false")
	case 'n':
		length = len("null")
	default:
		v.number, length = cell.ScanNumber(c.rest, '.')
		if v.isNumber = true; length == 0 {
			err = errors.New("its number is not finite")
		} else if isLongInteger(c.rest[:length], v.number) {
			v.text = c.rest[:length]
		}
	}
	if err != nil {
		return fmt.Errorf("field %q: %w", key, err)
	}
	c.rest = c.rest[length:]
	return sink.value(key, index, v)
}
