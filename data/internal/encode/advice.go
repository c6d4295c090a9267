package encode

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/internal/cell"
)

// A problem keeps a file from being used as it is.
type problem struct {
	what string
	// choices are the ways out, for a message about this problem alone.
	choices string
	// The way out that goes into the line of flags. If there is none, the file must be corrected.
	drop, text []string
	missing    Policy
}

func (p problem) hasFlags() bool { return p.drop != nil || p.text != nil || p.missing != Refuse }

// flag writes a flag that names some of the file's columns, ready to be pasted.
func (f *File) flag(flag string, columns ...string) string {
	value := strings.Join(columns, ",")
	if !slices.Equal(splitNames(f.header, value), columns) {
		quoted := make([]string, len(columns))
		for j, name := range columns {
			quoted[j] = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
		}
		value = strings.Join(quoted, ",")
	}
	return cell.Flag(flag, value)
}

// mayDrop reports whether --drop can name a column.
func (f *File) mayDrop(name string) bool {
	return f.schema == nil && !f.Indexed && name != f.labelName && name != f.weightName && !slices.Contains(f.groupNames, name)
}

// columnProblem is one that leaving the column out solves, or else reading it as text.
func (f *File) columnProblem(name, what string) problem {
	asText := "correct it, or pass " + f.flag("--text", name) + " if the column is text"
	if !f.mayDrop(name) {
		return problem{what: what, choices: asText, text: []string{name}}
	}
	return problem{what: what, choices: asText + ", or " + f.flag("--drop", name), drop: []string{name}}
}

// refusal returns one error for all the problems, which ends in the flags that get past them.
func (f *File) refusal(problems []problem) error {
	const mostListed = 40 // more would scroll out of sight
	if len(problems) == 0 {
		return nil
	}
	if p := problems[0]; len(problems) == 1 && p.choices != "" {
		return errors.New(p.what + "; " + p.choices)
	}
	var all problem
	var lines []string
	opening := "These flags get past all of it"
	for _, p := range problems {
		all.drop, all.text, all.missing = append(all.drop, p.drop...), append(all.text, p.text...), max(all.missing, p.missing)
		if !p.hasFlags() {
			opening = "These flags get past the rest"
			p.what = strings.TrimSuffix(p.what+"; "+p.choices, "; ")
		}
		lines = append(lines, p.what)
	}
	message := lines[0]
	if len(lines) > mostListed {
		lines = append(lines[:mostListed], fmt.Sprintf("and %d more", len(lines)-mostListed))
	}
	if len(lines) > 1 {
		message = fmt.Sprintf("it has %d problems:\n  %s", len(problems), strings.Join(lines, "\n  "))
	}
	if all.hasFlags() {
		message += "\n" + opening + ":\n  " + f.flagsOf(all)
	}
	return errors.New(message)
}

func (f *File) flagsOf(p problem) string {
	if len(p.drop) == len(f.fields) { // no feature would be left
		p.drop, p.text = nil, append(p.text, p.drop...)
	}
	var flags []string
	if len(p.drop) > 0 {
		flags = append(flags, f.flag("--drop", p.drop...))
	}
	if len(p.text) > 0 {
		flags = append(flags, f.flag("--text", p.text...))
	}
	if p.missing != Refuse {
		flags = append(flags, "--missing "+string(p.missing))
	}
	return strings.Join(flags, " ")
}
