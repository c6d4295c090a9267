// Package libsvm reads lines of "label [qid:n] index:value ... [# comment]".
package libsvm

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/sys/limit"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// Format is LIBSVM.
var Format = format.Format{Sniff: sniff, Read: read, Text: true}

func read(in *format.Input) (*table.Table, error) {
	// The only column that has a name, and so can be given a role, is qid.
	selection, err := in.Select(table.Header{Names: []string{"qid"}, Width: 1, Indexed: true})
	if err != nil {
		return nil, err
	}
	labels := &table.Column{}
	t := &table.Table{Indexed: true, Apart: []*table.Column{labels}, Target: labels}
	p := parser{limits: in.Limits, needsQID: selection.Specs[0].Type != table.Skipped}
	if p.needsQID {
		t.Apart = append(t.Apart, &table.Column{Name: "qid"})
	}
	err = in.ParseLines(t, func() format.Parser { return p.parse })
	if !slices.ContainsFunc(labels.Values, func(v float64) bool { return !math.IsNaN(v) }) {
		t.Target = nil // a file in which no row has a label has no labels, rather than missing ones
	}
	return t, err
}

// A parser turns chunks of text into sparse rows. It has no state, so threads share it.
type parser struct {
	limits   limit.Limits
	needsQID bool // every row must have a qid, because that column is used
}

// The columns that a batch holds apart from the features.
const (
	labelColumn = iota
	qidColumn
	apartColumns
)

// parse is a [format.Parser].
func (p parser) parse(batch *table.Batch, text []byte, line int) error {
	batch.Reset(true, 0, apartColumns)
	lowest, highest := int32(1), int32(-1) // indices start at 1, unless a row has an index 0
	for ; len(text) > 0; line++ {
		var content []byte
		content, text, _ = bytes.Cut(text, []byte{'\n'})
		content, _, _ = bytes.Cut(content, []byte{'#'})
		content = bytes.TrimFunc(content, isPadding)
		if len(content) == 0 {
			continue
		}
		low, high, err := p.parseRow(batch, content, line)
		if err != nil {
			return fmt.Errorf("line %d: %w", line, err)
		}
		lowest, highest = min(lowest, low), max(highest, high)
	}
	batch.First = int(lowest)
	batch.Cols = max(0, int(highest-lowest+1))
	for k := range batch.Columns {
		batch.Columns[k] -= lowest
	}
	return nil
}

// parseRow appends a row to the batch, and returns its lowest and its highest index. An
// explicit zero counts towards those, but is not stored.
func (p parser) parseRow(batch *table.Batch, text []byte, line int) (low, high int32, err error) {
	label, qid, text, err := p.parseLabelAndQID(batch, text, line)
	if err != nil {
		return 0, 0, err
	}
	start := len(batch.Columns)
	sorted := true
	low, high = math.MaxInt32, -1
	for len(text) > 0 {
		index, digits := scanIndex(text)
		if digits == 0 || digits == len(text) || text[digits] != ':' {
			return 0, 0, badPair(text)
		}
		v, rest, ok := scanValue(batch, text[digits+1:], line)
		if !ok {
			return 0, 0, badPair(text)
		}
		if index > uint64(p.limits.Columns) {
			return 0, 0, fmt.Errorf("the index %.40s: %w", text[:digits], p.limits.CheckColumns(index))
		}
		j := int32(index)
		sorted = sorted && j > high
		low, high = min(low, j), max(high, j)
		batch.Columns = append(batch.Columns, j)
		batch.Values = append(batch.Values, v)
		text = rest
	}
	if !sorted {
		if err := sortRow(batch.Columns[start:], batch.Values[start:]); err != nil {
			return 0, 0, err
		}
	}
	dropZeros(batch, start)
	batch.Ends = append(batch.Ends, len(batch.Values))
	batch.Apart[labelColumn] = append(batch.Apart[labelColumn], label)
	batch.Apart[qidColumn] = append(batch.Apart[qidColumn], qid)
	batch.Rows++
	return low, high, nil
}

