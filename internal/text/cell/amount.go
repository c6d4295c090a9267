package cell

import (
	"strings"
	"unicode/utf8"
)

// This file reads amounts: numbers with a currency or percent sign, such as -$1,200.50 or 46 %.

// units are the signs that an amount may have.
var units = [...]string{Percent, "$", "€", "£", "¥", "₹"}

// UnitOf returns the currency or percent sign that a cell holds, or "".
func UnitOf(text string) string {
	if !mayHaveUnit(text) {
		return ""
	}
	for _, unit := range units {
		if strings.Contains(text, unit) {
			return unit
		}
	}
	return ""
}

// mayHaveUnit spares most cells a search for each of the units.
func mayHaveUnit(text string) bool {
	for i := range len(text) {
		if text[i] == '%' || text[i] == '$' || text[i] >= utf8.RuneSelf {
			return true
		}
	}
	return false
}

// Bare returns a cell without its currency or percent sign, and without the blanks beside that.
// negative says that it also removed a minus before the sign, or the parentheses that accountants
// put around a negative amount.
func Bare(text string) (number string, negative bool) {
	unit := UnitOf(text)
	if unit == "" {
		return text, false
	}
	number, negative = cutParentheses(text)
	before, after, _ := strings.Cut(number, unit)
	before, after = strings.TrimFunc(before, isPadding), strings.TrimFunc(after, isPadding)
	switch {
	case after == "":
		return before, negative
	case negative && before != "":
		return text, false
	case negative:
		return after, true
	case before == "":
		return cutParentheses(after)
	case before == "-" || before == "−" || before == "+":
		return after, before != "+"
	}
	return text, false
}

func cutParentheses(text string) (inner string, found bool) {
	if len(text) > 2 && text[0] == '(' && text[len(text)-1] == ')' {
		return text[1 : len(text)-1], true
	}
	return text, false
}

// parseAmount reads a number that has that unit. The unit is dropped, so 46% is 46. An amount of
// money may lack its sign, but of percentages only 0 may.
func parseAmount(text, unit string, n Notation) (float64, bool) {
	own := UnitOf(text)
	if own == "" {
		v, ok := n.Parse(text)
		return v, ok && (unit != Percent || v == 0)
	}
	// Where the sign of these currencies comes first, a comma groups thousands.
	if n.Decimal == '.' && unit != Percent && unit != "€" && !strings.HasSuffix(text, unit) {
		n.Certain = true
	}
	number, negative := Bare(text)
	v, ok := n.Parse(number)
	if negative {
		return -v, ok && own == unit && v >= 0
	}
	return v, ok && own == unit
}
