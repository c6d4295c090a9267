package arff

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
)

type attribute struct {
	name string
	kind table.Declaration
	// zero is its value in a sparse row that leaves it out.
	zero []byte
	// nominal holds the values that it may take, if they are declared.
	nominal map[string]bool
}

// readHeader reads the lines up to @data. It returns the start of the rows, and leaves them unread.
func readHeader(in *format.Input) (attributes []attribute, rows []byte, err error) {
	for {
		text, number, err := in.Lines.Next(nil)
		if err != nil {
			return nil, nil, err
		} else if len(text) == 0 {
			return nil, nil, errors.New("its ARFF header has no line @data; is the file truncated?")
		}
		for ; len(text) > 0; number++ {
			var s scanner
			if s.rest, text, _ = bytes.Cut(text, []byte{'\n'}); s.done() {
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
				if err := in.Limits.CheckColumns(uint64(len(attributes))); err != nil {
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
		a.kind, a.zero = table.Numbers, []byte("0")
	case "string", "date":
	case "relational":
		return a, errors.New("it is relational; flatten the file with Weka's MultiInstanceToPropositional filter")
	default:
		return a, fmt.Errorf("its type %.40q is not numeric, string, date or a list in braces; a name with blanks needs quotes", kind)
	}
	return a, nil
}

func (a *attribute) parseNominal(s *scanner) error {
	a.kind, a.nominal = table.Categories, map[string]bool{missing: true}
	for first := true; !s.accept('}'); first = false {
		if s.done() || s.rest[0] == '{' {
			return errors.New("its list of values does not close on this line")
		}
		value, err := s.text(valueEnds)
		if err != nil {
			return err
		}
		if a.nominal[cell.Decode(value)] = true; first {
			a.zero = bytes.Clone(value)
		}
		s.accept(',')
	}
	return nil
}

// allows reports whether a value is among those declared, if any are.
func (a *attribute) allows(value []byte) bool {
	return a.nominal == nil || a.nominal[string(value)] || a.nominal[cell.Decode(value)]
}
