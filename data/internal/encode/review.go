package encode

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// Thresholds for judging a column by its values.
const (
	// fewValues is how many values it takes to show a pattern. With fewer, the pattern may be
	// chance, and distinct numbers may be the codes of categories.
	fewValues = 10
	// someLevels is how many levels a text column may have however short the table is. With
	// more, a column that has a level for every two rows is taken to be an identifier.
	someLevels = 20
	// manyLevels is where a text column gets a warning. With more levels, it more often holds
	// names than categories.
	manyLevels = 200
)

// checkColumns returns one error for all the columns that could not be read, and all the text
// columns that are probably not categories.
func (f *File) checkColumns() error {
	var problems []problem
	unusable := map[string]bool{}
	for _, fault := range f.Faults {
		problems = append(problems, f.faultProblem(fault))
		unusable[fault.Column] = true
	}
	for _, field := range f.fields {
		if field.Levels == nil || f.fixedText[field.Name] || unusable[field.Name] {
			continue
		}
		if p, found := f.levelsProblem(field.Name, field.Levels); found {
			problems = append(problems, p)
		}
	}
	if problems == nil {
		return nil
	}
	// Report missing values too. Otherwise the user would mend the rest, only to be stopped again.
	if f.policy() == schema.MissingError {
		names := map[int32]string{}
		for _, field := range f.fields {
			if field.Levels == nil && !unusable[field.Name] {
				names[int32(field.Slot)] = field.Name
			}
		}
		counts := f.countMissing(func(slot int32) string { return names[slot] })
		if counts != nil {
			problems = append(problems, f.missingProblem(counts))
		}
	}
	return f.refusal(problems)
}

// faultProblem describes a cell or a column that the format could not read.
func (f *File) faultProblem(fault table.Fault) problem {
	name := fault.Column
	where := fmt.Sprintf("%s, column %q: %.60q", f.Place(fault.Line), name, fault.Text)
	switch {
	case fault.Kind == table.Unreadable && f.mayDrop(name):
		return problem{
			what:    fmt.Sprintf("the column %q %s", name, fault.Text),
			choices: f.flag("--drop", name) + " leaves it out",
			drop:    []string{name},
		}
	case fault.Kind == table.Unreadable:
		return problem{what: fmt.Sprintf("the column %q %s", name, fault.Text)}
	case fault.Kind == table.TooManyLevels:
		return f.identifierProblem(name, fmt.Sprint("over ", table.MostLevels, " different values"))
	case fault.Kind == table.NotFinite && f.mayDrop(name):
		return problem{
			what:    where + " is not finite",
			choices: "correct it, or pass " + f.flag("--drop", name),
			drop:    []string{name},
		}
	case fault.Kind == table.NotFinite:
		return problem{what: where + " is not finite"}
	case fault.Kind == table.Ambiguous && f.schema == nil && localDate.MatchString(fault.Text): // such as 31.05.2024
		return f.columnProblem(name, f.Place(fault.Line)+": "+describeLocalDates(name, fault.Text))
	case fault.Kind == table.Ambiguous:
		p := problem{
			what:    fmt.Sprintf("%s is not a number, or is ambiguous, with %q as the decimal mark", where, cmp.Or(f.DecimalMark, '.')),
			choices: "--decimal point or --decimal comma settles it",
		}
		if f.schema == nil && name != f.weightName {
			p.choices += ", or " + f.flag("--text", name) + " if the column is text"
		}
		return p
	case fault.Kind == table.OtherUnit && fault.Measure.Unit != "" && f.schema != nil:
		return problem{what: where + " is not in " + fault.Measure.Unit + ", as the model needs"}
	case fault.Kind == table.OtherUnit && fault.Measure.Unit != "":
		return f.columnProblem(name, where+" is not in "+fault.Measure.Unit+", as the column's first amount is")
	case name == f.weightName:
		return problem{what: where + " is not a number, as a weight must be"}
	case f.schema != nil && name != f.labelName:
		return problem{what: where + " is not " + fault.Measure.Kind.Singular() + ", as the model needs"}
	case fault.Measure.Kind == cell.Number && cell.LookOf(fault.Text) == cell.Numeric:
		return f.columnProblem(name, where+" is not a plain number")
	}
	return f.columnProblem(name, where+" is not "+fault.Measure.Kind.Singular()+", as the rest of the column is")
}