// parseLabelAndQID reads what comes before a row's pairs, and returns the rest of the row.
// A label or a qid that is absent is NaN.
func (p parser) parseLabelAndQID(batch *table.Batch, text []byte, line int) (label, qid float64, rest []byte, err error) {
	label, qid = table.Missing, table.Missing
	var ok bool
	if first := token(text); bytes.IndexByte(first, ':') >= 0 {
		noteMissing(batch, "the label on line", line)
	} else {
		label, text, ok = scanValue(batch, text, line)
		if !ok {
			return 0, 0, nil, fmt.Errorf("the label %.40q is not one finite number", first)
		}
	}
	if value, found := bytes.CutPrefix(text, []byte("qid:")); found {
		qid, text, ok = scanValue(batch, value, line)
		if !ok {
			return 0, 0, nil, fmt.Errorf("the qid %.40q is not a number", token(value))
		}
	}
	if p.needsQID && math.IsNaN(qid) {
		return 0, 0, nil, errors.New("it has no qid, which --group asks for")
	}
	return label, qid, text, nil
}

func badPair(text []byte) error {
	return fmt.Errorf("%.40q is not index:value, with a whole index and a finite value", token(text))
}

func isBlank(b byte) bool { return b == ' ' || b == '\t' || b == '\r' }

// isPadding reports whether r may surround a row. DOS programs end a file with \x1a.
func isPadding(r rune) bool { return r == ' ' || r == '\t' || r == '\r' || r == '\x1a' }

// token returns the text up to the next blank.
func token(text []byte) []byte {
	if end := slices.IndexFunc(text, isBlank); end >= 0 {
		return text[:end]
	}
	return text
}

// noteMissing records where the batch's first missing value is, for a later message.
func noteMissing(batch *table.Batch, where string, line int) {
	if batch.FirstMissing == "" {
		batch.FirstMissing = fmt.Sprint(where, " ", line)
	}
}

// scanIndex reads the digits at the start of text, and returns their value and their number.
func scanIndex(text []byte) (index uint64, digits int) {
	const ceiling = 1e18 // above any limit on columns, and small enough that the sum cannot overflow
	if len(text) >= 8 {
		index, digits = cell.LeadingDigits(binary.LittleEndian.Uint64(text))
	}
	for ; digits < len(text) && text[digits]-'0' < 10; digits++ {
		index = min(10*index+uint64(text[digits]-'0'), ceiling)
	}
	return index, digits
}

// scanValue reads one token, which must be a number or a mark for a missing value such as
// "nan". It returns the text from the next token on.
func scanValue(batch *table.Batch, text []byte, line int) (v float64, rest []byte, ok bool) {
	v, n := cell.ScanNumber(text, '.')
	if n == 0 || n < len(text) && !isBlank(text[n]) {
		// In a table "-" marks a missing value. Here it is more likely a number cut short.
		word := string(token(text))
		if word == "" || word == "-" || !cell.IsMissing(word) {
			return 0, nil, false
		}
		v, n = table.Missing, len(word)
		noteMissing(batch, "on line", line)
	}
	for n < len(text) && isBlank(text[n]) {
		n++
	}
	return v, text[n:], true
}

// dropZeros removes the zeros among the batch's values, from start on.
func dropZeros(batch *table.Batch, start int) {
	kept := start
	for k := start; k < len(batch.Values); k++ {
		if batch.Values[k] != 0 {
			batch.Columns[kept], batch.Values[kept] = batch.Columns[k], batch.Values[k]
			kept++
		}
	}
	batch.Columns, batch.Values = batch.Columns[:kept], batch.Values[:kept]
}

// sortRow sorts a row's pairs by index, and fails if an index is repeated.
func sortRow(columns []int32, values []float64) error {
	order := vec.Range(len(columns))
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(columns[a], columns[b]) })
	oldColumns, oldValues := slices.Clone(columns), slices.Clone(values)
	for k, from := range order {
		columns[k], values[k] = oldColumns[from], oldValues[from]
		if k > 0 && columns[k] == columns[k-1] {
			return fmt.Errorf("the index %d appears twice", columns[k])
		}
	}
	return nil
}
