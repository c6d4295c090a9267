package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/asmop-go/asmop/internal/compute/vec"
)

// printable quotes a name that is empty or would upset a terminal.
func printable(name string) string {
	if name == "" || strings.ContainsFunc(name, unicode.IsControl) {
		return strconv.Quote(name)
	}
	return name
}

func formatNumber(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

// orDash formats a number, or gives a dash for one that does not apply.
func orDash(format string, v *float64) string {
	if v == nil {
		return "-"
	}
	return fmt.Sprintf(format, *v)
}

// percent is orDash for a rate.
func percent(rate *float64) string {
	if rate == nil {
		return "-"
	}
	return fmt.Sprintf("%.2f%%", 100*(*rate))
}

// A table aligns columns. It is written in few pieces, so that mpirun cannot
// interleave it with standard error.
type table struct {
	*tabwriter.Writer
	out *bufio.Writer
}

func newTable(w io.Writer) table {
	out := bufio.NewWriter(w)
	const padding = 2 // spaces between columns
	return table{Writer: tabwriter.NewWriter(out, 0, 0, padding, ' ', 0), out: out}
}

func (t table) Flush() error { return errors.Join(t.Writer.Flush(), t.out.Flush()) }

// line prints a line of cells. Lines are aligned only with neighbours that have the same cells.
func (t table) line(cells ...string) { fmt.Fprintln(t, strings.Join(cells, "\t")) }

// A tableColumn gives a cell to each line of a table whose lines describe values of the type T.
type tableColumn[T any] struct {
	heading string
	cell    func(T) string
}

// printLines prints the headings, and a line for each value.
func printLines[T any](t table, columns []tableColumn[T], values []T) {
	t.line(vec.Map(columns, func(c tableColumn[T]) string { return c.heading })...)
	for _, v := range values {
		t.line(vec.Map(columns, func(c tableColumn[T]) string { return c.cell(v) })...)
	}
}
