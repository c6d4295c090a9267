package csv

import (
	"slices"
	"strings"

	"github.com/asmop-go/asmop/internal/compute/team"
	"github.com/asmop-go/asmop/internal/text/cell"
)

const (
	// candidateDelimiters are tried in this order, and the earlier one wins a tie.
	candidateDelimiters = "\t;,| "

	// To judge what a candidate's cells hold, about inspectedCells cells are decoded, and only
	// the first inspectedBytes of each. The second bound matters because under a wrong
	// delimiter a whole line is one cell.
	inspectedCells = 2000
	inspectedBytes = 100

	// scoreMargin is the lead in score that a later candidate needs. A smaller lead could
	// come from one odd row in fifty.
	scoreMargin = 0.02
)

// A candidate describes the table that one delimiter makes of the sample.
type candidate struct {
	delimiter   byte
	width       int     // the most common number of cells in a record
	consistency float64 // the share of records that have that width

	firstHasWidth    bool // the first record has that width
	firstHasNoNumber bool // no cell of the first record is a number
	headsRowNames    bool // the first record is words, one cell short of all the others, as R writes a header
	expectedNames    int  // the most expected names in any record that could be the header

	numberShare float64  // the share of inspected cells that are numbers
	nonNumbers  []string // the other inspected cells
	leadingCell string   // the first cell of the last record inspected
}

// findDelimiter returns the delimiter that makes the best table of the text from an offset
// on. If none gives more than one column, it returns a comma.
func (d detector) findDelimiter(text []byte, from int) byte {
	var candidates [len(candidateDelimiters)]candidate
	job := team.Job{Do: func(n int) { candidates[n] = d.tryDelimiter(text, from, candidateDelimiters[n]) }}
	job.Run(len(candidates), d.threads)
	best := candidate{delimiter: ','}
	for _, c := range candidates {
		if c.width > 1 && (best.width == 0 || c.beats(best)) {
			best = c
		}
	}
	return best.delimiter
}

func (d detector) tryDelimiter(text []byte, from int, delimiter byte) candidate {
	s := newSplitter(delimiter)
	c := candidate{delimiter: delimiter}
	if !s.occursIn(text[from:]) {
		return c
	}
	records, _ := s.firstRecords(text, from)
	c.width, c.consistency = usualWidth(records)
	if c.width <= 1 {
		return c
	}
	inspected := 0
	for i, r := range records {
		if inspected >= inspectedCells && i >= sampleRecords {
			break
		}
		cells := s.decode(text, r, inspectedCells, inspectedBytes)
		if i == 0 {
			c.firstHasWidth = r.width == c.width
			c.firstHasNoNumber = cell.CountLooks(cells)[cell.Numeric] == 0
			c.headsRowNames = c.firstHasNoNumber && r.width == c.width-1 && r.width > 1 &&
				!slices.ContainsFunc(records[1:], func(row record) bool { return row.width != c.width })
		}
		if r.width == c.width || r.width == c.width-1 { // a header above row names is one cell short
			c.expectedNames = max(c.expectedNames, d.countExpectedNames(cells))
		}
		inspected += len(cells)
		c.leadingCell = cells[0]
		c.nonNumbers = append(c.nonNumbers, slices.DeleteFunc(cells, isOneNumber)...)
	}
	c.numberShare = float64(inspected-len(c.nonNumbers)) / float64(inspected+1)
	return c
}

// isOneNumber reports whether a cell is a single number or a missing value. It rejects what
// is more likely several numbers, left together by a wrong delimiter.
func isOneNumber(value string) bool {
	if cell.LookOf(value) == cell.Word || strings.Count(value, ",") > 2 || strings.HasSuffix(value, ",") {
		return false
	}
	return !strings.Contains(value, " ") || cell.GroupedWithBlanks.MatchString(value)
}

// beats reports whether c is better than the best of the candidates before it. The first
// rule that applies decides, and what the cells hold counts last.
func (c candidate) beats(best candidate) bool {
	switch {
	case (c.expectedNames == 0) != (best.expectedNames == 0):
		// Only one of the two finds a name that the header should hold.
		return c.expectedNames > 0
	case c.delimiter == ' ' && strings.HasSuffix(c.leadingCell, string(best.delimiter)):
		// The blanks only follow the real delimiter, as in "1, 2, 3".
		return false
	case c.delimiter == ' ' && best.headsRowNames:
		// A blank in one of the names only seems to make up for the cell that the header lacks.
		return false
	case c.firstHasWidth && !best.firstHasWidth && c.consistency >= best.consistency:
		// Only under c does the first record, which may be the header, agree with the rows.
		return true
	case best.firstHasWidth && !c.firstHasWidth && best.consistency >= c.consistency:
		return false
	case c.delimiter == ',' && c.splitsWorseThan(best):
		// The commas are probably decimal marks. Splitting at them yields numbers too, so
		// the score cannot be trusted.
		return false
	case c.delimiter == ' ' && c.blanksAreInsideCellsOf(best):
		return false
	}
	return c.score() > best.score()+scoreMargin
}

// splitsWorseThan reports whether c gives less consistent rows than the other candidate, or
// rows that are as consistent but narrower.
func (c candidate) splitsWorseThan(other candidate) bool {
	if c.consistency != other.consistency {
		return c.consistency < other.consistency
	}
	return c.width < other.width
}

// blanksAreInsideCellsOf reports, for the candidate that splits at blanks, whether those
// blanks are better explained as part of the other candidate's cells.
func (c candidate) blanksAreInsideCellsOf(other candidate) bool {
	if c.consistency > other.consistency || c.expectedNames > other.expectedNames {
		return false
	}
	if c.firstHasWidth && c.firstHasNoNumber {
		return true // a line of words is as likely a header whose names hold blanks
	}
	return slices.ContainsFunc(c.nonNumbers, func(value string) bool {
		return strings.IndexByte(value, other.delimiter) >= 0
	})
}

// score weighs rows of equal width twice as much as cells that are numbers.
func (c candidate) score() float64 { return c.consistency + c.numberShare/2 }
