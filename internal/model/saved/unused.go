package saved

import (
	"errors"
	"math"
	"slices"
)

// A few LIBSVM rows with a high index make a model of millions of features, nearly all unused:
// their coefficients are 0, and their deviations 1. The file of such a model lists the positions
// of the used features, and every array has elements for those alone.
const (
	// fewestToThin is the width above which that is done. A narrower model loads within a second
	// as it is, and so stays readable by every release.
	fewestToThin = 1 << 20
	// mostUsedShare is the largest share of used features for which it is done.
	mostUsedShare = 0.5
	// mostRestored bounds the numbers that a small file can make Read allocate.
	mostRestored = 1 << 29
)

// coefficientArrays returns every array of coefficients that the model has.
func (m *Model) coefficientArrays() []*[]float64 {
	arrays := []*[]float64{&m.Coefficients}
	for k := range m.PerClass {
		arrays = append(arrays, &m.PerClass[k].Coefficients)
	}
	for i := range m.Front {
		p := &m.Front[i]
		arrays = append(arrays, &p.Coefficients)
		for k := range p.PerClass {
			arrays = append(arrays, &p.PerClass[k].Coefficients)
		}
	}
	return slices.DeleteFunc(arrays, func(array *[]float64) bool { return len(*array) == 0 })
}

// canThin reports whether the model's file may leave out unused features, of so many in all.
func (m *Model) canThin(width int) bool {
	numbered := m.Schema != nil && m.Schema.Fields == nil
	return numbered && float64(width)*float64(len(m.coefficientArrays())) <= mostRestored
}

// usedFeatures returns the positions of the features that the file must hold, or nil for all.
func (m *Model) usedFeatures() (used []int) {
	if m.width() <= fewestToThin || !m.canThin(m.width()) {
		return nil
	}
	isUsed := make([]bool, m.width())
	isUsed[0] = true // an array without elements would mean that there is none
	for _, array := range m.coefficientArrays() {
		for j, v := range *array {
			isUsed[j] = isUsed[j] || math.Float64bits(v) != 0
		}
	}
	for j := range isUsed {
		if isUsed[j] || m.Deviations != nil && m.Deviations[j] != 1 {
			used = append(used, j)
		}
	}
	if float64(len(used)) > mostUsedShare*float64(m.width()) {
		return nil
	}
	return used
}

// thinned returns a copy of the model whose arrays have only the used features.
func (m *Model) thinned(used []int) *Model {
	thin := *m
	thin.PerClass = slices.Clone(m.PerClass)
	thin.Front = slices.Clone(m.Front)
	for i, p := range m.Front {
		thin.Front[i].PerClass = slices.Clone(p.PerClass)
	}
	arrays := thin.coefficientArrays()
	if m.Deviations != nil {
		arrays = append(arrays, &thin.Deviations)
	}
	for _, array := range arrays {
		picked := make([]float64, len(used))
		for n, j := range used {
			picked[n] = (*array)[j]
		}
		*array = picked
	}
	return &thin
}

// restoreUnused undoes thinned.
func (m *Model) restoreUnused(used []int) error {
	damaged := errors.New("the model is damaged: its list of used features does not fit its schema and coefficients")
	if m.Schema == nil || len(used) == 0 {
		return damaged
	}
	width := m.Names().Len()
	ascending := slices.IsSorted(used) && len(slices.Compact(slices.Clone(used))) == len(used)
	if !m.canThin(width) || !ascending || used[0] < 0 || used[len(used)-1] >= width {
		return damaged
	}
	arrays := m.coefficientArrays()
	if len(arrays) > 0 && m.Deviations != nil {
		arrays = append(arrays, &m.Deviations)
	}
	for _, array := range arrays {
		if len(*array) != len(used) {
			return damaged
		}
		unused := 0.0
		if array == &m.Deviations {
			unused = 1
		}
		whole := filled(width, unused)
		for n, j := range used {
			whole[j] = (*array)[n]
		}
		*array = whole
	}
	return nil
}

// filled returns n times v. It does not write zeros, so that their pages take no memory.
func filled(n int, v float64) []float64 {
	if v == 0 {
		return make([]float64, n)
	}
	return slices.Repeat([]float64{v}, n)
}
