package predict

import (
	"errors"
	"fmt"
	"strings"

	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// This file scores a record: a row whose values are text, under their columns' names.

// Record scores a record.
func (s *Scorer) Record(sum *Sum, record map[string]string) error {
	s.begin(sum)
	for _, name := range s.namesPastVectors {
		if _, found := record[name]; found {
			vector, place, _ := cell.SplitElement(name)
			return fmt.Errorf("the record has %q, but the model was fitted on lists %q of %d values", name, vector, place-1)
		}
	}
	var err error
	if s.findLIBSVMIndex != nil {
		err = s.addLIBSVM(sum, record)
	} else {
		err = s.addColumns(sum, record)
	}
	if err == nil && !Finite(sum.Scores) {
		return errors.New("the score overflows: the record's numbers are too large")
	}
	return err
}

// addColumns adds a record that must have every column.
func (s *Scorer) addColumns(sum *Sum, record map[string]string) error {
	columns := s.columns()
	for k := range columns {
		c := &columns[k]
		text, found := s.find(record, c)
		if !found {
			return fmt.Errorf("the record lacks the model's column %q", c.name)
		}
		if err := s.addText(sum, c, text); err != nil {
			return err
		}
	}
	return nil
}

// find returns the value that the record has for a column.
func (s *Scorer) find(record map[string]string, c *column) (text string, ok bool) {
	if text, ok := record[c.name]; ok {
		return text, true
	}
	return s.findInOtherCase(record, c)
}

// findCaseVariants sets schemaNames, and the caseVariants of each column.
func (s *Scorer) findCaseVariants(schema *schema.Schema) {
	names := schema.RoleColumns()
	for _, c := range s.listed {
		names = append(names, c.name)
	}
	s.schemaNames = make(map[string]bool, len(names))
	byLowerCase := map[string][]string{}
	for _, name := range names {
		s.schemaNames[name] = true
		lower := strings.ToLower(name)
		byLowerCase[lower] = append(byLowerCase[lower], name)
	}
	for k := range s.listed {
		c := &s.listed[k]
		for _, name := range byLowerCase[strings.ToLower(c.name)] {
			if name != c.name {
				c.caseVariants = append(c.caseVariants, name)
			}
		}
	}
}

// findInOtherCase returns the value that the record has under a column's name in another letter
// case. It fails if the match is ambiguous: if the record has several such names, or if the
// name could also stand for another of the schema's columns that the record lacks.
func (s *Scorer) findInOtherCase(record map[string]string, c *column) (text string, ok bool) {
	matches := 0
	for name, value := range record {
		if strings.EqualFold(name, c.name) && !s.schemaNames[name] {
			text = value
			matches++
		}
	}
	for _, variant := range c.caseVariants {
		if _, present := record[variant]; !present {
			return "", false
		}
	}
	return text, matches == 1
}