// identifierProblem describes a text column with too many levels. count says how many, in words.
func (f *File) identifierProblem(name, count string) problem {
	p := f.columnProblem(name, fmt.Sprintf("the column %q has %s, like an identifier", name, count))
	p.choices = f.flag("--text", name) + " keeps every value as a level"
	if p.drop != nil {
		p.choices = f.flag("--drop", name) + " leaves it out, and " + p.choices
	}
	return p
}

// levelsProblem returns a problem if a text column probably holds numbers or an identifier.
// If there is only some doubt, it warns instead.
func (f *File) levelsProblem(name string, levels []string) (p problem, found bool) {
	kinds := cell.CountLooks(levels)
	numbers := kinds[cell.Numeric]
	manyNumbers := numbers > fewValues && !f.digitCodes[name]
	unit, withUnit := commonUnit(levels)
	dates := slices.DeleteFunc(slices.Clone(levels), func(level string) bool { return !localDate.MatchString(level) })
	mostlyDates := len(dates) > len(levels)/2
	switch {
	case manyNumbers && kinds[cell.Word] == 0:
		what := fmt.Sprintf("the column %q holds %d different values that look like numbers, but is stored as text", name, numbers)
		return f.columnProblem(name, what), true
	case manyNumbers && numbers > len(levels)/2:
		words := slices.DeleteFunc(slices.Clone(levels), func(level string) bool { return cell.LookOf(level) != cell.Word })
		slices.Sort(words)
		what := fmt.Sprintf("the column %q mixes %d different numbers with the words %s", name, numbers, cell.List(words))
		return f.columnProblem(name, what), true
	case withUnit > fewValues && withUnit > len(levels)/2:
		what := fmt.Sprintf("the column %q holds %d different numbers with the unit %q, which makes them text", name, withUnit, unit)
		return f.columnProblem(name, what), true
	case mostlyDates && f.isIdentifier(len(levels)):
		return f.columnProblem(name, describeLocalDates(name, slices.Min(dates))), true
	case f.isIdentifier(len(levels)):
		return f.identifierProblem(name, fmt.Sprintf("%d different values in %d rows", len(levels), f.Rows)), true
	case withUnit > 2 && withUnit == len(levels): // with only two values, indicators fit as well as a number
		f.warn("the column %q holds numbers with the unit %q, and becomes %d indicators; remove the unit, or pass %s if that is meant",
			name, unit, len(levels), f.flag("--text", name))
	case mostlyDates:
		f.warn("%s; it becomes %d indicators, and %s says that this is meant",
			describeLocalDates(name, slices.Min(dates)), len(levels), f.flag("--text", name))
	case len(levels) > manyLevels && f.mayDrop(name):
		f.warn("the column %q becomes %d indicators; %s leaves it out", name, len(levels), f.flag("--drop", name))
	}
	return problem{}, false
}

// isIdentifier reports whether a text column with that many levels probably identifies the rows.
func (f *File) isIdentifier(levels int) bool {
	differsInEveryRow := levels >= fewValues && levels == f.Rows
	differsInMostRows := levels > someLevels && levels > f.Rows/2
	return differsInEveryRow || differsInMostRows
}

// localDate matches a date that does not start with its year, such as 01/02/2024 or 1-Feb-24.
var localDate = regexp.MustCompile(`^\d\d?[-/. ](\d\d?|\pL{3,9})[-/. ](\d{4}|\d\d)($|[ T])|^\pL{3,9}\.? \d\d?, \d{4}`)

// describeLocalDates says why the dates that localDate matches are not times.
func describeLocalDates(column, example string) string {
	return fmt.Sprintf("the column %q holds dates such as %q, which are read as times only in the form 2024-05-31, "+
		"since countries order day and month differently", column, example)
}

// measurement matches a number and a short unit, such as 60 kg, 1.5m² or 90 km/h.
var measurement = regexp.MustCompile(`^[+−-]?\d[\d.,]*[ \x{a0}\x{202f}]?([\pL°][\pL/²³]{0,7})\.?$`)

// commonUnit returns the unit that the most levels have, and how many do.
func commonUnit(levels []string) (unit string, count int) {
	counts := map[string]int{}
	for _, level := range levels {
		if match := measurement.FindStringSubmatch(level); match != nil {
			counts[match[1]]++
		}
	}
	for other, n := range counts {
		if n > count || n == count && other < unit {
			unit, count = other, n
		}
	}
	return unit, count
}
