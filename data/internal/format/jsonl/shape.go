package jsonl

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/sys/limit"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// A column's type is judged from its first sampleRows values, or from fewer if the
// sample would otherwise hold more than sampleCells.
const (
	sampleRows  = 200
	sampleCells = 1_000_000
)

// A jsonShape lists the fields that the first rows have, in order of appearance. It
// learns them by being the sink for those rows.
type jsonShape struct {
	budget limit.Budget
	fields []*jsonField
	byKey  map[string]*jsonField
	rows   int // that it was learnt from
	width  int // in columns
	// nameBytes is the length of the keys of arrays, which each of their columns repeats in its name.
	nameBytes float64
}

// A jsonField is one key of the objects. It has one column, or one for each element of its array.
type jsonField struct {
	key    string
	place  int // among the fields
	length int // of the longest array; 0 for a single value
	column int // the first of its columns
}

// columnOf returns the column of the value with an index, as a [sink] gets it.
func (f *jsonField) columnOf(index int) int { return f.column + max(1, index) - 1 }

func (s *jsonShape) beginRow(int)  { s.rows++ }
func (s *jsonShape) endRow() error { return nil }

func (s *jsonShape) value(key []byte, index int, _ jsonValue) error {
	f := s.byKey[string(key)]
	if f == nil {
		f = &jsonField{key: string(key), place: len(s.fields)}
		s.fields = append(s.fields, f)
		s.byKey[f.key] = f
		s.width++
	}
	if index > f.length {
		s.width += index - max(1, f.length)
		s.nameBytes += float64(index-f.length) * float64(len(key))
		f.length = index
	}
	if err := s.budget.CheckHeader(s.width, s.nameBytes); err != nil {
		return fmt.Errorf("up to the field %.60q, %w", key, err)
	}
	return nil
}

// find returns the field with a key, or nil. previous is the field before it in the row, or
// nil. Rows nearly always list their fields in one order, which spares the look-up.
func (s *jsonShape) find(key []byte, previous *jsonField) *jsonField {
	next := 0
	if previous != nil {
		next = previous.place + 1
	}
	if next < len(s.fields) && s.fields[next].key == string(key) {
		return s.fields[next]
	}
	return s.byKey[string(key)]
}

// layOut gives the fields their columns, and returns the columns' names, such as age or features[3].
func (s *jsonShape) layOut() []string {
	names := make([]string, 0, s.width)
	for _, f := range s.fields {
		f.column = len(names)
		if f.length == 0 {
			names = append(names, f.key)
		}
		for k := range f.length {
			names = append(names, f.key+"["+strconv.Itoa(k+1)+"]")
		}
	}
	return names
}

// A sampler is the sink that fills a header's sample. Each column lists its own first values,
// so a row of the sample need not be a row of the file.
type sampler struct {
	table.Header
	shape  *jsonShape
	counts []int32 // of each column's values in the sample
}

func (s *sampler) beginRow(int)  {}
func (s *sampler) endRow() error { return nil }

func (s *sampler) value(key []byte, index int, v jsonValue) error {
	j := s.shape.byKey[string(key)].columnOf(index)
	i := int(s.counts[j])
	if i >= min(sampleRows, 1+sampleCells/s.Width) {
		return nil
	}
	if i == len(s.Sample) {
		s.Sample = append(s.Sample, make([]string, s.Width))
	}
	s.Sample[i][j] = cell.Decode(v.cell())
	s.counts[j]++
	if v.isNumber() {
		s.Declared[j] = table.Undeclared
	}
	return nil
}

// learnShape returns the fields of a file's first rows, and the header that describes them.
// It reads the rows twice, so that it stores no value until it knows that the number of
// columns is within the limit.
func learnShape(text []byte, line int, budget limit.Budget) (*jsonShape, table.Header, error) {
	shape := &jsonShape{budget: budget, byKey: map[string]*jsonField{}}
	if err := walkFallback(text, line, nil, shape); err != nil {
		return nil, table.Header{}, err
	}
	header := table.Header{
		Names: shape.layOut(),
		Width: shape.width,
		// A column counts as quoted until the sampler meets a number in it.
		Declared: slices.Repeat([]table.Declaration{table.Quoted}, shape.width),
		Open:     true,
	}
	s := sampler{Header: header, shape: shape, counts: make([]int32, shape.width)}
	err := walkFallback(text, line, nil, &s)
	return shape, s.Header, err
}
