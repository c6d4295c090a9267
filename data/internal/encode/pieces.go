package encode

import (
	"maps"
	"slices"
)

// Under a schema a file may come in pieces, each of which goes through [File.Take] and
// [Encoder.Encode] in turn. This file holds what is judged or counted over all the pieces, and
// reported after the last. A file that is read whole is its own last piece.

// A history is what a file's pieces have shown so far.
type history struct {
	keptRows int
	// noRowsLeft is the error to give if no piece keeps a row.
	noRowsLeft error
	// knownText has the text columns in which some level was one of the schema's. unknownText
	// describes each other one.
	knownText   map[string]bool
	unknownText map[string]problem
	counts      []*countedWarning
	// The sums of the earlier pieces' numbers, by slot and by place in Apart, for a row of totals.
	storedSums, apartSums []sum
}

// A countedWarning is a warning that gives a number, and perhaps its parts by column.
type countedWarning struct {
	key      string
	count    int
	byColumn map[string]int
	warn     func(count int, byColumn missingCounts)
}

// warnAtEnd adds to the counts under a key. After the last piece, warn is called once with the totals.
func (f *File) warnAtEnd(key string, count int, byColumn missingCounts, warn func(count int, byColumn missingCounts)) {
	at := slices.IndexFunc(f.past.counts, func(w *countedWarning) bool { return w.key == key })
	if at < 0 {
		at = len(f.past.counts)
		f.past.counts = append(f.past.counts, &countedWarning{key: key, byColumn: map[string]int{}})
	}
	w := f.past.counts[at]
	w.warn = warn
	w.count += count
	for _, column := range byColumn {
		w.byColumn[column.name] += column.count
	}
}

// noteLevels records whether a piece of a text column has any of the schema's levels. If not,
// describe says what it has instead.
func (f *File) noteLevels(name string, anyKnown bool, describe func() problem) {
	if anyKnown {
		f.past.knownText[name] = true
		delete(f.past.unknownText, name)
	} else if !f.past.knownText[name] && !f.declaredText[name] {
		f.past.unknownText[name] = describe()
	}
}

// unknownLevelsError refuses a file with a text column that has none of the schema's levels.
func (f *File) unknownLevelsError() error {
	if f.More || f.RowsSoFar() < fewValues { // in a few rows, every level may be new by chance
		return nil
	}
	var problems []problem
	for _, name := range slices.Sorted(maps.Keys(f.past.unknownText)) {
		problems = append(problems, f.past.unknownText[name])
	}
	return f.refusal(problems)
}

// reportAtEnd gives the errors and the warnings that wait for the last piece.
func (f *File) reportAtEnd() error {
	if f.More {
		return nil
	}
	if f.past.keptRows == 0 && f.past.noRowsLeft != nil {
		return f.past.noRowsLeft
	}
	if err := f.unknownLevelsError(); err != nil {
		return err
	}
	for _, w := range f.past.counts {
		w.warn(w.count, sortedCounts(w.byColumn))
	}
	return nil
}
