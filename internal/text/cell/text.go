// Package cell reads and writes single values as text: numbers in any notation, marks
// for missing values, and words in any encoding. Readers and predictors share it, so
// that a value means the same to both. Like package score, it needs only the standard library.
package cell

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"
	"unsafe"

	"github.com/asmop-go/asmop/internal/text/nfc"
)

// windows1252 holds the characters of the bytes 0x80 to 0x9f, five of which have none. Every other
// byte is the character of that number.
var windows1252 = []rune("€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ")

// ToUTF8 returns valid UTF-8 as it is, and converts any other text from Windows-1252.
func ToUTF8(text []byte) []byte {
	if utf8.Valid(text) {
		return text
	}
	converted := make([]byte, 0, 2*len(text))
	for _, b := range text {
		r := rune(b)
		if at := int(b) - utf8.RuneSelf; at >= 0 && at < len(windows1252) {
			r = windows1252[at]
		}
		converted = utf8.AppendRune(converted, r)
	}
	return converted
}

// Decode returns a cell's text as UTF-8, trimmed, and in Unicode's composed form (NFC).
func Decode(cell []byte) string {
	if isTrimmedASCII(cell) {
		return string(cell)
	}
	return Normalize(string(ToUTF8(cell)))
}

// isTrimmedASCII reports whether a cell is ASCII that starts and ends with a visible character.
// Most cells are, and need no decoding.
func isTrimmedASCII(cell []byte) bool {
	var allBits byte
	for _, b := range cell {
		allBits |= b
	}
	return allBits < utf8.RuneSelf && len(cell) > 0 && cell[0] > ' ' && cell[len(cell)-1] > ' '
}

// Normalize is Decode for text that is known to be UTF-8.
func Normalize(text string) string { return normalizeIn(nil, text) }

// normalizeIn is Normalize, but uses an empty buffer's room if the text must be composed. The result
// is then valid until the buffer is written to.
func normalizeIn(buffer []byte, text string) string {
	text = strings.TrimFunc(text, isPadding)
	if nfc.IsSettled(text) {
		return text
	}
	composed := nfc.Append(buffer, text)
	return unsafe.String(unsafe.SliceData(composed), len(composed))
}

// isPadding reports whether r is white space or invisible, and so no part of a value at its ends.
func isPadding(r rune) bool {
	switch r {
	case ' ', '\t', '\r', '\n', 0, '\u00a0', '\u202f', '\u200b', '\ufeff':
		return true
	}
	return false
}

// Sort sorts values as numbers if all are numbers, and else as text.
func Sort(values []string) {
	numbers := map[string]float64{}
	for _, v := range values {
		number, ok := AsNumber(v)
		if !ok {
			slices.Sort(values)
			return
		}
		numbers[v] = number
	}
	slices.SortFunc(values, func(a, b string) int {
		return cmp.Or(cmp.Compare(numbers[a], numbers[b]), cmp.Compare(a, b))
	})
}
