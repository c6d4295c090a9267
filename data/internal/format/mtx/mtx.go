// Package mtx reads Matrix Market files.
package mtx

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
)

// Format is Matrix Market.
var Format = format.Format{
	Sniff: func(in *format.Input) bool { return bytes.HasPrefix(in.Head, []byte("%%MatrixMarket")) },
	Read:  read, Text: true,
}

// mirrors gives the factor between an entry and its transpose, which the file leaves out.
var mirrors = map[string]float64{"general": 0, "symmetric": 1, "skew-symmetric": -1}

type parser struct {
	*format.Input
	dense, pattern bool
	mirror         float64

	matrix     *format.Sparse // nil before the line of sizes
	rows, left float64
	i, j       float64 // the next entry of a dense file, which goes down the columns
}

func read(in *format.Input) (*table.Table, error) {
	banner, _, _ := bytes.Cut(in.Head, []byte{'\n'})
	p := parser{Input: in}
	if !p.parseBanner(strings.Fields(strings.ToLower(string(banner)))) {
		return nil, fmt.Errorf("the Matrix Market file is not a real matrix: %.80q", banner)
	}
	var text []byte
	var numbers []float64
	for {
		var number int
		var err error
		if text, number, err = in.Lines.Next(text); err != nil {
			return nil, err
		} else if len(text) == 0 {
			break
		}
		for line := range bytes.Lines(text) {
			if numbers, err = parseNumbers(numbers[:0], line); err == nil && len(numbers) > 0 {
				err = p.take(numbers)
			}
			if err != nil {
				return nil, fmt.Errorf("line %d: %w", number, err)
			}
			number++
		}
	}
	if p.matrix == nil {
		return nil, errors.New("it is truncated before the sizes of its matrix")
	} else if p.left > 0 {
		return nil, fmt.Errorf("it is truncated: the last %.0f entries of its matrix are absent", p.left)
	}
	return p.matrix.Table()
}

func (p *parser) parseBanner(words []string) (ok bool) {
	if len(words) != 5 || words[1] != "matrix" {
		return false
	}
	p.dense, p.pattern = words[2] == "array", words[3] == "pattern"
	p.mirror, ok = mirrors[words[4]]
	return ok && words[3] != "complex" && (words[2] == "coordinate" || p.dense && !p.pattern)
}

func parseNumbers(numbers []float64, line []byte) ([]float64, error) {
	line, _, _ = bytes.Cut(line, []byte{'%'})
	for field := range bytes.FieldsSeq(line) {
		v, err := strconv.ParseFloat(string(field), 64)
		if err != nil {
			return nil, fmt.Errorf("%.40q is not a number", field)
		}
		numbers = append(numbers, v)
	}
	return numbers, nil
}

// take reads a line's numbers: the sizes, or an entry.
func (p *parser) take(numbers []float64) error {
	if p.matrix == nil {
		return p.takeSizes(numbers)
	}
	if p.left--; p.left < 0 {
		return errors.New("it has more entries than its sizes announce")
	}
	var i, j, v float64
	switch {
	case p.dense && len(numbers) == 1:
		i, j, v = p.i, p.j, numbers[0]
		if p.i++; p.i == p.rows {
			p.startColumn(j + 1)
		}
	case p.pattern && len(numbers) == 2:
		i, j, v = numbers[0]-1, numbers[1]-1, 1
	case !p.dense && !p.pattern && len(numbers) == 3:
		i, j, v = numbers[0]-1, numbers[1]-1, numbers[2]
	default:
		return fmt.Errorf("%d numbers are not an entry of this matrix", len(numbers))
	}
	if err := p.matrix.Add(i, j, v); err != nil || p.mirror == 0 || i == j {
		return err
	}
	return p.matrix.Add(j, i, p.mirror*v)
}

func (p *parser) takeSizes(sizes []float64) (err error) {
	const largest = 1 << 53
	if p.dense && len(sizes) == 2 { // a mirrored matrix has a triangle, with or without its diagonal
		if sizes = append(sizes, sizes[0]*sizes[1]); p.mirror != 0 {
			sizes[2] = (sizes[2] + p.mirror*sizes[0]) / 2
		}
	}
	if len(sizes) != 3 || slices.ContainsFunc(sizes, func(n float64) bool { return !(n >= 0 && n < largest) || n != float64(int64(n)) }) {
		return errors.New("it does not give the sizes of a matrix")
	}
	p.rows, p.left = sizes[0], sizes[2]
	p.startColumn(0)
	p.matrix, err = format.NewSparse(uint64(sizes[0]), uint64(sizes[1]), 0, p.Limits)
	return err
}

func (p *parser) startColumn(j float64) {
	switch p.j = j; {
	case p.mirror == 0:
		p.i = 0
	case p.mirror > 0:
		p.i = j
	default:
		p.i = j + 1
	}
}
