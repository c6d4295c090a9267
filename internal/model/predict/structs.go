package predict

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"unsafe"

	"github.com/asmop-go/asmop/internal/model/gostruct"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// A Binding scores the structs of one type. Goroutines may share it.
type Binding struct {
	scorer  *Scorer
	sources []source     // one for each of the model's columns
	slices  []boundSlice // those whose lengths must be checked in each struct
}

// A source is the place in a struct of a column's value.
type source struct {
	column  *column
	field   *gostruct.Field
	element int // from 0, if the field is a vector
}

// A boundSlice is a field that is a slice, and the length that the model needs.
type boundSlice struct {
	field  *gostruct.Field
	length int
}

// Bind finds each of the model's columns among the fields of a struct type, by the rules of a record.
func (s *Scorer) Bind(t reflect.Type) (*Binding, error) {
	fields, err := gostruct.Fields(t)
	if err != nil {
		return nil, err
	}
	b := &Binding{scorer: s}
	offered, err := b.sourcesByName(fields)
	if err != nil {
		return nil, fmt.Errorf("%v: %w", t, err)
	}
	names := make(map[string]string, len(offered)) // a record in which each value is its own name
	for name := range offered {
		names[name] = name
	}
	columns := s.columns()
	for k := range columns {
		c := &columns[k]
		name, found := s.find(names, c)
		if !found {
			return nil, fmt.Errorf("%v lacks the model's column %q; its own are %s", t, c.name, cell.List(gostruct.Names(fields)))
		}
		from := offered[name]
		from.column = c
		if !s.acceptsField(c, from.field) {
			return nil, fmt.Errorf("%v: the field %s holds %s, but the model was fitted on %s in column %q",
				t, from.field.GoName, from.field.Kind.Plural(), c.kind().Plural(), c.name)
		}
		b.sources = append(b.sources, from)
	}
	return b, nil
}

// sourcesByName returns the sources that some fields have, by the names of their columns. It sets b.slices.
func (b *Binding) sourcesByName(fields []gostruct.Field) (map[string]source, error) {
	s := b.scorer
	vectors := 0
	for _, f := range fields {
		if f.IsVector {
			vectors++
		}
	}
	offered := map[string]source{}
	for i := range fields {
		f := &fields[i]
		if !f.IsVector {
			offered[f.Name] = source{field: f}
			continue
		}
		elements, length := s.elementsOf(f.Name, vectors == 1)
		switch {
		case length == 0:
		case f.IsSlice:
			b.slices = append(b.slices, boundSlice{field: f, length: length})
		case f.ArrayLength != length:
			return nil, lengthError(f, f.ArrayLength, length)
		}
		for name, element := range elements {
			offered[name] = source{field: f, element: element}
		}
	}
	return offered, nil
}

// elementsOf returns the places from 0 in a struct's vector of the columns that the model takes from it,
// and the length that it must have, or 0. A struct's only vector gives all the columns of a model
// without names.
func (s *Scorer) elementsOf(vector string, isOnly bool) (elements map[string]int, length int) {
	elements = map[string]int{}
	if s.schemaNames == nil && isOnly {
		for k, c := range s.columns() {
			elements[c.name] = k
		}
		return elements, len(s.columns())
	}
	spelling := ""
	for _, c := range s.listed {
		own, _, ok := cell.SplitElement(c.name)
		if ok && (own == vector || spelling == "" && strings.EqualFold(own, vector)) {
			spelling = own
		}
	}
	for _, c := range s.listed {
		if own, place, ok := cell.SplitElement(c.name); ok && own == spelling && place > 0 {
			elements[cell.ElementName(vector, place)] = place - 1
			length = max(length, place, s.vectors[own]) // a model of versions 1 to 3 has no vectors
		}
	}
	return elements, length
}

func lengthError(f *gostruct.Field, got, want int) error {
	return fmt.Errorf("the field %s has %d values, but the model was fitted on lists of %d", f.GoName, got, want)
}

// kind returns the column's kind, also if the model was saved without kinds.
func (c *column) kind() cell.Kind {
	switch {
	case c.levels != nil:
		return cell.Text
	case c.measure.Kind == cell.Unstated:
		return cell.Number
	}
	return c.measure.Kind
}

// acceptsField reports whether a field can give a column its values. A string can give any, since it is read
// as a record's cell is. Other fields give levels only if some level is written as they are.
func (s *Scorer) acceptsField(c *column, f *gostruct.Field) bool {
	if f.Kind == cell.Text || f.Kind.Converts(c.kind()) {
		return true
	}
	for j := range c.levelCount {
		level := strings.TrimPrefix(s.names.At(c.feature+j), c.name+"=")
		if cell.KindOf(level) == f.Kind {
			return true
		}
	}
	return false
}

// Score scores the struct at an address, which must be of the binding's type.
func (b *Binding) Score(sum *Sum, row unsafe.Pointer) error {
	for _, bound := range b.slices {
		if n, present := bound.field.Length(row); present && n != bound.length {
			return lengthError(bound.field, n, bound.length)
		}
	}
	b.scorer.begin(sum)
	for _, from := range b.sources {
		if err := b.scorer.addValue(sum, from.column, from.field.Value(row, from.element)); err != nil {
			return err
		}
	}
	if !Finite(sum.Scores) {
		return errors.New("the score overflows: the struct's numbers are too large")
	}
	return nil
}

// addValue adds the value of a struct's field.
func (s *Scorer) addValue(sum *Sum, c *column, v gostruct.Value) error {
	if text, ok := v.String(); ok {
		return s.addText(sum, c, text)
	}
	if c.levels != nil {
		text := v.AppendText(make([]byte, 0, gostruct.UsualText))
		s.addLevel(sum, c, unsafe.String(unsafe.SliceData(text), len(text)))
		return nil
	}
	number := v.Number()
	switch {
	case math.IsNaN(number):
		return s.addMean(sum, c)
	case math.IsInf(number, 0):
		return notFiniteError(c.name, number)
	case c.measure.Kind == cell.Boolean && number != 0 && number != 1:
		return c.kindError(cell.FormatNumber(number))
	}
	s.add(sum, c.feature, number)
	return nil
}
