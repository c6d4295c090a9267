package encode

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
)

// What a column's values must number before they say something about it.
const (
	fewValues  = 10  // up to here, a pattern may be chance, and numbers may be codes
	someLevels = 20  // up to here, a level for every two rows is just a short table
	manyLevels = 200 // past this, a column is more often dates or names than categories
)

// review refuses a table whose columns are not what they seem, and names them all.
func (f *File) review() error {
	var problems []problem
	unusable := map[string]bool{}
	for _, fault := range f.Faults {
		problems, unusable[fault.Column] = append(problems, f.faultProblem(fault)), true
	}
	for _, field := range f.fields {
		if field.Levels == nil || f.chosen[field.Name] || unusable[field.Name] {
			continue
		}
		if p, found := f.levelsProblem(field.Name, field.Levels); found {
			problems = append(problems, p)
		}
	}
	if problems == nil {
		return nil
	}
	if f.policy() == Refuse { // or the next run would stop at them
		names := map[int32]string{}
		for _, field := range f.fields {
			if field.Levels == nil && !unusable[field.Name] {
				names[int32(field.Slot)] = field.Name
			}
		}
		if gaps := f.countGaps(func(slot int32) string { return names[slot] }); gaps != nil {
			problems = append(problems, f.missingProblem(gaps))
		}
	}
	return f.refusal(problems)
}

func (f *File) faultProblem(fault table.Fault) problem {
	name := fault.Column
	where := fmt.Sprintf("%s, column %q: %.60q", f.Place(fault.Line), name, fault.Text)
	switch {
	case fault.Kind == table.Unreadable && f.mayDrop(name):
		return problem{what: fmt.Sprintf("the column %q %s", name, fault.Text), choices: f.flag("--drop", name) + " leaves it out", drop: []string{name}}
	case fault.Kind == table.Unreadable:
		return problem{what: fmt.Sprintf("the column %q %s", name, fault.Text)}
	case fault.Kind == table.TooManyLevels:
		return f.identifierProblem(name, fmt.Sprint("over ", table.MostLevels, " different values"))
	case fault.Kind == table.NotFinite && f.mayDrop(name):
		return problem{what: where + " is not finite", choices: "correct it, or pass " + f.flag("--drop", name), drop: []string{name}}
	case fault.Kind == table.NotFinite:
		return problem{what: where + " is not finite"}
	case fault.Kind == table.Ambiguous:
		p := problem{
			what:    fmt.Sprintf("%s is not a number, or is ambiguous, with %q as the decimal mark", where, cmp.Or(f.Mark, '.')),
			choices: "--decimal point or --decimal comma settles it",
		}
		if f.schema == nil && name != f.weightName {
			p.choices += ", or " + f.flag("--text", name) + " if the column is text"
		}
		return p
	case name == f.weightName:
		return problem{what: where + " is not a number, as a weight must be"}
	case f.schema != nil && name != f.labelName:
		return problem{what: where + " is not a number, as the model needs"}
	case cell.KindOf(fault.Text) == cell.Numeric:
		return f.columnProblem(name, where+" is not a plain number")
	}
	return f.columnProblem(name, where+" is not a number, as the rest of the column is")
}

func (f *File) identifierProblem(name, count string) problem {
	p := f.columnProblem(name, fmt.Sprintf("the column %q has %s, like an identifier", name, count))
	if p.choices = f.flag("--text", name) + " keeps every value as a level"; p.drop != nil {
		p.choices = f.flag("--drop", name) + " leaves it out, and " + p.choices
	}
	return p
}

// levelsProblem finds a text column that is probably numbers or an identifier.
func (f *File) levelsProblem(name string, levels []string) (p problem, found bool) {
	numbers := cell.CountKinds(levels)[cell.Numeric]
	unit, measured := commonUnit(levels)
	switch {
	case numbers > fewValues && !f.codes[name] && !slices.ContainsFunc(levels, func(level string) bool { return cell.KindOf(level) == cell.Word }):
		return f.columnProblem(name, fmt.Sprintf("the column %q holds %d different values that look like numbers, but is stored as text", name, numbers)), true
	case numbers > fewValues && numbers > len(levels)/2 && !f.codes[name]:
		words := slices.DeleteFunc(slices.Sorted(slices.Values(levels)), func(level string) bool { return cell.KindOf(level) != cell.Word })
		return f.columnProblem(name, fmt.Sprintf("the column %q mixes %d different numbers with the words %s", name, numbers, cell.List(words))), true
	case measured > fewValues && measured > len(levels)/2:
		return f.columnProblem(name, fmt.Sprintf("the column %q holds %d different numbers with the unit %q, which makes them text", name, measured, unit)), true
	case len(levels) >= fewValues && len(levels) == f.Rows, len(levels) > someLevels && len(levels) > f.Rows/2:
		return f.identifierProblem(name, fmt.Sprintf("%d different values in %d rows", len(levels), f.Rows)), true
	case measured > 2 && measured == len(levels): // two indicators say all that a number would
		f.warn("the column %q holds numbers with the unit %q, and becomes %d indicators; remove the unit, or pass %s if that is meant",
			name, unit, len(levels), f.flag("--text", name))
	case len(levels) > manyLevels && f.mayDrop(name):
		f.warn("the column %q becomes %d indicators; %s leaves it out", name, len(levels), f.flag("--drop", name))
	}
	return problem{}, false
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
