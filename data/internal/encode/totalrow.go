package encode

import (
	"math"
	"regexp"
	"slices"

	"github.com/asmop-go/asmop/data/internal/table"
)

// This file recognises the row of totals that spreadsheets often end in.

// totalWord matches the usual headings of such a row, in several languages.
var totalWord = regexp.MustCompile(`(?i)^(grand |sub)?(totals?|totale|sum|summe|gesamt|totaal):?$`)

// leaveOutTotal drops the last row if it holds the sums of the rows above it. If the row is
// headed by a word such as "Total", one matching sum is enough. Otherwise at least half its
// non-zero numbers must match, and those sums must have too many terms to match by chance.
func (f *File) leaveOutTotal() {
	const fewestRows = 4 // in a shorter table, a row is too often a sum by chance
	if f.More {
		f.addToSums()
	}
	if f.More || f.Rows == 0 || f.RowsSoFar() < fewestRows {
		return
	}
	numbers, codes := f.LastRow()
	word := f.totalWord(codes)
	matches := f.matchSums(numbers)
	beyondChance := matches.terms >= fewValues && 2*matches.sums >= matches.cells
	switch {
	case word != "" && matches.sums > 0, beyondChance:
		f.DropLastRow()
		f.warn("the last row holds the totals of the others, and was left out")
	case word != "":
		f.warn("the last row is called %q, but does not add up the others, and was kept; delete it if it is not data", word)
	}
}

// totalWord returns a word such as "Total" that is in the last row and nowhere else in its
// column, or "". codes are those of the last row's text features.
func (f *File) totalWord(codes []int32) string {
	last := f.Rows - 1
	// In a column of numbers, the word was recorded as a fault.
	for _, fault := range f.Faults {
		if fault.Row == last && totalWord.MatchString(fault.Text) {
			return fault.Text
		}
	}
	candidates := slices.Clone(f.Apart)
	for _, field := range f.Fields {
		if field.Levels != nil && totalWord.MatchString(field.Levels[codes[field.Slot]]) {
			c := &table.Column{Values: make([]float64, f.Rows), Levels: field.Levels}
			f.EachBlock(f.threads, func(_ int, k *table.Block, first int) { k.CodeColumn(c.Values[first:], field.Slot) })
			candidates = append(candidates, c)
		}
	}
	for _, c := range candidates {
		code := c.Values[last]
		if c.Levels == nil || math.IsNaN(code) {
			continue
		}
		if word := c.Levels[int(code)]; totalWord.MatchString(word) && slices.Index(c.Values, code) == last {
			return word
		}
	}
	return ""
}

// A sum adds up a column's values above the last row.
type sum struct {
	value float64
	size  float64 // the sum of the terms' magnitudes
	terms int     // the number of terms that are neither zero nor missing
}

func (s *sum) add(v float64) {
	if v != 0 && !math.IsNaN(v) {
		s.value += v
		s.size += math.Abs(v)
		s.terms++
	}
}

// addToSums adds a piece that is not the last to the sums of the file's columns.
func (f *File) addToSums() {
	if f.past.storedSums == nil {
		f.past.storedSums = make([]sum, f.Blocks[0].Cols)
		f.past.apartSums = make([]sum, len(f.Apart))
	}
	for _, k := range f.Blocks {
		k.Each(func(_ int, r *table.Row) {
			for n, j := range r.Columns {
				f.past.storedSums[j].add(r.Values[n])
			}
		})
	}
	for j, c := range f.Apart {
		for _, v := range c.Values {
			f.past.apartSums[j].add(v)
		}
	}
}

// totalTolerance is the relative difference allowed between a sum and its total, since the
// values may have been rounded when the file was written.
const totalTolerance = 1e-4

// mayReach reports whether adding more terms can still bring the sum to total, assuming that
// all terms have the same sign.
func (s sum) mayReach(total float64) bool {
	return total != 0 && s.size <= (1+totalTolerance)*math.Abs(total)
}

// sumMatches says how well the last row matches the sums above it.
type sumMatches struct {
	cells int // the last row's non-zero numbers
	sums  int // those of them that equal their column's sum
	terms int // the terms in those sums
}

// add compares one column's sum with its number in the last row.
func (m *sumMatches) add(s sum, total float64) {
	if total == 0 || math.IsNaN(total) {
		return
	}
	m.cells++
	if s.terms > 1 && math.Abs(s.value-total) <= totalTolerance*math.Abs(total) {
		m.sums++
		m.terms += s.terms
	}
}

// matchSums compares the last row, whose stored numbers are given, with the sums above it.
func (f *File) matchSums(last []float64) (matches sumMatches) {
	for j, s := range f.storedSums(last) {
		matches.add(s, last[j])
	}
	for j, c := range f.Apart {
		if c.Levels != nil {
			continue
		}
		var s sum
		if f.past.apartSums != nil {
			s = f.past.apartSums[j]
		}
		total := c.Values[f.Rows-1]
		for _, v := range c.Values[:f.Rows-1] {
			s.add(v)
			if !s.mayReach(total) {
				s = sum{}
				break
			}
		}
		matches.add(s, total)
	}
	return matches
}

// storedSums adds up the rows above the last. It gives up and returns empty sums once every
// column has outgrown the last row, which in an ordinary table happens in the first block.
func (f *File) storedSums(last []float64) []sum {
	sums := make([]sum, len(last))
	copy(sums, f.past.storedSums)
	above := f.Rows - 1 // the rows still to add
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
