package data

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A Column holds one value for each row: numbers, or text.
type Column struct {
	// Values are the numbers or, for text, indices into Levels.
	Values []float64
	// Levels are the distinct texts. It is nil for numbers.
	Levels []string
}

// Text returns row i's value as text.
func (c *Column) Text(i int) string { return c.text(c.Values[i]) }

func (c *Column) text(v float64) string {
	if c.Levels != nil {
		return c.Levels[int(v)]
	}
	return formatNumber(v)
}

// formatNumber gives every number one spelling.
func formatNumber(v float64) string {
	if size := math.Abs(v); size == 0 || size >= 1e-6 && size < 1e21 {
		return strconv.FormatFloat(v+0, 'f', -1, 64) // −0 + 0 is 0
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

// asNumber parses a finite decimal number.
func asNumber(text string) (float64, bool) {
	v, err := strconv.ParseFloat(text, 64)
	return v, err == nil && !math.IsNaN(v) && !math.IsInf(v, 0) && !strings.ContainsAny(text, "xX_")
}

// sortValues sorts values as numbers if all are numbers, and else as text.
func sortValues(values []string) {
	numbers := make(map[string]float64, len(values))
	for _, v := range values {
		number, ok := asNumber(v)
		if !ok {
			slices.Sort(values)
			return
		}
		numbers[v] = number
	}
	slices.SortFunc(values, func(a, b string) int { return cmp.Or(cmp.Compare(numbers[a], numbers[b]), cmp.Compare(a, b)) })
}

// list quotes the first few values for a message.
func list(values []string) string {
	const most = 40
	quoted := make([]string, min(len(values), most))
	for i := range quoted {
		quoted[i] = fmt.Sprintf("%.60q", values[i])
	}
	if len(values) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(values)-most)
	}
	return cmp.Or(strings.Join(quoted, ", "), "nothing")
}
