package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/internal/text/cell"
	"github.com/asmop-go/asmop/model"
)

// This file prints a showReport for people.

// mostClassColumns is how many classes' coefficients fit a line side by side.
const mostClassColumns = 6

// print lists top columns, and so many levels of each. Zero means all.
func (r *showReport) print(w io.Writer, columns *ranking, top, levels int) error {
	table := newTable(w)
	r.printOverview(table, columns)
	r.printObjectives(table)

	fmt.Fprintf(table, "\ncolumn\teffect\t%s\n", r.coefficientHeadings())
	places := columns.leading(top)
	for _, place := range places {
		r.printColumn(table, r.column(columns, place), columns.effectText(place), levels)
	}
	intercepts := coefficientReport{Coefficient: r.Intercept, ClassCoefficients: r.ClassIntercepts}
	fmt.Fprintf(table, "(intercept)\t\t%s\n", r.coefficientCells(intercepts, nil))
	advice := "--top 0 lists all"
	if len(columns.order) < r.ColumnCount-r.ZeroColumns {
		advice = fmt.Sprintf("the model ranks the first %d, and --top 0 lists those", len(columns.order))
	}
	columns.printRest(table, len(places), advice)

	fmt.Fprintln(table)
	for _, line := range r.explanation(columns) {
		fmt.Fprintln(table, line)
	}
	return table.Flush()
}

func (r *showReport) printOverview(w io.Writer, columns *ranking) {
	fmt.Fprintf(w, "predicts\t%s\n", r.target(columns.model))
	fmt.Fprintf(w, "from\t%s", counted(r.ColumnCount, "column"))
	if n := columns.names.Len(); n != r.ColumnCount {
		fmt.Fprintf(w, ", which give %d features", n)
	}
	fmt.Fprintln(w)
	if len(r.Flags) > 0 {
		fmt.Fprintf(w, "fitted with\t%s\n", strings.Join(r.Flags, " "))
	}
	if columns.model.Settings.L1 > 0 {
		fmt.Fprintf(w, "keeps\t%s\n", coefficientsLeft(columns.model))
	}
	if r.Points > 0 {
		fmt.Fprintf(w, "front\tthis is point %d of %d; --point shows another\n", r.Point, r.Points)
	}
	if r.Stop != "" {
		fmt.Fprintf(w, "stop\t%s\n", printable(r.Stop))
	}
}

// target says what the model predicts.
func (r *showReport) target(m *model.Model) string {
	var target string
	switch h := headOf(m); {
	case h.Loss.PerClass():
		target = fmt.Sprintf("one of %d classes, %s", len(h.Classes), cell.List(h.Classes))
	case h.Pairs != nil:
		var texts []string
		for _, pair := range h.Pairs {
			texts = append(texts, fmt.Sprintf("%q against %q", pair.Positive, pair.Negative))
		}
		target = strings.Join(texts, ", and ")
	case h.Loss.Classifies():
		target = "+1 against -1"
	default:
		target = "a number"
	}
	if r.Label != "" && m.Schema.Named {
		return printable(r.Label) + ": " + target
	}
	return target
}

func (r *showReport) printObjectives(w io.Writer) {
	if len(r.Objectives) == 0 {
		return
	}
	lines := make([]groupLine, len(r.Objectives))
	for i, o := range r.Objectives {
		lines[i] = groupLine{rows: o.Rows, loss: o.Value, weight: o.Weight}
	}
	fmt.Fprintln(w, "\nobjective\trows\tloss\tweight")
	shown, rest := shortlist(lines)
	for _, i := range shown {
		o := r.Objectives[i]
		fmt.Fprintf(w, "%s\t%d\t%.7g\t%.4f\n", printable(o.Name), o.Rows, o.Value, o.Weight)
	}
	printOmitted(w, rest)
}

