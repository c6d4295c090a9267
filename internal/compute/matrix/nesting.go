package matrix

import (
	"cmp"
	"slices"

	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// Levels returns what hint.Source's Levels does. It is nil unless the matrix is mixed.
func (m *Matrix) Levels() []hint.Level {
	if s, ok := m.store.(mixedStorage); ok {
		return s.levels()
	}
	return nil
}

func (s *mixed[T]) levels() []hint.Level {
	s.findLevels.Do(s.findChains)
	return s.nestedLevels
}

// findChains sets nestedLevels. One categorical column is nested in another if each of its levels
// occurs with only one level of the other, as a city does with a country. A chain starts at the
// column with the most levels that is in no chain yet, and goes outwards from there.
func (s *mixed[T]) findChains() {
	// A column with no more levels than this starts no chain. The solver's sketch can hold
	// it, and unlike a chain also sees how it correlates with the other columns.
	const fewLevels = 200
	unchained := vec.Range(len(s.counts))
	slices.SortStableFunc(unchained, func(a, b int) int { return cmp.Compare(s.counts[b], s.counts[a]) })
	for root := s.cols; len(unchained) > 0 && s.counts[unchained[0]] > fewLevels; root++ {
		inner := unchained[0]
		rest := unchained[:0]
		for _, outer := range unchained[1:] {
			if parents := s.parentsOf(inner, outer); parents != nil {
				s.addLevels(inner, parents)
				inner = outer
			} else {
				rest = append(rest, outer)
			}
		}
		s.addLevels(inner, slices.Repeat([]int32{int32(root)}, s.counts[inner]))
		unchained = rest
	}
}

// addLevels appends the levels of a categorical column, each with its parent, to nestedLevels.
func (s *mixed[T]) addLevels(column int, parents []int32) {
	for k, parent := range parents {
		s.nestedLevels = append(s.nestedLevels, hint.Level{Column: int32(s.firsts[column] + k), Parent: parent})
	}
}

// parentsOf returns, for each level of the column inner, the indicator of the column outer that it
// occurs with. It returns nil if some level occurs with more than one.
func (s *mixed[T]) parentsOf(inner, outer int) []int32 {
	const unseen = -1
	parents := slices.Repeat([]int32{unseen}, s.counts[inner])
	for position := 0; position < s.rows*s.stride; position += s.stride {
		level := s.indicator(position, inner) - s.firsts[inner]
		parent := int32(s.indicator(position, outer))
		if parents[level] != unseen && parents[level] != parent {
			return nil
		}
		parents[level] = parent
	}
	for level, parent := range parents {
		if parent == unseen { // a level without rows may have any parent
			parents[level] = int32(s.firsts[outer])
		}
	}
	return parents
}
