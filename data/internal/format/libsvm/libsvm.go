// Package libsvm reads lines of "label [qid:n] index:value ... [# comment]".
package libsvm

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
	"github.com/asmop-go/asmop/internal/limit"
	"github.com/asmop-go/asmop/internal/vec"
)

// Format is LIBSVM.
var Format = format.Format{Sniff: sniff, Read: read, Text: true}

func read(in *format.Input) (*table.Table, error) {
	selection, err := in.Select(table.Header{Names: []string{"qid"}, Width: 1, Indexed: true})
	if err != nil {
		return nil, err
	}
	labels := &table.Column{}
	t := &table.Table{Indexed: true, Apart: []*table.Column{labels}}
	f := parser{limits: in.Limits, qid: selection.Specs[0].Type != table.Skipped}
	if f.qid {
		t.Apart = append(t.Apart, &table.Column{Name: "qid"})
	}
	err = in.ParseLines(t, func() format.Parser { return f.parse })
	if slices.ContainsFunc(labels.Values, func(v float64) bool { return !math.IsNaN(v) }) {
		t.Target = labels
	}
	return t, err
}

type parser struct {
	limits limit.Limits
	qid    bool // whether that is wanted
}

func (f parser) parse(p *table.Batch, text []byte, line int) error {
	p.Reset(true, 0, 2)
	lowest, highest := int32(1), int32(-1)
	for ; len(text) > 0; line++ {
		var content []byte
		content, text, _ = bytes.Cut(text, []byte{'\n'})
		content, _, _ = bytes.Cut(content, []byte{'#'})
		if content = bytes.Trim(content, " \t\r\x1a"); len(content) == 0 {
			continue
		}
		low, high, err := f.parseRow(p, content, line)
		if err != nil {
			return fmt.Errorf("line %d: %w", line, err)
		}
		lowest, highest = min(lowest, low), max(highest, high)
	}
	p.First, p.Cols = int(lowest), max(0, int(highest-lowest+1))
	for k := range p.Columns {
		p.Columns[k] -= lowest
	}
	return nil
}

func isBlank(b byte) bool { return b == ' ' || b == '\t' || b == '\r' }

// token returns the text up to the next blank.
func token(text []byte) []byte {
	if end := slices.IndexFunc(text, isBlank); end >= 0 {
		return text[:end]
	}
	return text
}

func noteMissing(p *table.Batch, where string, line int) {
	if p.FirstMissing == "" {
		p.FirstMissing = fmt.Sprint(where, " ", line)
	}
}

// scanValue reads a number or NaN that ends at a blank, and returns what follows it.
func scanValue(p *table.Batch, text []byte, line int) (v float64, rest []byte, ok bool) {
	v, n := cell.ScanNumber(text, '.')
	if n == 0 || n < len(text) && !isBlank(text[n]) {
		if n = len(token(text)); n == 0 || !cell.IsMissing(string(text[:n])) || text[0] == '-' && n == 1 {
			return 0, nil, false
		}
		v = table.Missing
		noteMissing(p, "on line", line)
	}
	for n < len(text) && isBlank(text[n]) {
		n++
	}
	return v, text[n:], true
}

// parseRow returns the lowest and the highest index in the row.
func (f parser) parseRow(p *table.Batch, text []byte, line int) (low, high int32, err error) {
	label, group := table.Missing, table.Missing
	var ok bool
	if first := token(text); bytes.IndexByte(first, ':') >= 0 {
		noteMissing(p, "the label on line", line)
	} else if label, text, ok = scanValue(p, text, line); !ok {
		return 0, 0, fmt.Errorf("the label %.40q is not one finite number", first)
	}
	if rest, found := bytes.CutPrefix(text, []byte("qid:")); found {
		if group, text, ok = scanValue(p, rest, line); !ok {
			return 0, 0, fmt.Errorf("the qid %.40q is not a number", token(rest))
		}
	}
	if f.qid && math.IsNaN(group) {
		return 0, 0, errors.New("it has no qid, which --group asks for")
	}
	start, sorted := len(p.Columns), true
	low, high = math.MaxInt32, -1
	for len(text) > 0 {
		pair, index, n := text, uint64(0), 0
		for ; n < len(text) && text[n]-'0' < 10; n++ {
			index = min(10*index+uint64(text[n]-'0'), 1e18)
		}
		var v float64
		if ok = n > 0 && n < len(text) && text[n] == ':'; ok {
			v, text, ok = scanValue(p, text[n+1:], line)
		}
		if !ok {
			return 0, 0, fmt.Errorf("%.40q is not index:value, with a whole index and a finite value", token(pair))
		}
		if index > uint64(f.limits.Columns) {
			return 0, 0, fmt.Errorf("the index %s: %w", pair[:min(n, 40)], f.limits.CheckColumns(index))
		}
		j := int32(index)
		sorted, low, high = sorted && j > high, min(low, j), max(high, j)
		p.Columns, p.Values = append(p.Columns, j), append(p.Values, v)
	}
	if !sorted {
		if err := sortRow(p.Columns[start:], p.Values[start:]); err != nil {
			return 0, 0, err
		}
	}
	kept := start // an explicit zero counts towards the width, but is not stored
	for k := start; k < len(p.Values); k++ {
		if p.Values[k] != 0 {
			p.Columns[kept], p.Values[kept] = p.Columns[k], p.Values[k]
			kept++
		}
	}
	p.Columns, p.Values, p.Ends = p.Columns[:kept], p.Values[:kept], append(p.Ends, kept)
	p.Apart[0], p.Apart[1], p.Rows = append(p.Apart[0], label), append(p.Apart[1], group), p.Rows+1
	return low, high, nil
}

func sortRow(columns []int32, values []float64) error {
	order := vec.Range(len(columns))
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(columns[a], columns[b]) })
	oldColumns, oldValues := slices.Clone(columns), slices.Clone(values)
	for k, from := range order {
		if columns[k], values[k] = oldColumns[from], oldValues[from]; k > 0 && columns[k] == columns[k-1] {
			return fmt.Errorf("the index %d appears twice", columns[k])
		}
	}
	return nil
}