// printColumn prints a column's line, and below it so many of its levels or elements. Zero means all.
func (r *showReport) printColumn(w io.Writer, c columnReport, effect string, most int) {
	parts, noun := c.Levels, "level"
	if c.Elements != nil {
		parts, noun = c.Elements, "element"
	}
	if parts == nil {
		fmt.Fprintf(w, "%s\t%s\t%s\n", printable(c.Name), effect, r.coefficientCells(c.coefficientReport, c.RatioPerDeviation))
		return
	}
	// Every line has all its cells, or the lines around it would be aligned separately.
	blanks := strings.Repeat("\t", strings.Count(r.coefficientHeadings(), "\t")+1)
	fmt.Fprintf(w, "%s\t%s%s\n", printable(c.Name), effect, blanks)
	all := len(parts)
	parts = slices.DeleteFunc(parts, partReport.isZero)
	listed := min(len(parts), cmp.Or(most, all))
	for _, part := range parts[:listed] {
		fmt.Fprintf(w, "  %s\t\t%s\n", printable(part.Name), r.coefficientCells(part.coefficientReport, nil))
	}
	if more := len(parts) - listed; more > 0 {
		fmt.Fprintf(w, "  and %s\t%s\n", counted(more, "more "+noun), blanks)
	}
	if zeros := all - len(parts); zeros > 0 {
		fmt.Fprintf(w, "  and %s at 0\t%s\n", counted(zeros, noun), blanks)
	}
}

// coefficientHeadings returns the headings of coefficientCells.
func (r *showReport) coefficientHeadings() string {
	switch {
	case len(r.Classes) > mostClassColumns:
		return "largest coefficients"
	case r.Classes != nil:
		var names []string
		for _, class := range r.Classes {
			names = append(names, printable(class))
		}
		return strings.Join(names, "\t")
	case r.RatioOf != "":
		return "coefficient\t" + r.RatioOf + " ratio\tper SD"
	}
	return "coefficient"
}

// coefficientCells returns a feature's cells, with tabs between them.
func (r *showReport) coefficientCells(c coefficientReport, ratioPerDeviation *float64) string {
	const classesInCell = 3
	var cells []string
	switch {
	case len(r.Classes) > mostClassColumns:
		magnitude := func(k int) float64 { return math.Abs(c.ClassCoefficients[k]) }
		for _, k := range ranked(len(r.Classes), magnitude)[:classesInCell] {
			if magnitude(k) > 0 {
				cells = append(cells, fmt.Sprintf("%+.4g for %s", c.ClassCoefficients[k], printable(r.Classes[k])))
			}
		}
		return strings.Join(cells, ", ")
	case r.Classes != nil:
		for _, v := range c.ClassCoefficients {
			cells = append(cells, fmt.Sprintf("%+.4g", v))
		}
	case r.RatioOf != "":
		cells = []string{fmt.Sprintf("%+.4g", *c.Coefficient), ratioText(c.Ratio), ratioText(ratioPerDeviation)}
	default:
		cells = []string{fmt.Sprintf("%+.4g", *c.Coefficient)}
	}
	return strings.Join(cells, "\t")
}

// ratioText writes a ratio with enough digits to show how it differs from 1.
func ratioText(ratio *float64) string {
	const leastDigits, mostDigits = 3, 9
	if ratio == nil {
		return ""
	}
	digits := min(max(leastDigits, 2-math.Floor(math.Log10(math.Abs(*ratio-1)))), mostDigits)
	return fmt.Sprintf("%.*g", int(digits), *ratio)
}

// explanation returns the lines that say how to read the table of columns.
func (r *showReport) explanation(columns *ranking) (lines []string) {
	if columns.hasEffects() {
		lines = append(lines, "An effect is the standard deviation (SD), over the training rows, of what a column adds to the score.")
	}
	line := "A coefficient is for one unit of its column"
	if cmp.Or(columns.model.DivideBy, 1) != 1 {
		line += ", before --divide-by"
	}
	switch {
	case r.Classes != nil:
		line += ". Exp of the difference between two classes' is their odds ratio"
	case r.Positive != "":
		line += fmt.Sprintf(", and a positive one favours %q", r.Positive)
	}
	lines = append(lines, line+".")
	if r.RatioOf != "" {
		lines = append(lines, "A ratio is for one unit more, or one SD more. Divide two levels' ratios to compare them.")
	}
	if r.Note != "" {
		lines = append(lines, r.Note)
	}
	return lines
}
