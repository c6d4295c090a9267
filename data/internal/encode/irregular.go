package encode

import (
	"fmt"
	"math"
	"slices"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/internal/sys/peers"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// A feature whose first cells are booleans, times or durations is read as numbers on trial. It is
// irregular if it has a word or, without a policy for missing values, a gap. Provided that it has
// few enough values, it is then text: the word or the gap is one more level. That may show only
// in the last row, so the caller must read the file again.

// IsIrregular reports whether [File.Take] found such a column. Its error is then not final.
func (f *File) IsIrregular() bool { return len(f.irregular) > 0 }

// findIrregular returns what is wrong with each irregular column, by its name.
func (f *File) findIrregular() map[string]string {
	if len(f.onTrial) == 0 {
		return nil
	}
	causes := map[string]string{}
	for _, fault := range f.Faults {
		if f.onTrial[fault.Column] {
			causes[fault.Column] = fmt.Sprintf("has %.60q on %s", fault.Text, f.Place(fault.Line))
		}
	}
	if f.policy() == schema.MissingError && f.Missing > 0 {
		names := map[int32]string{}
		for _, field := range f.fields {
			if f.onTrial[field.Name] && causes[field.Name] == "" {
				names[int32(field.Slot)] = field.Name
			}
		}
		for _, k := range f.Blocks {
			for slot := range k.MissingByColumn() {
				if name := names[slot]; name != "" {
					causes[name] = "has gaps, which --missing would fill or drop"
				}
			}
		}
	}
	irregular := map[string]string{}
	for _, field := range f.fields {
		if cause := causes[field.Name]; cause != "" && f.hasFewValues(field) {
			irregular[field.Name] = fmt.Sprintf("in %s it %s", f.Name, cause)
		}
	}
	return irregular
}

// hasFewValues reports whether a column of numbers, as text, would not be taken for an identifier.
func (f *File) hasFewValues(field table.Field) bool {
	distinct := map[uint64]bool{} // by their bits, so that all gaps are one value
	for _, k := range f.Blocks {
		values := make([]float64, k.Rows)
		k.Column(values, field.Slot)
		for _, v := range values {
			distinct[math.Float64bits(v)] = true
		}
		if len(distinct) > table.MostLevels {
			return false
		}
	}
	return !f.isIdentifier(len(distinct))
}

// PoolIrregular finds the columns that are irregular or text in any of the files, on any peer.
// Later files read those as text. It returns the indices of the files that must be read again.
func (e *Encoder) PoolIrregular(files []*File) (again []int, err error) {
	if e.Schema != nil {
		return nil, nil
	}
	type finding struct{ Column, Cause string }
	var mine []finding
	for _, f := range files {
		for _, field := range f.fields {
			if cause := f.irregular[field.Name]; cause != "" {
				mine = append(mine, finding{Column: field.Name, Cause: cause})
			} else if field.Kind == cell.Text {
				mine = append(mine, finding{Column: field.Name, Cause: "in " + f.Name + " it is text"})
			}
		}
	}
	all, err := peers.Gather(e.Peers, mine)
	e.asText = map[string]string{}
	for _, found := range slices.Backward(slices.Concat(all...)) { // the first cause wins
		e.asText[found.Column] = found.Cause
	}
	for i, f := range files {
		isAffected := func(field table.Field) bool { return f.onTrial[field.Name] && e.asText[field.Name] != "" }
		if slices.ContainsFunc(f.fields, isAffected) {
			again = append(again, i)
		}
	}
	return again, err
}

// measureOnTrial returns how to read a feature whose first cells have the measure m. It notes those
// that may turn out to be irregular.
func (f *File) measureOnTrial(c headerColumn, m cell.Measure) cell.Measure {
	if m.Kind == cell.Number || m.Kind == cell.Text || c.declared == table.Durations {
		return m
	}
	if cause := f.asText[c.name]; cause != "" {
		f.warn("the column %q holds %s, but is read as text, with an indicator for each value: %s", c.name, m.Kind.Plural(), cause)
		return cell.Measure{Kind: cell.Text}
	}
	f.onTrial[c.name] = true
	return m
}
