package encode

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// This file words the errors about a file's columns, so that each says which flags resolve it.

// A problem is something that keeps a file from being used as it is.
type problem struct {
	what string // what is wrong
	// choices describes the remedies in words. It is shown if this is the only problem, or
	// if no flag solves it.
	choices string

	// The remedy to put in the line of flags that ends a list of problems: columns for --drop,
	// columns for --text, and a value for --missing. If all are empty, the user must correct
	// the file.
	drop, text []string
	missing    schema.Missing
}

func (p problem) hasFlags() bool {
	return p.drop != nil || p.text != nil || p.missing != schema.MissingError
}

// flag formats a flag that names some of the file's columns, ready to be pasted into a shell.
func (f *File) flag(flag string, columns ...string) string {
	return cell.Flag(flag, cell.JoinColumns(f.header, columns...))
}

// mayDrop reports whether --drop is a possible remedy for a column. It is not if a schema
// fixes the features, or if the column is the label, the weight or a group.
func (f *File) mayDrop(name string) bool {
	return f.schema == nil && !f.Indexed && name != f.labelName && name != f.weightName && !slices.Contains(f.groupNames, name)
}

// columnProblem returns a problem that is solved by dropping the column or, if it may not be
// dropped, by reading it as text.
func (f *File) columnProblem(name, what string) problem {
	asText := "correct it, or pass " + f.flag("--text", name) + " if the column is text"
	if !f.mayDrop(name) {
		return problem{what: what, choices: asText, text: []string{name}}
	}
	return problem{what: what, choices: asText + ", or " + f.flag("--drop", name), drop: []string{name}}
}

// refusal returns one error that lists all the problems, and ends in the flags that solve
// them. It returns nil if there are none.
func (f *File) refusal(problems []problem) error {
	const mostListed = 40 // more would scroll out of sight
	if len(problems) == 0 {
		return nil
	}
	if p := problems[0]; len(problems) == 1 && p.choices != "" {
		return errors.New(p.what + "; " + p.choices)
	}
	var remedies problem
	var lines []string
	opening := "These flags get past all of it"
	for _, p := range problems {
		remedies.drop = append(remedies.drop, p.drop...)
		remedies.text = append(remedies.text, p.text...)
		if p.missing != schema.MissingError {
			remedies.missing = p.missing
		}
		line := p.what
		if !p.hasFlags() {
			opening = "These flags get past the rest"
			if p.choices != "" {
				line += "; " + p.choices
			}
		}
		lines = append(lines, line)
	}
	message := lines[0]
	if len(lines) > mostListed {
		lines = append(lines[:mostListed], cell.AndMore(len(lines)-mostListed))
	}
	if len(lines) > 1 {
		message = fmt.Sprintf("it has %d problems:\n  %s", len(problems), strings.Join(lines, "\n  "))
	}
	if remedies.hasFlags() {
		message += "\n" + opening + ":\n  " + f.flagsOf(remedies)
	}
	return errors.New(message)
}

// flagsOf returns the problem's remedy as a line of flags.
func (f *File) flagsOf(p problem) string {
	if len(p.drop) == f.featureColumns { // dropping them would leave no feature, so keep them as text
		p.text = append(p.text, p.drop...)
		p.drop = nil
	}
	var flags []string
	if len(p.drop) > 0 {
		flags = append(flags, f.flag("--drop", p.drop...))
	}
	if len(p.text) > 0 {
		flags = append(flags, f.flag("--text", p.text...))
	}
	if p.missing != schema.MissingError {
		flags = append(flags, "--missing "+string(p.missing))
	}
	return strings.Join(flags, " ")
}
