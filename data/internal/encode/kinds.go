package encode

import (
	"fmt"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// This file holds the rule of kinds. A column has the kind that its file declares, or else the one
// that its first cells show. The schema keeps that kind, and a later file's column must convert to it.

// A headerColumn is what a file's header tells of one column.
type headerColumn struct {
	name     string
	declared table.Declaration
	sample   []string // its first cells
}

// kind returns the kind that the file gives the column.
func (c headerColumn) kind() cell.Kind {
	switch c.declared {
	case table.Numbers:
		return cell.Number
	case table.Booleans:
		return cell.Boolean
	case table.Times:
		return cell.Time
	case table.Durations, table.TimesOfDay:
		return cell.Duration
	case table.Categories:
		return cell.Text
	}
	inferred := cell.InferKind(c.sample)
	switch {
	case c.declared == table.Strings && inferred != cell.Time: // many programs keep ISO dates as strings
		return cell.Text
	case c.declared == table.Quoted && inferred == cell.Number && c.holdsCodes():
		return cell.Text
	}
	return inferred
}

// present returns the cells of the sample that are not missing.
func (c headerColumn) present() []string {
	return slices.DeleteFunc(slices.Clone(c.sample), cell.IsMissing)
}

// holdsDigits reports whether the sample has values, and they are all digits.
func (c headerColumn) holdsDigits() bool {
	cells := c.present()
	return len(cells) > 0 && !slices.ContainsFunc(cells, func(text string) bool { return strings.Trim(text, "0123456789") != "" })
}

// holdsCodes reports whether the sample is digits of which some have a leading zero, as postal codes do.
func (c headerColumn) holdsCodes() bool {
	return c.holdsDigits() && slices.ContainsFunc(c.sample, func(text string) bool { return len(text) > 1 && text[0] == '0' })
}

// isTypedText reports whether the file's format says that the cells are strings.
func (c headerColumn) isTypedText() bool {
	return c.declared == table.Strings || c.declared == table.Categories || c.declared == table.Quoted
}

// firstAmount returns the sample's first number that has a currency or percent sign, or "".
func (c headerColumn) firstAmount() string {
	for _, text := range c.sample {
		if cell.UnitOf(text) != "" && cell.LookOf(text) == cell.Numeric {
			return text
		}
	}
	return ""
}

// measure returns the column's kind, and its unit if it has one.
func (c headerColumn) measure() cell.Measure {
	m := cell.Measure{Kind: c.kind()}
	if m.Kind == cell.Number {
		m.Unit = cell.UnitOf(c.firstAmount())
	}
	return m
}

// usesKinds reports whether the file is read by the rule of kinds. It is not under a schema
// that was saved without them.
func (f *File) usesKinds() bool {
	return f.schema == nil || len(f.schema.Fields) > 0 && f.schema.Fields[0].Kind != cell.Unstated
}

// learnMeasure returns how to read a feature that no schema describes.
func (f *File) learnMeasure(c headerColumn, r role) cell.Measure {
	m := c.measure()
	switch {
	case f.declaredText[c.name], r&asGroup != 0 && m.Kind != cell.Number: // a group keeps its name
		return cell.Measure{Kind: cell.Text}
	case c.declared == table.Quoted && c.holdsCodes():
		f.digitCodes[c.name] = true
	case c.declared == table.Quoted && c.holdsDigits():
		// Some programs quote every number, so the quotes alone do not make it text.
		f.warn("the column %q holds strings such as %q, which are read as numbers; %s makes them levels",
			c.name, c.present()[0], f.flag("--text", c.name))
	case m.Kind == cell.Number && f.listed == nil && looksLikeIdentifier(c.name, c.sample):
		f.warn("the column %q looks like an identifier; %s leaves it out", c.name, f.flag("--drop", c.name))
	}
	return f.measureOnTrial(c, m)
}

// convertMeasure returns how to read a column for one of the schema's fields. If the file declares
// a kind that does not convert to the field's, it records a problem. Where the file declares none,
// each cell that does not convert is a fault.
func (f *File) convertMeasure(c headerColumn, field schema.Field) cell.Measure {
	want := field.Measure()
	own := c.measure()
	if field.Kind == cell.Unstated { // the columns of an array have no stated kind either
		if want.Kind == cell.Unstated && own.Kind == cell.Boolean {
			return own
		}
		return want
	}
	if !f.declaredText[c.name] || own.Kind == cell.Text {
		f.checkConversion(c, own.Kind, field)
	}
	if want.Unit == cell.Percent && own == (cell.Measure{Kind: cell.Number}) {
		f.warn("the model was fitted on percentages in column %q, so 46 is read as 46%%, and 0.46 as 0.46%%", c.name)
	}
	return want.For(own)
}

// checkConversion records a problem if the file declares a kind, own, that the field cannot take.
func (f *File) checkConversion(c headerColumn, own cell.Kind, field schema.Field) {
	isDeclared := c.declared != table.Undeclared && c.declared != table.Quoted && c.declared != table.RowNames
	hasNoValue := own == cell.Text && len(c.present()) == 0 // writers give such a column any type
	if !isDeclared || hasNoValue || own.Converts(field.Kind) {
		return
	}
	// Levels that are written as the column's values are, such as codes under --text, still match.
	written := own
	if c.declared == table.Durations {
		written = cell.Number // as text, a duration is its stored count
	}
	if slices.ContainsFunc(field.Levels, func(level string) bool { return cell.KindOf(level) == own || cell.KindOf(level) == written }) {
		return
	}
	what := fmt.Sprintf("the column %q holds %s, but the model was fitted on %s", c.name, own.Plural(), field.Kind.Plural())
	f.mismatches = append(f.mismatches, problem{what: what})
}

// warnOfUnit says how a column with a currency or percent sign is read.
func (f *File) warnOfUnit(c headerColumn, unit string) {
	switch unit {
	case "":
	case cell.Percent:
		f.warn("the column %q holds percentages such as %q, which are read without the sign: 46%% is 46, not 0.46", c.name, c.firstAmount())
	default:
		f.warn("the column %q holds money such as %q, which is read as numbers without the %s", c.name, c.firstAmount(), unit)
	}
}
