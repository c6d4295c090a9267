package fit

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/fit/internal/folds"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// crossValidation holds out folds of the problem's own rows, one at a time.
func (p *problem) crossValidation(s TuneSettings, sets []*data.Set) (trialData, error) {
	if rows, wanted := rowsIn(p.sizes), cmp.Or(s.Folds, folds.Default); rows < wanted {
		return trialData{}, fmt.Errorf("%d rows are too few for %d folds; lower --folds, or give --validate", rows, wanted)
	}
	dealt, err := p.deal(s, sets)
	if err != nil {
		return trialData{}, err
	}
	counts, err := dealt.Count(p.whole)
	if err != nil {
		return trialData{}, err
	}

	rows := trialData{folds: dealt.Folds, share: 1 - 1/float64(dealt.Folds)}
	// One fold of a few people or sites says little of the others, however many rows it has.
	if s.Folds == 0 && s.FoldBy == nil {
		rows.folds = folds.Enough(counts, measurableRows)
	}
	heldOut := 0
	for i, o := range p.template.Objectives {
		rows.groups = append(rows.groups, heldOutGroup{Objective: o, Fitted: i, Rows: counts[i].InFirst(rows.folds)})
		heldOut += rows.groups[i].Rows
	}
	if heldOut == 0 {
		return trialData{}, errors.New("every class has too few rows to hold any out; give --validate")
	}
	rows.divide = func(fold int) (*problem, []data.Part, error) {
		train, test, err := data.HoldOut(p.parts, func(part, row int) bool { return int(dealt.FoldOf[part][row]) == fold })
		if err != nil {
			return nil, nil, err
		}
		q, err := p.onRows(train)
		return q, test, err
	}
	if s.FoldBy == nil {
		err = p.warnOfRepeatedRows()
	}
	return rows, err
}

// deal gives each row a fold. The rows of a class that would lie in a single fold get none.
func (p *problem) deal(s TuneSettings, sets []*data.Set) (dealt folds.Partition, err error) {
	strata := p.strata()
	if s.FoldBy == nil {
		divided := sets[0].Groups != nil || len(s.Pairs) > 0
		dealt, err = folds.DealRows(p.whole, strata, p.groupKeys(divided), cmp.Or(s.Folds, folds.Default), s.Seed)
	} else {
		var unitOf [][]string
		unitOf, err = p.unitsOfRows(s.FoldBy, sets)
		if err == nil {
			dealt, err = folds.DealUnits(p.whole, unitOf, s.Folds, s.Seed)
		}
	}
	if err != nil {
		return folds.Partition{}, err
	}
	rare, err := dealt.KeepRareClasses(p.whole, strata)
	if len(rare) > 0 {
		p.settings.warnf("some classes have too few rows to hold any out, so they are fitted but not measured: %s", cell.List(rare))
	}
	return dealt, err
}

// groupKeys returns a text for each part's group, which is the same for all its pairs. divided says
// that the parts are groups or pairs. Otherwise their names are those of files, which must not matter.
func (p *problem) groupKeys(divided bool) []string {
	keys := make([]string, len(p.parts))
	for i, part := range p.parts {
		keys[i] = fmt.Sprint(p.sizes[i].Rows)
		if divided {
			keys[i] = strings.TrimSuffix(part.Name, part.Pair.Positive+":"+part.Pair.Negative)
		}
	}
	return keys
}

func (p *problem) strata() folds.Strata {
	s := folds.Strata{Classes: []string{""}, ClassOf: make([][]int32, len(p.parts))}
	indexOf := map[string]int32{}
	for i, part := range p.parts {
		rows, _ := part.X.Dims()
		s.ClassOf[i] = make([]int32, rows)
		if !p.encodingOf(p.template.Objectives[i]).HasClasses() {
			continue
		}
		known := map[float64]int32{} // by the label as this part stores it
		for row := range rows {
			label := part.Labels.Values[row]
			index, ok := known[label]
			if !ok {
				class := p.classOf(part.Labels.Text(row))
				if indexOf[class] == 0 {
					indexOf[class] = int32(len(s.Classes))
					s.Classes = append(s.Classes, class)
				}
				index = indexOf[class]
				known[label] = index
			}
			s.ClassOf[i][row] = index
		}
	}
	return s
}

// classOf returns the class that a label is fitted as.
func (p *problem) classOf(label string) string {
	class, fitted := cell.ClassName(label), p.template.Classes
	if s := p.template.Schema; s != nil && s.TextLabels {
		class = cell.TextClassName(label)
	}
	if fitted.Negative == data.Other && class != fitted.Positive {
		return data.Other
	}
	return class
}

// unitsOfRows returns the unit of each local row of each part.
func (p *problem) unitsOfRows(columns []*data.Column, sets []*data.Set) ([][]string, error) {
	if len(columns) != len(sets) {
		return nil, settingsErrorf("FoldBy has %d columns for %d sets", len(columns), len(sets))
	}
	var units []string // of the rows of all sets
	for k, set := range sets {
		rows, _ := set.X.Dims()
		if columns[k] == nil || len(columns[k].Values) != rows {
			return nil, settingsErrorf("FoldBy needs a value for each of the %d rows of %s", rows, nameOf(set, k))
		}
		for row := range rows {
			unit := columns[k].Text(row)
			if math.IsNaN(columns[k].Values[row]) || unit == "" {
				if set.Kept != nil {
					row = set.Kept[row]
				}
				return nil, fmt.Errorf("%s: row %d has no value in the column of --fold-by", nameOf(set, k), row+1)
			}
			units = append(units, unit)
		}
	}
	rowsOfParts, err := sourceRows(sets, p.settings.forSplit())
	unitOf := make([][]string, len(rowsOfParts))
	for i, rows := range rowsOfParts {
		unitOf[i] = vec.Map(rows, func(row int) string { return units[row] })
	}
	return unitOf, err
}
