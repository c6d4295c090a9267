package encode

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/model/features"
	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// A mapping says which of a schema's features each of one file's columns becomes.
//
// A table stores numbers and the codes of text separately. A column's slot is its place
// among the one or the other.
type mapping struct {
	*File
	to       *schema.Schema // the schema to map to, whether it was given or learned
	features int            // the number of its features

	target []int32  // for each slot of numbers, its feature, or −1 if it has none
	names  []string // for each slot of numbers, its column's name; nil for LIBSVM and arrays

	levels [][]int32    // for each slot of codes, each code's feature, or −1 if it has none
	texts  []textColumn // the text columns, in the order of their features

	unseen []string // the levels and the LIBSVM indices that the schema lacks, for a warning
}

func (e *Encoder) newMapping(f *File, s *schema.Schema) (*mapping, error) {
	m := &mapping{File: f, to: s}
	if f.Indexed {
		return m, m.mapIndices(e)
	}
	first := f.Blocks[0]
	m.target = slices.Repeat([]int32{-1}, first.Cols)
	if f.Fields == nil {
		return m, m.mapArray()
	}
	m.names = make([]string, first.Cols)
	m.levels = make([][]int32, len(first.Codes)/first.Rows)
	names := make([]string, len(f.fields))
	for j, field := range f.fields {
		names[j] = field.Name
	}
	find := newFinder(features.Listed(names))
	for field := range s.AllFields() {
		j, found := find(field.Name)
		if !found {
			return nil, errNoFeatures
		}
		if stored := &f.fields[j]; !field.IsText() {
			m.target[stored.Slot] = int32(m.features)
			m.names[stored.Slot] = field.Name
		} else {
			anyKnown := m.mapLevels(stored, field)
			f.noteLevels(field.Name, anyKnown, func() problem { return f.unknownLevelsProblem(stored, field) })
		}
		m.features += field.Width()
	}
	return m, f.unknownLevelsError()
}

// mapArray maps an array's columns, which are all numbers.
func (m *mapping) mapArray() error {
	places, err := locate(m.to, m.arrayNames)
	if err != nil {
		return err
	}
	for _, field := range m.to.Fields {
		if kind := field.Measure().Kind; kind != cell.Unstated && !cell.Number.Converts(kind) {
			return fmt.Errorf("the model's column %q holds %s, and this file holds only numbers", field.Name, kind.Plural())
		}
	}
	for feature, slot := range places {
		m.target[slot] = int32(feature)
	}
	m.features = len(places)
	return nil
}

// mapLevels maps a stored text column to the field's indicators, which start at feature
// m.features. It reports whether the field has any of the stored levels.
func (m *mapping) mapLevels(stored *table.Field, field schema.Field) (anyKnown bool) {
	m.texts = append(m.texts, textColumn{slot: stored.Slot, first: m.features, levels: field.Width()})
	known := cell.NewLevels(field.Levels, m.features)
	var unseen []string
	for _, level := range stored.Levels {
		feature, ok := known.Find(level)
		if ok {
			anyKnown = true
		} else {
			feature = -1
			m.unseen = append(m.unseen, field.FeatureName(level))
			unseen = append(unseen, level)
		}
		m.levels[stored.Slot] = append(m.levels[stored.Slot], feature)
	}
	if level, known, found := findLookalike(unseen, field.Levels); found {
		f := m.File
		f.warnAtEnd("a lookalike in "+field.Name, 0, nil, func(int, missingCounts) {
			f.warn("%q in column %q differs from the model's level %q only in %s, but is another level", level, field.Name, known, difference(level, known))
		})
	}
	return anyKnown
}

// unknownLevelsProblem describes a text column that has none of the schema's levels. It is
// probably coded differently than in training, such as M and F for male and female.
func (f *File) unknownLevelsProblem(stored *table.Field, field schema.Field) problem {
	return problem{
		what: fmt.Sprintf("the column %q holds %s, but the model knows only %s",
			field.Name, cell.List(slices.Sorted(slices.Values(stored.Levels))), cell.List(field.Levels)),
		choices: "correct it, or pass " + f.flag("--text", field.Name) + " to score the rows without it",
		text:    []string{field.Name},
	}
}

// nameOf returns the name of a stored numeric column.
func (m *mapping) nameOf(column int32) string {
	if m.Indexed {
		return strconv.Itoa(int(column))
	}
	if m.Fields == nil {
		return m.arrayNames.At(int(column))
	}
	return m.names[column]
}

// uses reports whether a stored numeric column is a feature.
func (m *mapping) uses(column int32) bool {
	return int(column) < len(m.target) && m.target[column] >= 0
}

// translate rewrites r, which holds the non-zero numbers of row i of block k, as that row's
// non-zero features, indicators included. A missing number becomes its column's mean, or 0 if
// the schema has no means. It returns how many numbers were missing.
func (m *mapping) translate(r *table.Row, k *table.Block, i int) (missing int) {
	columns, values := r.Columns, r.Values
	kept := 0
	for n, j := range columns {
		if !m.uses(j) {
			continue
		}
		v := values[n]
		if math.IsNaN(v) {
			v = m.to.Means[m.nameOf(j)]
			missing++
		}
		if v != 0 {
			columns[kept], values[kept] = m.target[j], v
			kept++
		}
	}
	r.Columns, r.Values = columns[:kept], values[:kept]
	for slot, code := range k.Codes[i*len(m.levels):][:len(m.levels)] {
		if feature := m.levels[slot][code]; feature >= 0 {
			r.Insert(feature, 1)
		}
	}
	return missing
}

// missingCells returns the cells of the matrix whose numbers are missing in the file. keep
// says which of the file's rows the matrix has.
func (m *mapping) missingCells(keep []bool) (cells []Cell) {
	m.eachMissing(keep, func(row int, slot int32) { cells = append(cells, Cell{Row: row, Column: int(m.target[slot])}) })
	return cells
}

// eachMissing visits the features' missing numbers in the kept rows. row counts only those rows.
func (m *mapping) eachMissing(keep []bool, visit func(row int, slot int32)) {
	row := 0
	for _, k := range m.Blocks {
		k.Each(func(i int, r *table.Row) {
			if !keep[i] {
				return
			}
			for n, j := range r.Columns {
				if math.IsNaN(r.Values[n]) && m.uses(j) {
					visit(row, j)
				}
			}
			row++
		})
		keep = keep[k.Rows:]
	}
}
