package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/internal/text/cell"
)

// This file prints a showReport for people.

// mostClassColumns is how many classes' coefficients fit a line side by side.
const mostClassColumns = 6

func (r *showReport) print(t table) error {
	columns := r.ranking
	r.printOverview(t)
	if len(r.Objectives) > 0 {
		t.line()
		printObjectives(t, r.Objectives, nil)
	}

	fmt.Fprintf(t, "\ncolumn\teffect\t%s\n", r.coefficientHeadings())
	places := columns.leading(r.top)
	for _, place := range places {
		r.printColumn(t, r.column(place), columns.effectText(place))
	}
	intercepts := coefficientReport{Coefficient: r.Intercept, ClassCoefficients: r.ClassIntercepts}
	fmt.Fprintf(t, "(intercept)\t\t%s\n", r.coefficientCells(intercepts, nil))
	advice := "--top 0 lists all"
	if len(columns.order) < r.ColumnCount-r.ZeroColumns {
		advice = fmt.Sprintf("the model ranks the first %d, and --top 0 lists those", len(columns.order))
	}
	columns.printRest(t, len(places), advice)

	fmt.Fprintln(t)
	for _, line := range r.explanation() {
		fmt.Fprintln(t, line)
	}
	return nil
}

func (r *showReport) printOverview(w io.Writer) {
	columns := r.ranking
	fmt.Fprintf(w, "predicts\t%s\n", r.target())
	fmt.Fprintf(w, "from\t%s", counted(r.ColumnCount, "column"))
	if n := columns.names.Len(); n != r.ColumnCount {
		fmt.Fprintf(w, ", which give %d features", n)
	}
	fmt.Fprintln(w)
	if len(r.Flags) > 0 {
		fmt.Fprintf(w, "fitted with\t%s\n", strings.Join(r.Flags, " "))
	}
	if columns.model.Settings.L1 > 0 {
		fmt.Fprintf(w, "keeps\t%s\n", nonZerosText(columns.model))
	}
	if r.Points > 0 {
		fmt.Fprintf(w, "front\tthis is point %d of %d; --point shows another\n", r.Point, r.Points)
	}
	if r.Stop != "" {
		fmt.Fprintf(w, "stop\t%s\n", printable(r.Stop))
	}
}

// target says what the model predicts.
func (r *showReport) target() string {
	m := r.ranking.model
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

// printColumn prints a column's line, and below it the strongest of its levels or elements.
func (r *showReport) printColumn(w io.Writer, c columnReport, effect string) {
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
	listed := min(len(parts), cmp.Or(r.levels, all))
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
		for _, k := range byFallingKey(len(r.Classes), magnitude)[:classesInCell] {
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
func (r *showReport) explanation() (lines []string) {
	if r.ranking.hasEffects() {
		lines = append(lines, "An effect is the standard deviation (SD), over the training rows, of what a column adds to the score.")
	}
	line := "A coefficient is for one unit of its column"
	if cmp.Or(r.ranking.model.DivideBy, 1) != 1 {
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
