package predict

import (
	"cmp"
	"math"
	"slices"
)

// This file scores the record of a LIBSVM model, which leaves out its zeros. A map's order is random and
// rounding depends on the order of a sum, so the entries are sorted by their columns. They are sorted on
// the stack, since scoring must not allocate, and the model may have too many columns to try each.

// An entry is a record's value for one of the model's columns.
type entry struct {
	place      int // among the columns
	name, text string
}

// The sizes of the buffers of entries. A buffer is cleared for every record, so a short record has a small one.
const (
	shortBuffer = 64
	longBuffer  = 2048
)

// addLIBSVM adds a record in the order of the columns.
func (s *Scorer) addLIBSVM(sum *Sum, record map[string]string) error {
	if len(record) > shortBuffer {
		return s.addLongLIBSVM(sum, record)
	}
	var buffer [shortBuffer]entry
	return s.addInOrder(sum, record, buffer[:])
}

// addLongLIBSVM is a function of its own, so that only a long record needs its large stack frame.
//
//go:noinline
func (s *Scorer) addLongLIBSVM(sum *Sum, record map[string]string) error {
	var buffer [longBuffer]entry
	return s.addInOrder(sum, record, buffer[:])
}

// addInOrder passes over the record once if it fits the buffer, and otherwise once for each range of columns that does.
func (s *Scorer) addInOrder(sum *Sum, record map[string]string, buffer []entry) error {
	for from := 0; from < math.MaxInt; {
		entries, to := s.firstEntries(buffer, record, from)
		for _, e := range entries {
			c := column{name: e.name, feature: e.place}
			if s.listed != nil {
				c = s.listed[e.place]
			}
			if err := s.addText(sum, &c, e.text); err != nil {
				return err
			}
		}
		from = to
	}
	return nil
}

// firstEntries returns the record's entries whose places are in [from, to), sorted. It chooses to so
// that they fit the buffer. That is math.MaxInt if no entry is left out.
func (s *Scorer) firstEntries(buffer []entry, record map[string]string, from int) (entries []entry, to int) {
	byPlace := func(a, b entry) int { return cmp.Compare(a.place, b.place) }
	count := 0
	to = math.MaxInt
	for name, text := range record {
		place, known := s.findLIBSVMIndex(name)
		if !known || place < from || place >= to {
			continue
		}
		if count == len(buffer) { // the later half waits for another pass
			slices.SortFunc(buffer, byPlace)
			count /= 2
			to = buffer[count].place
		}
		if place < to {
			buffer[count] = entry{place: place, name: name, text: text}
			count++
		}
	}
	slices.SortFunc(buffer[:count], byPlace)
	return buffer[:count], to
}
