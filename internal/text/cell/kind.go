package cell

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A Kind is what a column's values mean. The values of every kind but text become one number.
type Kind string

// The kinds, by the names that a saved model has for them.
const (
	// Unstated is the kind of a column in a model that was saved without kinds. Unless the
	// column has levels, it takes plain numbers and nothing else.
	Unstated Kind = ""
	Number   Kind = "number"
	Boolean  Kind = "boolean"  // false is 0, and true is 1
	Time     Kind = "time"     // days since 1970 began, in UTC
	Duration Kind = "duration" // days
	Text     Kind = "text"
)

// Check returns an error unless k is a kind that a column with or without levels can have. The
// error is worded to follow the column's name.
func (k Kind) Check(hasLevels bool) error {
	switch {
	case !slices.Contains([]Kind{Unstated, Number, Boolean, Time, Duration, Text}, k):
		return fmt.Errorf("has the unknown kind %q", k)
	case k != Unstated && hasLevels != (k == Text):
		return fmt.Errorf("has the kind %q, but a column has levels if it is text, and only then", k)
	}
	return nil
}

// Converts reports whether a column of kind k can stand for one of another kind.
func (k Kind) Converts(to Kind) bool {
	return k == to || k == Number && to == Boolean || k == Boolean && to == Number
}

// Singular names one value of the kind, for a message.
func (k Kind) Singular() string {
	switch k {
	case Boolean:
		return "true, false, 1 or 0"
	case Time:
		return "a date or time such as 2024-05-31 18:30"
	case Duration:
		return "a duration such as 36:00:00 or P1DT12H"
	}
	return "a number"
}

// Plural names the values of the kind, for a message.
func (k Kind) Plural() string {
	switch k {
	case Text:
		return "text"
	case Time:
		return "dates or times"
	}
	return string(cmp.Or(k, Number)) + "s"
}

// KindOf returns the kind that a cell is written as. The cell must not be missing.
func KindOf(text string) Kind {
	if LookOf(text) == Numeric {
		return Number
	}
	if word := Truth(text); word == "true" || word == "false" {
		return Boolean
	}
	if _, ok := ParseTime(text); ok {
		return Time
	}
	if _, ok := ParseDuration(text); ok {
		return Duration
	}
	return Text
}

// InferKind returns the kind that most of a column's cells have, not counting the missing ones.
// A column is boolean only if all its words are true or false, since a third word is more often
// a third answer than a mistake.
func InferKind(cells []string) Kind {
	var numbers, booleans, times, durations, words int
	for _, text := range cells {
		switch LookOf(text) {
		case Blank:
			continue
		case Numeric:
			numbers++
			continue
		}
		switch KindOf(text) {
		case Boolean:
			booleans++
		case Time:
			times++
		case Duration:
			durations++
		}
		words++
	}
	switch {
	case words <= numbers:
		return Number
	case booleans == words && numbers == 0:
		return Boolean
	case 2*times > words+numbers:
		return Time
	case 2*durations > words+numbers:
		return Duration
	}
	return Text
}

// A Measure says how the cells of a column become numbers.
type Measure struct {
	Kind Kind
	// Unit is the currency or percent sign that the cells of a column of numbers have, if any.
	Unit string
}

// Percent is the unit of percentages.
const Percent = "%"

// TakesPlainNumbers reports whether every plain number stands for itself. Among percentages it
// does not, since 0.46 could be 46% or 0.46%.
func (m Measure) TakesPlainNumbers() bool {
	return m.Kind == Unstated || m.Kind == Number && m.Unit != Percent
}

// For returns how to read a column that is written as own, where a model needs m. If own does not
// convert to m, that is m itself, which then refuses the cells.
func (m Measure) For(own Measure) Measure {
	otherUnit := m.Unit != "" && own.Unit != "" && m.Unit != own.Unit
	if m.Kind == Number && own.Kind.Converts(Number) && !otherUnit {
		return own
	}
	return m
}

// Read returns the number for a cell that has been through [Normalize]. It fails if the cell is
// missing, or is not of the measure's kind and unit.
func (m Measure) Read(text string, n Notation) (float64, bool) {
	switch {
	case m.Kind == Time:
		return ParseTime(text)
	case m.Kind == Duration:
		return ParseDuration(text)
	case m.Kind == Boolean:
		return parseBoolean(text, n)
	case m.Unit != "":
		return parseAmount(text, m.Unit, n)
	}
	return n.Parse(text)
}

// ReadAlone returns the number that a cell gives a model, as if it were a file's only row.
func (m Measure) ReadAlone(text string) (float64, bool) {
	point := Notation{Decimal: '.'}
	if v, ok := m.Read(text, point); ok || m.Kind != Number || IsMissing(text) {
		return v, ok
	}
	own := Measure{Kind: Number, Unit: UnitOf(text)}
	if own.Unit == "" {
		own.Kind = KindOf(text)
	}
	return m.For(own).Read(text, point)
}

func parseBoolean(text string, n Notation) (float64, bool) {
	switch Truth(text) {
	case "true", "yes":
		return 1, true
	case "false", "no":
		return 0, true
	}
	v, ok := n.Parse(text)
	return v, ok && (v == 0 || v == 1)
}

// ElementName returns the name of a vector's element, whose place counts from 1.
func ElementName(vector string, place int) string { return vector + "[" + strconv.Itoa(place) + "]" }

// SplitElement splits the name of a vector's element, such as x[3], into x and 3. ok is false for
// any other name.
func SplitElement(name string) (vector string, place int, ok bool) {
	rest, closed := strings.CutSuffix(name, "]")
	open := strings.LastIndexByte(rest, '[')
	if !closed || open < 0 {
		return "", 0, false
	}
	s := scanner{rest: rest[open+1:]}
	n := s.number(1, mostFieldDigits)
	return rest[:open], int(n), s.atEnd()
}
