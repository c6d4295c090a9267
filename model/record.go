package model

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/cell"
)

// This file reads a record's values as features.

func (p *Predictor) findTwins(s *data.Schema) {
	names := slices.Concat([]string{s.Label, s.Weight}, s.GroupColumns(), s.Drop)
	for _, c := range p.columns {
		names = append(names, c.name)
	}
	p.names = make(map[string]bool, len(names))
	spellings := map[string][]string{}
	for _, name := range names {
		p.names[name], spellings[strings.ToLower(name)] = true, append(spellings[strings.ToLower(name)], name)
	}
	for k, c := range p.columns {
		p.columns[k].twins = slices.DeleteFunc(slices.Clone(spellings[strings.ToLower(c.name)]), func(name string) bool { return name == c.name })
	}
}

// values yields a record's features with their values. For a column k that it cannot
// read, it yields the feature −k−1.
func (p *Predictor) values(record map[string]string) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		if p.byIndex != nil {
			for name, text := range record {
				if k, ok := p.byIndex[name]; ok && !yield(p.read(k, text)) {
					return
				}
			}
			return
		}
		for k := range p.columns {
			j, v := -k-1, 0.0
			text, ok := record[p.columns[k].name]
			if !ok {
				text, ok = p.inOtherCase(record, k)
			}
			if ok {
				j, v = p.read(k, text)
			}
			if !yield(j, v) {
				return
			}
		}
	}
}

// inOtherCase returns the value whose name is that of column k in another letter case, unless
// that leaves a choice.
func (p *Predictor) inOtherCase(record map[string]string, k int) (text string, ok bool) {
	found := 0
	for name, value := range record {
		if strings.EqualFold(name, p.columns[k].name) && !p.names[name] {
			text, found = value, found+1
		}
	}
	for _, twin := range p.columns[k].twins {
		if _, present := record[twin]; !present {
			return "", false
		}
	}
	return text, found == 1
}

// read returns the feature that column k's text sets, and its value.
func (p *Predictor) read(k int, text string) (feature int, value float64) {
	c := &p.columns[k]
	if c.levels != nil {
		j, ok := c.levels.Find(text)
		if !ok {
			return 0, 0
		}
		return int(j), 1
	}
	v, ok := cell.AsNumber(text)
	if !ok {
		text = cell.Normalize(text)
		v, ok = cell.AsNumber(text)
	}
	switch {
	case ok:
	case cell.IsMissing(text):
		if ok = p.means != nil; ok {
			v = p.means[c.feature]
		}
	default:
		v, ok = cell.Notation{Decimal: '.'}.Parse(text)
	}
	if !ok {
		return -k - 1, 0
	}
	return c.feature, v
}

func (p *Predictor) refusal(record map[string]string, k int) error {
	name := p.columns[k].name
	text, ok := record[name]
	if !ok {
		text, ok = p.inOtherCase(record, k)
	}
	switch {
	case !ok:
		return fmt.Errorf("the record lacks the model's column %q", name)
	case cell.IsMissing(cell.Normalize(text)):
		return fmt.Errorf("the number in column %q is missing, and the model holds no means to put in", name)
	default:
		return fmt.Errorf("column %q: %.60q is not a number, as the model needs", name, text)
	}
}
