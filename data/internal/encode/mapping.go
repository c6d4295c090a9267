package encode

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
)

// A mapping takes one file's columns to a schema's features.
type mapping struct {
	*File
	to       *Schema
	features int
	target   []int32      // the feature of each stored number, or −1
	names    []string     // of the stored numbers; nil if they are indexed
	levels   [][]int32    // by stored text column, each code's feature, or −1
	texts    []textColumn // in the order of their features
	unseen   []string     // what has no feature
}

func newMapping(f *File, s *Schema) (*mapping, error) {
	m := &mapping{File: f, to: s}
	if f.Indexed {
		return m, m.mapIndices()
	}
	cols := f.Blocks[0].Cols
	m.target, m.names = slices.Repeat([]int32{-1}, cols), make([]string, cols)
	m.levels = make([][]int32, len(f.Blocks[0].Codes)/f.Blocks[0].Rows)
	byName := make(map[string]*table.Field, len(f.fields))
	for j := range f.fields {
		byName[f.fields[j].Name] = &f.fields[j]
	}
	var strangers []problem
	for field := range s.fields() {
		switch stored := byName[field.Name]; {
		case stored == nil:
			return nil, errNoFeatures
		case len(field.Levels) == 0:
			m.target[stored.Slot], m.names[stored.Slot] = int32(m.features), field.Name
		case stored.Levels == nil:
			return nil, fmt.Errorf("the model's column %q is text, and this file holds only numbers", field.Name)
		default:
			if !m.mapLevels(stored, field) && f.Rows >= fewValues && !f.vouched[field.Name] {
				strangers = append(strangers, f.strangerProblem(stored, field))
			}
		}
		m.features += max(1, len(field.Levels))
	}
	return m, f.refusal(strangers)
}

// mapLevels reports whether the schema knows any of the stored levels.
func (m *mapping) mapLevels(stored *table.Field, field Field) (anyKnown bool) {
	m.texts = append(m.texts, textColumn{stored.Slot, m.features, len(field.Levels)})
	known := cell.NewLevels(field.Levels, m.features)
	for _, level := range stored.Levels {
		feature, ok := known.Find(level)
		if anyKnown = anyKnown || ok; !ok {
			feature, m.unseen = -1, append(m.unseen, field.Name+"="+level)
		}
		m.levels[stored.Slot] = append(m.levels[stored.Slot], feature)
	}
	return anyKnown
}

// strangerProblem is a text column that seems to be coded otherwise than in training.
func (f *File) strangerProblem(stored *table.Field, field Field) problem {
	return problem{
		what: fmt.Sprintf("the column %q holds %s, but the model knows only %s",
			field.Name, cell.List(slices.Sorted(slices.Values(stored.Levels))), cell.List(field.Levels)),
		choices: "correct it, or pass " + f.flag("--text", field.Name) + " to score the rows without it", text: []string{field.Name},
	}
}

// mapIndices maps a LIBSVM file, which may be narrower or wider than the schema.
func (m *mapping) mapIndices() error {
	s := m.to
	if s.Named || !s.LIBSVM && s.Label != "" || slices.ContainsFunc(s.Fields, func(f Field) bool { return f.Levels != nil }) {
		return errors.New("it is a LIBSVM file, but the model was fitted on a table")
	}
	if err := m.limits.CheckColumns(uint64(s.Width)); err != nil {
		return err
	}
	m.target = slices.Repeat([]int32{-1}, s.First+s.Width)
	for number := range s.numbers() {
		m.target[number] = int32(m.features)
		m.features++
	}
	for _, k := range m.Blocks {
		if k.Cols > 0 && k.First < s.First {
			m.unseen = append(m.unseen, "index 0")
		}
		if k.First+k.Cols > len(m.target) {
			m.unseen = append(m.unseen, fmt.Sprint("indices above ", len(m.target)-1))
		}
	}
	return nil
}

func warnOfUnseen(mappings []*mapping) {
	var unseen []string
	for _, m := range mappings {
		unseen = append(unseen, m.unseen...)
	}
	if slices.Sort(unseen); unseen != nil {
		mappings[slices.IndexFunc(mappings, func(m *mapping) bool { return m.unseen != nil })].
			warn("unseen in training, and so without effect: %s", cell.List(slices.Compact(unseen)))
	}
}

func (m *mapping) nameOf(column int32) string {
	if m.Indexed {
		return strconv.Itoa(int(column))
	}
	return m.names[column]
}

func (m *mapping) uses(column int32) bool {
	return int(column) < len(m.target) && m.target[column] >= 0
}

// translate rewrites row i of a block as features, and returns how many numbers it lacked.
func (m *mapping) translate(r *table.Row, k *table.Block, i int) (missing int) {
	columns, values, kept := r.Columns, r.Values, 0
	for n, j := range columns {
		if !m.uses(j) {
			continue
		}
		v := values[n]
		if math.IsNaN(v) {
			v, missing = m.to.Means[m.nameOf(j)], missing+1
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

// missingCells lists the missing numbers of the rows to keep.
func (m *mapping) missingCells(keep []bool) (cells []Cell) {
	row := 0
	for _, k := range m.Blocks {
		k.Each(func(i int, r *table.Row) {
			if !keep[i] {
				return
			}
			for n, j := range r.Columns {
				if math.IsNaN(r.Values[n]) && m.uses(j) {
					cells = append(cells, Cell{row, int(m.target[j])})
				}
			}
			row++
		})
		keep = keep[k.Rows:]
	}
	return cells
}
