package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/text/cell"
	"github.com/asmop-go/asmop/model"
)

// This file shortens the tables of many groups. JSON and CSV are never shortened.

const (
	mostListed  = 30   // the most lines of a table; a longer one would not fit a screen
	worstListed = 10   // how many of the largest losses a shortened table shows
	leastWeight = 5e-5 // the least weight that does not print as 0.0000
)

// A groupLine holds the figures of one group's line in a table.
type groupLine struct {
	name         string
	rows         int
	loss, weight float64
	accuracy     *float64
}

// printObjectives prints the table of a model's objectives, and reports whether it left some out. It has
// a column of accuracies unless they are nil.
func printObjectives(t table, objectives []model.Objective, accuracies []*float64) (shortened bool) {
	type column = tableColumn[groupLine]
	columns := []column{
		{"objective", func(g groupLine) string { return printable(g.name) }},
		{"rows", func(g groupLine) string { return strconv.Itoa(g.rows) }},
		{"loss", func(g groupLine) string { return fmt.Sprintf("%.7g", g.loss) }},
	}
	if accuracies != nil {
		columns = append(columns, column{"accuracy", func(g groupLine) string { return percent(g.accuracy) }})
	}
	columns = append(columns, column{"weight", func(g groupLine) string { return fmt.Sprintf("%.4f", g.weight) }})
	lines := make([]groupLine, len(objectives))
	for i, o := range objectives {
		lines[i] = groupLine{name: o.Name, rows: o.Rows, loss: o.Value, weight: o.Weight}
	}
	for i, accuracy := range accuracies {
		lines[i].accuracy = accuracy
	}
	shown, rest := shortlist(lines)
	printLines(t, columns, vec.Map(shown, func(i int) groupLine { return lines[i] }))
	printOmitted(t, rest)
	return rest != nil
}

// byFallingKey returns the indices from 0 to n − 1, sorted by falling key.
func byFallingKey(n int, key func(i int) float64) []int {
	order := vec.Range(n)
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(key(b), key(a)) })
	return order
}

// shortlist returns the indices of the lines to print, and the other lines. Up to mostListed
// lines are all printed, in their order. Of more, those with the largest losses and those
// with the largest weights are printed, and both results are sorted by falling loss.
func shortlist(lines []groupLine) (shown []int, rest []groupLine) {
	if len(lines) <= mostListed {
		return vec.Range(len(lines)), nil
	}
	heaviest := byFallingKey(len(lines), func(i int) float64 { return lines[i].weight })[:mostListed-worstListed]
	for place, i := range byFallingKey(len(lines), func(i int) float64 { return lines[i].loss }) {
		if place < worstListed || lines[i].weight >= leastWeight && slices.Contains(heaviest, i) {
			shown = append(shown, i)
		} else {
			rest = append(rest, lines[i])
		}
	}
	return shown, rest
}

// printOmitted sums up in one line the lines that shortlist left out, if there are any.
func printOmitted(w io.Writer, rest []groupLine) {
	if len(rest) == 0 {
		return
	}
	var rows, classified int
	var weight, right float64
	for _, line := range rest {
		rows += line.rows
		weight += line.weight
		if line.accuracy != nil {
			classified += line.rows
			right += float64(line.rows) * (*line.accuracy)
		}
	}
	n := len(rest)
	median := (rest[(n-1)/2].loss + rest[n/2].loss) / 2
	fmt.Fprintf(w, "%s with %d rows: loss %.4g to %.4g, median %.4g", cell.AndMore(n), rows, rest[n-1].loss, rest[0].loss, median)
	if classified > 0 {
		fmt.Fprintf(w, ", accuracy %s", percent(new(right/float64(classified))))
	}
	if weight >= leastWeight {
		fmt.Fprintf(w, ", weight %.4f", weight)
	}
	fmt.Fprintln(w, "; --json lists all")
}

// lossesText gives a point's losses, or their range if they would not fit a line.
func lossesText(values []float64) string {
	const mostInLine = 8
	if len(values) > mostInLine {
		return fmt.Sprintf("%.6g to %.6g", slices.Min(values), slices.Max(values))
	}
	return fmt.Sprintf("%.6g", values)
}
