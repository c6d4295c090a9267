package jsonl

import (
	"math"

	"github.com/asmop-go/asmop/internal/text/cell"
)

// A sink receives the rows that a parser finds.
type sink interface {
	beginRow(line int)
	// value receives one value. index is its place in its array, counted from 1, or 0 if
	// the key holds a single value. The bytes are valid only during the call.
	value(key []byte, index int, v jsonValue) error
	endRow() error
}

// A jsonValue is a number, or else the text that a CSV file would have in its place: a
// string's content, "true", "false", or nothing for null. An integer too long for a
// float64 is both a number and its digits, so that a text column loses none of them.
//
// It has no flag for its kind, because the compiler keeps a struct in registers only up to
// four words.
type jsonValue struct {
	text   []byte
	number float64 // NaN if the value is not a number
}

func textValue(text []byte) jsonValue { return jsonValue{text: text, number: math.NaN()} }

func (v jsonValue) isNumber() bool { return !math.IsNaN(v.number) }

// cell returns the value as text.
func (v jsonValue) cell() []byte {
	if v.isNumber() && v.text == nil {
		return []byte(cell.FormatNumber(v.number))
	}
	return v.text
}

// mayBeRounded reports whether v is so large that several integers round to it.
func mayBeRounded(v float64) bool { return math.Abs(v) >= 1<<53 }

// JSON's three literals. A sink does not write to a value's text, so these can be shared.
var (
	trueText  = []byte("true")
	falseText = []byte("false")
	nullText  = []byte("null")
)
