package csv

import (
	"cmp"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/internal/cell"
)

const (
	// candidates are the delimiters to try. An earlier one wins a tie.
	candidates = "\t;,| "
	// A candidate's widths come from the whole sample, and what its cells look like from
	// the first judgedBytes of the first judgedCells: a wrong one makes a cell of a line.
	judgedCells = 2000
	judgedBytes = 100
	// scoreMargin is the lead that one odd row in fifty could give.
	scoreMargin = 0.02
)

// A candidate is the sample as one delimiter splits it.
type candidate struct {
	delimiter byte
	width     int      // the usual one
	share     float64  // of the records that have it
	topAgrees bool     // the first record has it
	topWords  bool     // the first record holds no number
	lastStart string   // the first cell of the last record judged
	known     int      // the expected names in a record that could be the header
	numbers   float64  // the share of cells that are numbers
	others    []string // the cells that are not
}

// findDelimiter returns the delimiter that makes the best table of the sample.
func (f detector) findDelimiter(sample []byte, from int) byte {
	best := candidate{delimiter: ','}
	for _, delimiter := range []byte(candidates) {
		if c := f.split(sample, from, delimiter); c.width > 1 && (best.width == 0 || c.beats(best)) {
			best = c
		}
	}
	return best.delimiter
}

func (f detector) split(sample []byte, from int, delimiter byte) candidate {
	s, c := newSplitter(delimiter), candidate{delimiter: delimiter}
	records, _ := s.records(sample, from)
	if c.width, c.share = usualWidth(records); c.width <= 1 {
		return c
	}
	judged := 0
	for i, r := range records {
		if judged >= judgedCells && i >= sampleRecords {
			break
		}
		cells := s.decode(sample, r, judgedCells, judgedBytes)
		if i == 0 {
			c.topAgrees, c.topWords = r.width == c.width, cell.CountKinds(cells)[cell.Numeric] == 0
		}
		if r.width == c.width || r.width == c.width-1 { // as above row names
			c.known = max(c.known, f.knownAmong(cells))
		}
		judged, c.lastStart = judged+len(cells), cells[0]
		c.others = append(c.others, slices.DeleteFunc(cells, isOneNumber)...)
	}
	c.numbers = float64(judged-len(c.others)) / float64(judged+1)
	return c
}

// isOneNumber reports whether a cell is a number or a missing one, and not several.
func isOneNumber(value string) bool {
	return cell.KindOf(value) != cell.Word && strings.Count(value, ",") <= 2 && !strings.HasSuffix(value, ",") &&
		(!strings.Contains(value, " ") || cell.GroupedWithBlanks.MatchString(value))
}

// beats compares a candidate with the best of those before it. A header that agrees with
// the rows counts for more than anything that the cells hold.
func (c candidate) beats(best candidate) bool {
	switch {
	case c.known != best.known && min(c.known, best.known) == 0:
		return c.known > best.known
	case c.delimiter == ' ' && strings.HasSuffix(c.lastStart, string(best.delimiter)):
		return false // a blank follows each delimiter
	case c.topAgrees && !best.topAgrees && c.share >= best.share:
		return true
	case best.topAgrees && !c.topAgrees && best.share >= c.share:
		return false
	case c.delimiter == ',' && cmp.Or(cmp.Compare(c.share, best.share), cmp.Compare(c.width, best.width)) < 0:
		return false // decimal commas give numbers too
	case c.delimiter == ' ' && best.share >= c.share && c.known <= best.known && (c.topAgrees && c.topWords || c.leaves(best.delimiter)):
		return false // cells may hold blanks
	}
	return c.score() > best.score()+scoreMargin
}

// leaves reports whether another delimiter is left in cells that are not numbers.
func (c candidate) leaves(delimiter byte) bool {
	return slices.ContainsFunc(c.others, func(value string) bool { return strings.IndexByte(value, delimiter) >= 0 })
}

// score counts even rows twice as much as numbers.
func (c candidate) score() float64 { return c.share + c.numbers/2 }
