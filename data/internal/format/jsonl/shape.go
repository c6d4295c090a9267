package jsonl

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
	"github.com/asmop-go/asmop/internal/limit"
)

// A column's type is judged from its first sampleRows values, or from fewer if all the
// columns' would be over sampleCells.
const (
	sampleRows  = 200
	sampleCells = 1_000_000
)

// A jsonShape is the fields that the first rows have, in order of appearance. As
// a sink, it learns them.
type jsonShape struct {
	limits      limit.Limits
	fields      []*jsonField
	byKey       map[string]*jsonField
	rows, width int
}

type jsonField struct {
	key    string
	place  int // among the fields
	length int // of the longest array; 0 for a single value
	column int // the first
}

func (s *jsonShape) beginRow(int)  { s.rows++ }
func (s *jsonShape) endRow() error { return nil }

func (s *jsonShape) value(key []byte, index int, _ jsonValue) error {
	f := s.byKey[string(key)]
	if f == nil {
		f = &jsonField{key: string(key), place: len(s.fields)}
		s.fields, s.byKey[f.key], s.width = append(s.fields, f), f, s.width+1
	}
	s.width, f.length = s.width+max(0, index-max(1, f.length)), max(f.length, index)
	if err := s.limits.CheckColumns(uint64(s.width)); err != nil {
		return fmt.Errorf("up to the field %.60q, %w", key, err)
	}
	return nil
}

// find returns the field with a key, or nil. It is usually the one after the last.
func (s *jsonShape) find(key []byte, last *jsonField) *jsonField {
	if last != nil && last.place+1 < len(s.fields) && s.fields[last.place+1].key == string(key) {
		return s.fields[last.place+1]
	}
	return s.byKey[string(key)]
}

// layOut gives the fields their columns, and returns the columns' names, such as age or features[3].
func (s *jsonShape) layOut() []string {
	names := make([]string, 0, s.width)
	for _, f := range s.fields {
		if f.column = len(names); f.length == 0 {
			names = append(names, f.key)
		}
		for k := range f.length {
			names = append(names, f.key+"["+strconv.Itoa(k+1)+"]")
		}
	}
	return names
}

// A sampler is the sink that fills a header's sample. A sample row is no row of the
// file: each column just lists its own first values.
type sampler struct {
	table.Header
	shape  *jsonShape
	counts []int32 // of each column's values in the sample
}

func (s *sampler) beginRow(int)  {}
func (s *sampler) endRow() error { return nil }

func (s *sampler) value(key []byte, index int, v jsonValue) error {
	j := s.shape.byKey[string(key)].column + max(1, index) - 1
	i := int(s.counts[j])
	if i >= min(sampleRows, 1+sampleCells/s.Width) {
		return nil
	}
	if i == len(s.Sample) {
		s.Sample = append(s.Sample, make([]string, s.Width))
	}
	s.Sample[i][j] = cell.Decode(v.cell())
	s.counts[j]++
	if v.isNumber {
		s.Declared[j] = table.Undeclared
	}
	return nil
}

// learnShape goes over the first rows twice, so that it keeps no value until it knows
// that the columns are within the limit.
func learnShape(text []byte, line int, limits limit.Limits) (*jsonShape, table.Header, error) {
	shape := &jsonShape{limits: limits, byKey: map[string]*jsonField{}}
	if err := walkJSON(text, line, shape); err != nil {
		return nil, table.Header{}, err
	}
	header := table.Header{Names: shape.layOut(), Width: shape.width, Declared: slices.Repeat([]table.Declaration{table.Quoted}, shape.width), Open: true}
	s := sampler{Header: header, shape: shape, counts: make([]int32, shape.width)}
	err := walkJSON(text, line, &s)
	return shape, s.Header, err
}
