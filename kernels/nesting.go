package kernels

import (
	"cmp"
	"slices"

	"github.com/asmop-go/asmop/internal/hint"
	"github.com/asmop-go/asmop/internal/vec"
)

func (o hints) Levels() []hint.Level {
	if s, ok := o.matrix.store.(interface{ levels() []hint.Level }); ok {
		return s.levels()
	}
	return nil
}

// levels finds the chains of nested categorical columns, once.
func (s *mixed[T]) levels() []hint.Level {
	const fewLevels = 200 // a chain with no more fits a sketch, which also sees the other columns
	s.nesting.Do(func() {
		left := vec.Range(len(s.counts))
		slices.SortStableFunc(left, func(a, b int) int { return cmp.Compare(s.counts[b], s.counts[a]) })
		for root := s.cols; len(left) > 0 && s.counts[left[0]] > fewLevels; root++ {
			inner, kept := left[0], left[:0]
			for _, outer := range left[1:] {
				if parents := s.parentsOf(inner, outer); parents != nil {
					s.link(inner, parents)
					inner = outer
				} else {
					kept = append(kept, outer)
				}
			}
			s.link(inner, slices.Repeat([]int32{int32(root)}, s.counts[inner]))
			left = kept
		}
	})
	return s.nesting.levels
}

func (s *mixed[T]) link(column int, parents []int32) {
	for k, parent := range parents {
		s.nesting.levels = append(s.nesting.levels, hint.Level{Column: int32(s.firsts[column] + k), Parent: parent})
	}
}

// parentsOf returns the indicator of outer that each level of inner comes with, or nil if one
// comes with several.
func (s *mixed[T]) parentsOf(inner, outer int) []int32 {
	parents := slices.Repeat([]int32{-1}, s.counts[inner])
	for at := 0; at < s.rows*s.stride; at += s.stride {
		parent, seen := int32(s.indicator(at, outer)), &parents[s.indicator(at, inner)-s.firsts[inner]]
		if *seen >= 0 && *seen != parent {
			return nil
		}
		*seen = parent
	}
	for k, parent := range parents {
		parents[k] = max(parent, int32(s.firsts[outer])) // any will do for a level without rows
	}
	return parents
}
