package cell

import (
	"math"
	"strings"
)

// ExactBelow is the size from which a float64 no longer tells whole numbers apart.
const ExactBelow = 1 << 53

// IsWhole reports whether text is digits, with at most a minus sign.
func IsWhole(text string) bool {
	digits := strings.TrimPrefix(text, "-")
	return digits != "" && strings.Trim(digits, "0123456789") == ""
}

// IsLongWhole reports whether text is a whole number that a float64 may round, as it does
// 64-bit identifiers.
func IsLongWhole(text string) bool {
	v, _ := AsNumber(text)
	return math.Abs(v) >= ExactBelow && IsWhole(text)
}

// Truth returns yes, no, true or false if text is that word in any letter case, and else "".
func Truth(text string) string {
	for _, word := range [...]string{"yes", "no", "true", "false"} {
		if len(text) == len(word) && strings.EqualFold(text, word) {
			return word
		}
	}
	return ""
}

// LevelKey returns what is left of a level whichever program writes it: True and TRUE
// share a key, as do 1 and 1.0. Codes such as 01 and 1.10 are their own. It does not allocate.
func LevelKey(level string) string {
	if word := Truth(level); word != "" {
		return word
	}
	if whole, fraction, _ := strings.Cut(level, "."); IsWhole(whole) && strings.Trim(fraction, "0") == "" {
		return whole
	}
	return level
}

// ClassName gives every class one spelling: 1, +1 and 1.0 are the same, and so
// are yes, Yes and YES.
func ClassName(label string) string {
	key := LevelKey(label)
	if v, ok := AsNumber(key); ok && !IsLongWhole(key) {
		return FormatNumber(v)
	}
	return key
}

// Levels finds a text column's levels by their spelling, else by their [LevelKey].
type Levels struct{ exact, keys Index }

// NewLevels numbers the levels from first on.
func NewLevels(levels []string, first int) *Levels {
	l := &Levels{}
	for n := len(levels) - 1; n >= 0; n-- { // the earliest of a key's spellings stands for it
		l.exact.Add(levels[n], int32(first+n))
		l.keys.Add(LevelKey(levels[n]), int32(first+n))
	}
	return l
}

// Find returns the number of the level that a cell stands for.
func (l *Levels) Find(text string) (number int32, ok bool) {
	if number, ok = l.exact.Find(text); ok {
		return number, true
	}
	text = Normalize(text)
	if number, ok = l.exact.Find(text); ok {
		return number, true
	}
	return l.keys.Find(LevelKey(text))
}

// DifferByStop reports whether one label is the other with a full stop after it, as in
// the test files of C4.5's format.
func DifferByStop(a, b string) bool {
	return a != b && ClassName(strings.TrimSuffix(a, ".")) == ClassName(strings.TrimSuffix(b, "."))
}
