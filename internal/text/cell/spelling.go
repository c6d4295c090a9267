package cell

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// ExactBelow is 2⁵³. A float64 holds every whole number below it exactly, and rounds some above.
const ExactBelow = 1 << 53

// IsWhole reports whether text is digits, with at most a minus sign.
func IsWhole(text string) bool {
	digits := strings.TrimPrefix(text, "-")
	return digits != "" && strings.Trim(digits, "0123456789") == ""
}

// IsLongWhole reports whether text is a whole number so large that a float64 may round it,
// such as a 64-bit identifier.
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

// LevelKey returns a key that is the same for the ways in which different programs write one
// level: True and TRUE share a key, as do 1 and 1.0. Codes such as 01 and 1.10 are left as
// they are, and so stay apart from 1 and 1.1. It does not allocate.
func LevelKey(level string) string {
	if word := Truth(level); word != "" {
		return word
	}
	whole, fraction, _ := strings.Cut(level, ".")
	if IsWhole(whole) && strings.Trim(fraction, "0") == "" {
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

// TextClassName is [ClassName] for a label that its file types as text. 01 and 1 are then
// two classes.
func TextClassName(label string) string { return cmp.Or(Truth(label), label) }

// FindClass returns the index of the class that a label names, or −1. A class that is spelt as the
// label is goes before the one that [ClassName] gives.
func FindClass(classes []string, label string) int {
	if at := slices.Index(classes, label); at >= 0 {
		return at
	}
	return slices.Index(classes, ClassName(label))
}

// Levels finds a text column's levels by their spelling, else by their [LevelKey].
type Levels struct {
	exact Index
	keys  Index // of the levels that differ from their keys
}

// NewLevels gives the levels the numbers first, first+1 and so on.
func NewLevels(levels []string, first int) *Levels {
	l := &Levels{}
	l.exact.Grow(len(levels))
	// Backwards, so that where levels share a key, the key ends up with the earliest of them.
	for n := len(levels) - 1; n >= 0; n-- {
		l.exact.Add(levels[n], int32(first+n))
		if key := LevelKey(levels[n]); key != levels[n] {
			l.keys.Add(key, int32(first+n))
		}
	}
	return l
}

// Find returns the number of the level that a cell stands for.
func (l *Levels) Find(text string) (number int32, ok bool) {
	number, ok = l.exact.Find(text)
	if ok {
		return number, true
	}
	const longestLevel = 256 // in bytes; composing a longer one allocates
	text = normalizeIn(make([]byte, 0, longestLevel), text)
	number, ok = l.exact.Find(text)
	if ok {
		return number, true
	}
	key := LevelKey(text)
	number, ok = l.exact.Find(key)
	if other, found := l.keys.Find(key); found && (!ok || other < number) {
		return other, true
	}
	return number, ok
}

// DifferByStop reports whether two different labels name the same class once a full stop is
// taken off their ends. The test files of C4.5's format, such as Adult's, end each label in one.
func DifferByStop(a, b string) bool {
	return strings.HasSuffix(a, ".") != strings.HasSuffix(b, ".") && ClassName(strings.TrimSuffix(a, ".")) == ClassName(strings.TrimSuffix(b, "."))
}
