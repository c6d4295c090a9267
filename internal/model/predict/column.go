package predict

import (
	"fmt"
	"math"
	"strings"

	"github.com/asmop-go/asmop/internal/text/cell"
)

// This file adds what one column contributes to the scores of a record or a struct.

// A column is a field of the model's schema.
type column struct {
	name         string
	caseVariants []string     // the schema's other names that differ from it only in letter case
	feature      int          // the index of its first feature; a numeric column has only one
	measure      cell.Measure // how a cell becomes a number, unless the column is text
	levels       *cell.Levels // the features of a text column; nil for a numeric one
	levelCount   int
}

// A Sum receives the scores of a row that is given column by column.
type Sum struct {
	// Scores must have an element for each output.
	Scores []float64
	// Unseen is room for the names of the columns whose level training did not see, and
	// UnseenCount is how many of them were written. Those that do not fit are left out.
	Unseen      []string
	UnseenCount int
}

// begin starts the scores at their intercepts.
func (s *Scorer) begin(sum *Sum) {
	for k := range sum.Scores {
		sum.Scores[k] = s.outputs[k].Intercept
	}
	sum.UnseenCount = 0
}

// add adds a feature that has this value.
func (s *Scorer) add(sum *Sum, feature int, value float64) {
	for k := range sum.Scores {
		sum.Scores[k] += value * s.outputs[k].Coefficients[feature]
	}
}

// addText adds a cell, which is read as a file's is.
func (s *Scorer) addText(sum *Sum, c *column, text string) error {
	if c.levels != nil {
		s.addLevel(sum, c, text)
		return nil
	}
	if c.measure.TakesPlainNumbers() {
		if value, ok := cell.AsNumber(text); ok { // the usual case
			s.add(sum, c.feature, value)
			return nil
		}
	}
	text = cell.Normalize(text)
	if cell.IsMissing(text) {
		return s.addMean(sum, c)
	}
	value, ok := c.measure.ReadAlone(text)
	if !ok {
		return c.kindError(text)
	}
	s.add(sum, c.feature, value)
	return nil
}

// addLevel adds a cell of a text column. A level that training did not see adds nothing.
func (s *Scorer) addLevel(sum *Sum, c *column, text string) {
	indicator, seen := c.levels.Find(text)
	switch {
	case seen:
		s.add(sum, int(indicator), 1)
	case sum.UnseenCount < len(sum.Unseen):
		sum.Unseen[sum.UnseenCount] = c.name
		sum.UnseenCount++
	}
}

// addMean adds a missing number.
func (s *Scorer) addMean(sum *Sum, c *column) error {
	if !s.hasMean(c.feature) {
		return missingError(c.name)
	}
	s.add(sum, c.feature, s.means[c.feature])
	return nil
}

func (s *Scorer) hasMean(feature int) bool { return s.means != nil && !math.IsNaN(s.means[feature]) }

func missingError(column string) error {
	return fmt.Errorf("the number in column %q is missing, and the model holds no mean to replace it with", column)
}

func notFiniteError(column string, v float64) error {
	return fmt.Errorf("column %q is %v; features must be finite", column, v)
}

// kindError is for a cell that is not of the column's kind.
func (c *column) kindError(text string) error {
	wanted := c.measure.Kind.Singular()
	if c.measure.Unit != "" {
		wanted += " in " + c.measure.Unit
	}
	// The copy lets callers keep their text on the stack.
	return fmt.Errorf("column %q: %.60q is not %s, as the model needs", c.name, strings.Clone(text), wanted)
}
