package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/asmop-go/asmop/internal/vec"
)

// This file shortens the tables of many groups. JSON and CSV are always whole.

const (
	mostListed  = 30   // a longer table no longer fits a screen
	worstListed = 10   // of the largest losses, in a shortened table
	leastWeight = 5e-5 // prints as 0.0001
)

// A groupLine is what choosing and summing up need of a table's line.
type groupLine struct {
	rows         int
	loss, weight float64
	accuracy     *float64
}

// ranked returns the indices below n, from the largest key down.
func ranked(n int, key func(i int) float64) []int {
	order := vec.Range(n)
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(key(b), key(a)) })
	return order
}

// shortlist returns the lines to print and the others. A few are all printed, in their
// order. Of many it is the worst and the heaviest, by falling loss.
func shortlist(lines []groupLine) (shown []int, rest []groupLine) {
	if len(lines) <= mostListed {
		return vec.Range(len(lines)), nil
	}
	heaviest := ranked(len(lines), func(i int) float64 { return lines[i].weight })[:mostListed-worstListed]
	for place, i := range ranked(len(lines), func(i int) float64 { return lines[i].loss }) {
		if place < worstListed || lines[i].weight >= leastWeight && slices.Contains(heaviest, i) {
			shown = append(shown, i)
		} else {
			rest = append(rest, lines[i])
		}
	}
	return shown, rest
}

// sumUp prints one line for the rest of a shortlist, if there is any.
func sumUp(w io.Writer, rest []groupLine) {
	if len(rest) == 0 {
		return
	}
	var rows, classified int
	var weight, right float64
	for _, line := range rest {
		if rows, weight = rows+line.rows, weight+line.weight; line.accuracy != nil {
			classified, right = classified+line.rows, right+float64(line.rows)**line.accuracy
		}
	}
	n := len(rest)
	fmt.Fprintf(w, "and %d more with %d rows: loss %.4g to %.4g, median %.4g", n, rows, rest[n-1].loss, rest[0].loss, (rest[(n-1)/2].loss+rest[n/2].loss)/2)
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
