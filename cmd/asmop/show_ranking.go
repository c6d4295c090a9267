package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/model/features"
	"github.com/asmop-go/asmop/model"
)

// A ranking is a model's columns by effect. show prints it in full, and fit and tune in short.
type ranking struct {
	model   *model.Model
	outputs []model.Class
	names   features.Names // of the features
	columns features.Columns
	// order holds the indices of the columns that model.Effects names, in its order. If the model has no
	// effects, it holds all columns: a table's in their order, and numbered ones by their coefficients.
	order []int
	// zeros is the number of columns whose coefficients are all exactly 0.
	zeros int
}

func newRanking(m *model.Model) (*ranking, error) {
	r := &ranking{model: m, outputs: m.Outputs(), names: schemaOf(m).Names(), columns: schemaOf(m).Columns()}
	for i := range r.columns.Len() {
		if r.isZero(i) {
			r.zeros++
		}
	}
	find := r.columns.Finder()
	for _, e := range m.Effects {
		i, found := find(e.Name)
		if !found {
			return nil, fmt.Errorf("the model is damaged: it has an effect for %q, which is none of its columns", e.Name)
		}
		r.order = append(r.order, i)
	}
	switch {
	case r.hasEffects():
	case r.isTable():
		r.order = vec.Range(r.columns.Len())
	default:
		r.order = r.strongest(features.Column{To: r.names.Len()})
	}
	return r, nil
}

func (r *ranking) hasEffects() bool { return len(r.model.Effects) > 0 }

// isTable reports whether the model's schema lists its columns. Otherwise they are only numbered.
func (r *ranking) isTable() bool { return r.model.Schema != nil && r.model.Schema.Fields != nil }

// coefficient returns what one unit of feature j, as the file has it, adds to the k-th score.
func (r *ranking) coefficient(k, j int) float64 {
	return r.outputs[k].Coefficients[j] / cmp.Or(r.model.DivideBy, 1)
}

// strength returns the largest magnitude among feature j's coefficients.
func (r *ranking) strength(j int) (largest float64) {
	for _, output := range r.outputs {
		largest = max(largest, math.Abs(output.Coefficients[j]))
	}
	return largest
}

// isZero reports whether all of column i's coefficients are exactly 0.
func (r *ranking) isZero(i int) bool {
	c := r.columns.At(i)
	for j := c.From; j < c.To; j++ {
		if r.strength(j) > 0 {
			return false
		}
	}
	return true
}

// strongest returns a column's features that have a coefficient other than 0, by falling strength.
func (r *ranking) strongest(c features.Column) (order []int) {
	for j := c.From; j < c.To; j++ {
		if r.strength(j) > 0 {
			order = append(order, j)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(r.strength(b), r.strength(a)) })
	return order
}

// strongestClasses returns the n outputs in which feature j has the coefficients of largest magnitude,
// without those in which it has 0.
func (r *ranking) strongestClasses(j, n int) []int {
	order := byFallingKey(len(r.outputs), func(k int) float64 { return math.Abs(r.coefficient(k, j)) })
	order = slices.DeleteFunc(order, func(k int) bool { return r.outputs[k].Coefficients[j] == 0 })
	return order[:min(n, len(order))]
}

// leading returns the places in r.order of the first n columns that are not zero. If n is 0, it returns all.
func (r *ranking) leading(n int) (places []int) {
	for place, i := range r.order {
		if n > 0 && len(places) == n {
			break
		}
		if !r.isZero(i) {
			places = append(places, place)
		}
	}
	return places
}

// partName returns the name of feature j within column i: a level, or a vector's element.
func (r *ranking) partName(i, j int) string {
	return strings.TrimPrefix(r.names.At(j), r.columns.Name(i)+"=")
}

// effectText returns the effect of the column at a place, for a table.
func (r *ranking) effectText(place int) string {
	if !r.hasEffects() {
		return "-"
	}
	return fmt.Sprintf("%#.3g", r.model.Effects[place].Effect)
}

// printShort prints a line for each of the columns that matter most.
func (r *ranking) printShort(w io.Writer) {
	const mostColumns = 8
	heading := "coefficients"
	if positive := r.model.Classes.Positive; positive != "" {
		heading += fmt.Sprintf("; a positive one favours %q", positive)
	}
	fmt.Fprintf(w, "\ncolumn\teffect\t%s\n", heading)
	places := r.leading(mostColumns)
	for _, place := range places {
		i := r.order[place]
		fmt.Fprintf(w, "%s\t%s\t%s\n", printable(r.columns.Name(i)), r.effectText(place), r.summary(i))
	}
	if r.model.PerClass == nil {
		fmt.Fprintf(w, "(intercept)\t\t%+.4g\n", r.model.Intercept)
	}
	r.printRest(w, len(places), "asmop show lists those of a saved model")
}

// summary gives column i's strongest coefficients in a few words.
func (r *ranking) summary(i int) string {
	const mostParts = 2
	c := r.columns.At(i)
	// Under softmax a number's parts are its strongest classes, and a level comes with its strongest one.
	classes := 1
	if c.Shape == features.Number {
		classes = mostParts
	}
	strongest := r.strongest(c)
	var parts []string
	for _, j := range strongest[:min(mostParts, len(strongest))] {
		for _, k := range r.strongestClasses(j, classes) {
			part := fmt.Sprintf("%+.4g", r.coefficient(k, j))
			if c.Shape != features.Number {
				part += " " + printable(r.partName(i, j))
			}
			if r.model.PerClass != nil {
				part += " for " + printable(r.outputs[k].Name)
			}
			parts = append(parts, part)
		}
	}
	if len(strongest) > mostParts {
		parts = append(parts, "...")
	}
	return strings.Join(parts, ", ")
}

// printRest counts the columns that a table of so many has left out, if there are any.
func (r *ranking) printRest(w io.Writer, listed int, advice string) {
	if more := r.columns.Len() - r.zeros - listed; more > 0 {
		fmt.Fprintf(w, "and %s; %s\n", counted(more, "more column"), advice)
	}
	if r.zeros > 0 {
		fmt.Fprintf(w, "and %s whose coefficients are 0\n", counted(r.zeros, "column"))
	}
}

// counted returns a number with a noun whose plural ends in s.
func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
