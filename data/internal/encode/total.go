package encode

import (
	"math"
	"regexp"
	"slices"

	"github.com/asmop-go/asmop/data/internal/table"
)

// This file recognises the row of totals that ends many a spreadsheet.

var totalWord = regexp.MustCompile(`(?i)^(grand |sub)?(totals?|totale|sum|summe|gesamt|totaal):?$`)

// leaveOutTotal drops a last row that adds up the others: one that says so, or whose sums
// have too many terms to be chance.
func (f *File) leaveOutTotal() {
	const fewestRows = 4 // in a shorter table, any row may be a sum
	if f.Rows < fewestRows {
		return
	}
	numbers, codes := f.LastRow()
	word := f.totalWord(codes)
	switch terms := f.summedTerms(numbers); {
	case terms >= fewValues || terms > 1 && word != "":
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

// explains returns the number of its terms if the sum is that total, and else 0.
func (s sum) explains(total float64) int {
	if s.terms > 2 && total != 0 && math.Abs(s.value-total) <= totalTolerance*math.Abs(total) {
		return s.terms
	}
	return 0
}

// summedTerms counts the non-zeros of the columns whose last value is their sum. An ordinary
// last row is outgrown within the first block, where the search then ends.
func (f *File) summedTerms(last []float64) (terms int) {
	sums, above := make([]sum, len(last)), f.Rows-1
	for b, k := range f.Blocks {
		k.Each(func(i int, r *table.Row) {
			for n := 0; n < len(r.Columns) && i < above; n++ {
				sums[r.Columns[n]].add(r.Values[n])
			}
		})
		above -= k.Rows
		reachable := b == len(f.Blocks)-1
		for j, s := range sums {
			reachable = reachable || s.mayReach(last[j])
		}
		if !reachable {
			sums = nil
			break
		}
	}
	for j, s := range sums {
		terms += s.explains(last[j])
	}
	for _, c := range f.Apart {
		var s sum
		i, total := 0, c.Values[f.Rows-1]
		for ; c.Levels == nil && i < f.Rows-1 && s.mayReach(total); i++ {
			s.add(c.Values[i])
		}
		if i == f.Rows-1 {
			terms += s.explains(total)
		}
	}
	return terms
}
