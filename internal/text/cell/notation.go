package cell

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// A Notation is how a table writes numbers.
type Notation struct {
	// Decimal is the decimal mark: '.' or ','.
	Decimal byte
	// Certain says that the user named the decimal mark, so that the other mark
	// can only group thousands.
	Certain bool
}

// These match numbers whose thousands are grouped: 1,234.5, 1.234,5, and 1 234 or 1'234.
var (
	GroupedWithCommas = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`)
	GroupedWithPoints = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$`)
	GroupedWithBlanks = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([ '’\x{a0}\x{202f}]\d{3})+([.,]\d*)?$`)
	// numberLike matches numbers in any notation, perhaps with a currency or percent sign,
	// or in the parentheses that accountants put around a negative amount.
	numberLike = regexp.MustCompile(`(?i)^\(?[+-]?[$€£¥₹]?[ \x{a0}]?\(?[+-]?((\d|[.,]\d)[\d.,'’ \x{a0}\x{202f}]*(e[+-]?\d+)?|inf|infinity) ?[%$€£¥₹]?\)?-?$`)
)

// Parse reads a plain number, or a cell that may still be one: with a
// typographic minus, or with its thousands grouped in a way that cannot be misread.
func (n Notation) Parse(cell string) (float64, bool) {
	if len(cell) > longestNumber {
		return 0, false
	}
	if v, plain := parseString(cell, n.Decimal); plain {
		return v, true
	}
	if cell == "" || startsLikeWord(cell) || UnitOf(cell) != "" {
		return 0, false
	}
	rest := strings.TrimPrefix(cell, "−") // the patterns know no typographic minus
	grouped, other := GroupedWithCommas, ","
	if n.Decimal == ',' {
		grouped, other = GroupedWithPoints, "."
	}
	separators := ""
	// A single mark, as in 1,234, could be the decimal one, unless the user has said which that is.
	if grouped.MatchString(rest) && (n.Certain || strings.Count(rest, ",")+strings.Count(rest, ".") > 1) {
		separators = other
	} else if GroupedWithBlanks.MatchString(rest) {
		separators = " '’\u00a0\u202f"
	}
	const usualLength = 64 // a longer number allocates
	plain := make([]byte, 0, usualLength)
	for _, r := range cell {
		switch {
		case r == '−':
			plain = append(plain, '-')
		case !strings.ContainsRune(separators, r):
			plain = utf8.AppendRune(plain, r)
		}
	}
	return ParseNumber(plain, n.Decimal)
}

// missingMarks are the usual ways of writing that a number is absent, in any letter case.
var missingMarks = []string{"", "?", "na", "n/a", "#n/a", "nan", "-nan", "nat", "null", "none", "<na>", "-", ".", `\n`}

// IsMissing reports whether a cell is empty or a mark for a missing value, such as NA or ?.
func IsMissing(cell string) bool {
	const longestMark = 4
	return len(cell) <= longestMark && slices.ContainsFunc(missingMarks, func(mark string) bool {
		return strings.EqualFold(cell, mark)
	})
}

// A Look is what a cell looks like.
type Look uint8

// The looks.
const (
	Blank   Look = iota // a mark for a missing value
	Numeric             // a number in any notation
	Word                // any other text
)

// longestNumber is more bytes than any number needs. Longer cells are not matched against the
// regular expressions, which would be slow on them.
const longestNumber = 1000

// LookOf returns what a cell looks like.
func LookOf(cell string) Look {
	if _, plain := AsNumber(cell); plain {
		return Numeric
	}
	switch {
	case IsMissing(cell):
		return Blank
	case startsLikeWord(cell):
		return Word
	case len(cell) <= longestNumber && numberLike.MatchString(strings.Replace(cell, "−", "-", 1)):
		return Numeric
	}
	return Word
}

// startsLikeWord reports whether a cell starts with a letter that no number starts with, which is
// any but the i of inf. That spares most words the regular expression.
func startsLikeWord(cell string) bool {
	first := cell[0] | 0x20 // in lower case
	return 'a' <= first && first <= 'z' && first != 'i'
}

// CountLooks returns the number of cells of each look, indexed by [Look].
func CountLooks(cells []string) (counts [3]int) {
	for _, cell := range cells {
		counts[LookOf(cell)]++
	}
	return counts
}
