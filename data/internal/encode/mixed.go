package encode

import (
	"math"
	"slices"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/kernels"
)

// This file builds a mixed matrix, which stores one code for each cell of a text column in
// place of its indicators.

// A textColumn is a stored column of codes that is a feature.
type textColumn struct {
	slot   int // its place in a row of codes
	first  int // the feature of its first indicator
	levels int // the number of its indicators
}

// prefersCodes reports whether a pass over a mixed matrix would be faster than one over a dense
// or a sparse matrix. A mixed matrix is ruled out if the file has a level that the schema
// lacks, since there is no code for a row without any indicator.
func (m *mapping) prefersCodes(rows int, total table.Tally) bool {
	if len(m.texts) == 0 || m.unseen != nil {
		return false
	}
	// Time is estimated in bytes read. These are the costs of an element beyond reading its value.
	const (
		denseCost  = 1
		codeCost   = 6
		sparseCost = 12
	)
	width := float64(total.Width)
	mixedRow := float64(m.numericFeatures())*(width+denseCost) + float64(len(m.texts))*codeCost
	denseRow := float64(m.features) * (width + denseCost)
	sparseRow := float64(total.NonZeros) / float64(rows) * (width + sparseCost)
	return mixedRow < denseRow && mixedRow < sparseRow
}

// numericFeatures counts the features that are not indicators.
func (m *mapping) numericFeatures() int {
	count := m.features
	for _, text := range m.texts {
		count -= text.levels
	}
	return count
}

// mixedMatrix returns the kept rows as a mixed matrix, with 16-bit codes if those suffice.
func (m *mapping) mixedMatrix(keep []bool, rows int, total table.Tally) (*kernels.Matrix, error) {
	if slices.ContainsFunc(m.texts, func(t textColumn) bool { return t.levels > math.MaxUint16 }) {
		return mixedOf[int32](m, keep, rows, total)
	}
	return mixedOf[uint16](m, keep, rows, total)
}

// mixedOf is mixedMatrix for codes of type C.
func mixedOf[C kernels.Code](m *mapping, keep []bool, rows int, total table.Tally) (x *kernels.Matrix, err error) {
	codes := vec.Large[C](rows * len(m.texts))
	defer vec.Discard(codes) // kernels.NewMixed makes its own copy
	rowAt := m.firstRows(keep)
	m.EachBlock(m.threads, func(b int, k *table.Block, first int) {
		out := codes[rowAt[b]*len(m.texts):]
		for n, text := range m.texts {
			// The table numbers levels as it met them, and the matrix as the schema orders them.
			features := m.levels[text.slot]
			stored, storedWidth, width := k.Codes[text.slot:], len(m.levels), len(m.texts)
			at := n
			for i, kept := range keep[first:][:k.Rows] {
				if kept {
					out[at] = C(int(features[stored[i*storedWidth]]) - text.first)
					at += width
				}
			}
		}
		vec.Discard(k.Codes)
	})

	numeric, levels := m.withoutText()
	var numbers *kernels.Matrix
	if numeric.features > 0 {
		numbers, err = numeric.denseOrSparse(keep, rows, total, false)
		if err != nil {
			return nil, err
		}
		// Let kernels.NewMixed release the numbers' memory as it copies them.
		(*matrix.Matrix)(numbers).MarkDisposable()
	}
	x, err = kernels.NewMixed(levels, numbers, codes)
	for _, k := range m.Blocks {
		k.Values.Discard()
	}
	return x, err
}

// withoutText returns a mapping to the numeric features alone. It also returns the number of
// levels of each of the schema's fields, or 0 for a numeric one, as kernels.NewMixed takes them.
func (m *mapping) withoutText() (numeric *mapping, levels []int) {
	place := make(map[int32]int32, m.numericFeatures()) // of each numeric feature, among those alone
	texts := m.texts
	for feature := 0; feature < m.features; {
		if len(texts) > 0 && texts[0].first == feature {
			levels = append(levels, texts[0].levels)
			feature += texts[0].levels
			texts = texts[1:]
		} else {
			place[int32(feature)] = int32(len(place))
			levels = append(levels, 0)
			feature++
		}
	}
	numeric = new(*m)
	numeric.features = m.numericFeatures()
	numeric.levels = nil
	numeric.target = slices.Clone(m.target)
	for slot, feature := range m.target {
		if feature >= 0 {
			numeric.target[slot] = place[feature]
		}
	}
	return numeric, levels
}
