package arff

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// missing is the mark for a missing value, which every attribute allows.
const missing = "?"

// An attribute is a column, as the header declares it.
type attribute struct {
	name string
	kind table.Declaration
	// omitted is its value in a sparse row that does not list it: 0 for a number, and the
	// first declared value for a nominal attribute.
	omitted []byte
	// nominal is the set of values that a nominal attribute may take. It is nil for other types.
	nominal map[string]bool
}

// readHeader consumes the lines up to and including @data. It also returns the text of the
// first rows, as a sample, but leaves them in the input.
func readHeader(in *format.Input) (attributes []attribute, rows []byte, err error) {
	for {
		text, number, err := in.Lines.Next(nil)
		if err != nil {
			return nil, nil, err
		}
		if len(text) == 0 {
			return nil, nil, errors.New("its ARFF header has no line @data; is the file truncated?")
		}
		for ; len(text) > 0; number++ {
			var s scanner
			s.rest, text, _ = bytes.Cut(text, []byte{'\n'})
			if s.done() {
				continue
			}
			switch keyword := s.keyword(); keyword {
			case "@relation":
			case "@attribute":
				a, err := parseAttribute(&s)
				if err != nil {
					return nil, nil, fmt.Errorf("line %d, attribute %q: %w", number, a.name, err)
				}
				attributes = append(attributes, a)
				if err := in.Budget().CheckHeader(len(attributes), 0); err != nil {
					return nil, nil, err
				}
			case "@data":
				if attributes == nil || !s.done() {
					return nil, nil, fmt.Errorf("line %d: @data must follow the attributes, on a line of its own", number)
				}
				in.Lines.Unread(text)
				return attributes, text, nil
			default:
				return nil, nil, fmt.Errorf("line %d starts with %.40q, where an ARFF header has @attribute or @data", number, keyword)
			}
		}
	}
}

// parseAttribute reads what follows @attribute. The result has its name even after an error.
func parseAttribute(s *scanner) (attribute, error) {
	name, err := s.text(wordEnds)
	a := attribute{name: cell.Decode(name), kind: table.Strings}
	if err != nil {
		return a, err
	}
	if s.accept('{') {
		return a, a.parseNominal(s)
	}
	switch kind := s.keyword(); kind {
	case "numeric", "real", "integer":
		a.kind = table.Numbers
		a.omitted = []byte("0")
	case "date":
		a.kind = table.Quoted // its pattern may be ISO's, or a time of day, or any other
	case "string":
	case "relational":
		return a, errors.New("it is relational; flatten the file with Weka's MultiInstanceToPropositional filter")
	default:
		return a, fmt.Errorf("its type %.40q is not numeric, string, date or a list in braces; a name with blanks needs quotes", kind)
	}
	return a, nil
}

// parseNominal reads a list of values, after its opening brace.
func (a *attribute) parseNominal(s *scanner) error {
	a.kind = table.Categories
	a.nominal = map[string]bool{missing: true}
	for first := true; !s.accept('}'); first = false {
		if s.done() || s.rest[0] == '{' {
			return errors.New("its list of values does not close on this line")
		}
		value, err := s.text(valueEnds)
		if err != nil {
			return err
		}
		a.nominal[cell.Decode(value)] = true
		if first {
			a.omitted = bytes.Clone(value)
		}
		s.accept(',')
	}
	// ARFF has no other way to declare booleans.
	if cell.InferKind(slices.Collect(maps.Keys(a.nominal))) == cell.Boolean {
		a.kind = table.Booleans
	}
	return nil
}

// allows reports whether the attribute may take a value. Only a nominal one refuses any. The
// raw bytes are looked up first, which spares most values from being decoded.
func (a *attribute) allows(value []byte) bool {
	return a.nominal == nil || a.nominal[string(value)] || a.nominal[cell.Decode(value)]
}
