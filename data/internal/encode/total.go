package encode

import (
	"math"
	"regexp"
	"slices"

	"github.com/asmop-go/asmop/data/internal/table"
)

// This file recognises the row of totals that ends many a spreadsheet.

var totalWord = regexp.MustCompile(`(?i)^(grand |sub)?(totals?|totale|sum|summe|gesamt|totaal):?$`)

// leaveOutTotal drops a last row that adds up the others: one that says so, or that does it
// in too many of its cells, and with too many terms, for chance.
func (f *File) leaveOutTotal() {
	const fewestRows = 4 // in a shorter table, any row may be a sum
	if f.Rows < fewestRows {
		return
	}
	numbers, codes := f.LastRow()
	word := f.totalWord(codes)
	switch e := f.checkSums(numbers); {
	case e.sums > 0 && word != "", e.terms >= fewValues && 2*e.sums >= e.cells:
		f.DropLastRow()
		f.warn("the last row holds the totals of the others, and was left out")
	case word != "":
		f.warn("the last row is called %q, but does not add up the others, and was kept; delete it if it is no data", word)
	}
}

// totalWord returns the word that marks the last row, and no other, as a total.
func (f *File) totalWord(codes []int32) string {
	for _, fault := range f.Faults {
		if fault.Row == f.Rows-1 && totalWord.MatchString(fault.Text) {
			return fault.Text
		}
	}
	columns := slices.Clone(f.Apart)
	for _, field := range f.Fields {
		if field.Levels != nil && totalWord.MatchString(field.Levels[codes[field.Slot]]) {
			c := &table.Column{Values: make([]float64, f.Rows), Levels: field.Levels}
			f.EachBlock(f.threads, func(_ int, k *table.Block, first int) { k.CodeColumn(c.Values[first:], field.Slot) })
			columns = append(columns, c)
		}
	}
	for _, c := range columns {
		if v := c.Values[f.Rows-1]; c.Levels != nil && !math.IsNaN(v) && totalWord.MatchString(c.Levels[int(v)]) && slices.Index(c.Values, v) == f.Rows-1 {
			return c.Levels[int(v)]
		}
	}
	return ""
}

// A sum is that of a column's values above the last row.
type sum struct {
	value, size float64 // size adds their magnitudes
	terms       int
}

func (s *sum) add(v float64) {
	if v != 0 && !math.IsNaN(v) {
		*s = sum{s.value + v, s.size + math.Abs(v), s.terms + 1}
	}
}

// totalTolerance allows for a total of values that were rounded for the file.
const totalTolerance = 1e-4

// mayReach reports whether the sum can still come to a total, if its terms keep their sign.
func (s sum) mayReach(total float64) bool {
	return total != 0 && s.size <= (1+totalTolerance)*math.Abs(total)
}

// evidence counts the last row's non-zero cells, those that are their column's sum, and
// the terms of these sums.
type evidence struct{ cells, sums, terms int }

func (e *evidence) add(s sum, total float64) {
	if total == 0 || math.IsNaN(total) {
		return
	}
	if e.cells++; s.terms > 1 && math.Abs(s.value-total) <= totalTolerance*math.Abs(total) {
		e.sums, e.terms = e.sums+1, e.terms+s.terms
	}
}

// checkSums compares the last row, whose stored numbers are given, with the sums above it.
func (f *File) checkSums(last []float64) (e evidence) {
	for j, s := range f.storedSums(last) {
		e.add(s, last[j])
	}
	for _, c := range f.Apart {
		if c.Levels != nil {
			continue
		}
		var s sum
		total := c.Values[f.Rows-1]
		for _, v := range c.Values[:f.Rows-1] {
			if s.add(v); !s.mayReach(total) {
				s = sum{}
				break
			}
		}
		e.add(s, total)
	}
	return e
}

// storedSums adds up the rows above the last. It gives up and returns empty sums once every
// column has outgrown the last row, which in an ordinary table happens in the first block.
func (f *File) storedSums(last []float64) []sum {
	sums, above := make([]sum, len(last)), f.Rows-1
	for _, k := range f.Blocks {
		k.Each(func(i int, r *table.Row) {
			for n := 0; n < len(r.Columns) && i < above; n++ {
				sums[r.Columns[n]].add(r.Values[n])
			}
		})
		above -= k.Rows
		reachable := above <= 0
		for j, s := range sums {
			reachable = reachable || s.mayReach(last[j])
		}
		if !reachable {
			clear(sums)
			break
		}
	}
	return sums
}
