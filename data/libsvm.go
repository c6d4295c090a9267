package data

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// isLIBSVM reports whether the sample's lines go on as index:value. expected
// settles a sample that holds nothing but labels.
func isLIBSVM(sample []byte, expected bool) bool {
	pairs, others := 0, 0
	for line := range bytes.Lines(sample) {
		line, _, _ = bytes.Cut(line[:min(len(line), 200)], []byte{'#'})
		fields := bytes.Fields(line)
		if len(fields) < 2 && !bytes.ContainsAny(line, ":,;") {
			continue
		}
		index, value, found := bytes.Cut(fields[min(1, len(fields)-1)], []byte{':'})
		_, notNumber := strconv.ParseFloat(string(index), 64)
		if found && (notNumber == nil || string(index) == "qid") && !bytes.ContainsAny(value, ":,;") {
			pairs++
		} else {
			others++
		}
		if pairs+others == 100 {
			break
		}
	}
	return pairs > others || expected && others == 0
}

// readLIBSVM reads lines of "label [qid:n] index:value ... [# comment]".
func (f *frame) readLIBSVM(c *chunker) error {
	if f.Label != "" || len(f.Text) > 0 {
		return errors.New("a LIBSVM file has its own label and only numbers, so --label and --text do not apply")
	}
	if f.groupName, f.dropped = f.Group, f.Drop; f.Group == "" && f.Schema != nil {
		f.groupName = f.Schema.Group
	}
	for _, name := range append([]string{f.groupName}, f.Drop...) {
		if n, err := strconv.Atoi(name); name != "" && name != "qid" && (err != nil || n < 0 || strconv.Itoa(n) != name) {
			return fmt.Errorf("%q is no feature index; a LIBSVM file's columns are numbers as written, or qid", name)
		}
	}
	if f.labels = (&Column{}); f.groupName == "qid" {
		f.groups = &Column{}
	}
	if err := f.parseAll(c, func() parser { return f.parseLIBSVM }); err != nil {
		return err
	}
	if !slices.ContainsFunc(f.labels.Values, func(v float64) bool { return !math.IsNaN(v) }) {
		f.labels = nil
	}
	if index, err := strconv.Atoi(f.groupName); err == nil {
		return f.takeColumns(-1, index, nil)
	}
	return nil
}

func (f *frame) parseLIBSVM(p *piece, text []byte, line int) error {
	p.reset(true, 0)
	lowest, highest := int32(1), int32(-1)
	for ; len(text) > 0; line++ {
		var content []byte
		content, text, _ = bytes.Cut(text, []byte{'\n'})
		content, _, _ = bytes.Cut(content, []byte{'#'})
		if content = bytes.Trim(content, " \t\r\x1a"); len(content) == 0 {
			continue
		}
		low, high, err := f.parseLIBSVMRow(p, content, line)
		if err != nil {
			return fmt.Errorf("line %d: %w", line, err)
		}
		lowest, highest = min(lowest, low), max(highest, high)
	}
	p.first, p.cols = int(lowest), max(0, int(highest-lowest+1))
	for k := range p.columns {
		p.columns[k] -= lowest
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

func (p *piece) noteMissing(where string, line int) {
	if p.firstMissing == "" {
		p.firstMissing = fmt.Sprint(where, " ", line)
	}
}

// scanValue reads a number or NaN that ends at a blank, and returns what follows it.
func scanValue(p *piece, text []byte, line int) (v float64, rest []byte, ok bool) {
	v, n := scanNumber(text, '.')
	if n == 0 || n < len(text) && !isBlank(text[n]) {
		if n = len(token(text)); n == 0 || !isMissing(string(text[:n])) || text[0] == '-' && n == 1 {
			return 0, nil, false
		}
		v = missingNumber
		p.noteMissing("on line", line)
	}
	for n < len(text) && isBlank(text[n]) {
		n++
	}
	return v, text[n:], true
}

// parseLIBSVMRow returns the lowest and the highest index in the row.
func (f *frame) parseLIBSVMRow(p *piece, text []byte, line int) (low, high int32, err error) {
	label, group := missingNumber, missingNumber
	var ok bool
	if first := token(text); bytes.IndexByte(first, ':') >= 0 {
		p.noteMissing("the label on line", line)
	} else if label, text, ok = scanValue(p, text, line); !ok {
		return 0, 0, fmt.Errorf("the label %.40q is not one finite number", first)
	}
	if rest, found := bytes.CutPrefix(text, []byte("qid:")); found {
		if group, text, ok = scanValue(p, rest, line); !ok {
			return 0, 0, fmt.Errorf("the qid %.40q is not a number", token(rest))
		}
	}
	if f.groupName == "qid" && math.IsNaN(group) {
		return 0, 0, errors.New("it has no qid, which --group asks for")
	}
	start, sorted := len(p.columns), true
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
		if index > uint64(f.Limits.Columns) {
			return 0, 0, fmt.Errorf("the index %s: %w", pair[:min(n, 40)], f.Limits.checkColumns(index))
		}
		j := int32(index)
		sorted, low, high = sorted && j > high, min(low, j), max(high, j)
		p.columns, p.values = append(p.columns, j), append(p.values, v)
	}
	if !sorted {
		if err := sortRow(p.columns[start:], p.values[start:]); err != nil {
			return 0, 0, err
		}
	}
	kept := start // an explicit zero counts towards the width, but is not stored
	for k := start; k < len(p.values); k++ {
		if p.values[k] != 0 {
			p.columns[kept], p.values[kept] = p.columns[k], p.values[k]
			kept++
		}
	}
	p.columns, p.values, p.ends = p.columns[:kept], p.values[:kept], append(p.ends, kept)
	p.labels, p.groups, p.rows = append(p.labels, label), append(p.groups, group), p.rows+1
	return low, high, nil
}

func sortRow(columns []int32, values []float64) error {
	order := count(len(columns))
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(columns[a], columns[b]) })
	oldColumns, oldValues := slices.Clone(columns), slices.Clone(values)
	for k, from := range order {
		if columns[k], values[k] = oldColumns[from], oldValues[from]; k > 0 && columns[k] == columns[k-1] {
			return fmt.Errorf("the index %d appears twice", columns[k])
		}
	}
	return nil
}
