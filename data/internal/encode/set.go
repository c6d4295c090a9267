package encode

import (
	"math"
	"slices"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/model/schema"
)

// This file decides which of a file's rows are kept, and how their matrix is stored.

// buildSet returns the file's set. If isShard is set, it is no error that every row is dropped,
// since other shards may have rows.
func (m *mapping) buildSet(isShard bool) (Set, error) {
	if m.features == 0 {
		return Set{}, errNoFeatures
	}
	if err := m.limits.CheckColumns(uint64(m.features)); err != nil {
		return Set{}, err
	}
	set, err := m.setWithoutMatrix()
	if err != nil {
		return Set{}, err
	}
	keep, incomplete := m.completeRows()
	total := m.tallyFeatures(keep, incomplete)
	if err := m.reportMissing(keep, total.Missing, incomplete); err != nil {
		return Set{}, err
	}
	if total.Missing > 0 && m.policy() == schema.MissingMean && m.schema == nil {
		set.Filled = m.missingCells(keep)
	}

	rows := m.Rows
	if slices.Contains(keep, false) {
		var keptRows []int
		for i, kept := range keep {
			if kept {
				keptRows = append(keptRows, i)
			}
		}
		rows = len(keptRows)
		if rows == 0 && isShard {
			m.warn("dropped all %d rows of this shard, which lack a value: %v", m.Rows, m.causesOfDropping())
			return emptySet(m.to, m.outline())
		}
		m.warnAtEnd("dropped", m.Rows-rows, m.causesOfDropping(), m.warnOfDropped)
		if rows == 0 {
			m.past.noRowsLeft = m.noRowsLeft()
			return emptySet(m.to, m.outline())
		}
		set.pick(keptRows)
	}
	m.past.keptRows += rows

	switch {
	case m.IsMapped() && (total.Missing == 0 || m.policy() == schema.MissingDrop): // means cannot be written to the file
		set.X, err = m.mappedMatrix(set.Kept)
	case m.prefersCodes(rows, total):
		set.X, err = m.mixedMatrix(keep, rows, total)
	default:
		sparse := table.PreferSparse(rows, m.features, total.NonZeros, total.Width)
		set.X, err = m.denseOrSparse(keep, rows, total, sparse)
	}
	return set, err
}

// completeRows returns which rows have a value in every required column, and how many such
// values are missing.
func (m *mapping) completeRows() (keep []bool, missing int) {
	keep = slices.Repeat([]bool{true}, m.Rows)
	for _, c := range m.required() {
		for i, v := range c.Values {
			if math.IsNaN(v) {
				keep[i] = false
				missing++
			}
		}
	}
	return keep, missing
}

// keepsTallies reports whether every stored non-zero and every code becomes one non-zero
// feature, so that the features need not be counted anew.
func (m *mapping) keepsTallies() bool {
	return !m.Indexed && m.Missing == 0 && m.unseen == nil && !slices.Contains(m.target, -1)
}

// tallyFeatures changes each block's tally from one of its stored numbers to one of its
// features, and returns their total. The width and the non-zeros are those of the kept rows,
// while missing numbers are counted in all rows. Under MissingDrop, it clears keep for the
// rows with a missing number. incomplete is the count from completeRows.
func (m *mapping) tallyFeatures(keep []bool, incomplete int) (total table.Tally) {
	// A pass over the rows is avoided where the tallies from reading still hold.
	stillValid := incomplete == 0 && (m.isIdentity() || m.keepsTallies())
	if m.IsMapped() {
		stillValid = m.Missing == 0 // it is then used in place, which needs no width or non-zeros
	}
	if stillValid {
		for _, k := range m.Blocks {
			k.NonZeros += len(k.Codes) // each code becomes an indicator
		}
	} else {
		dropsRows := m.policy() == schema.MissingDrop
		m.EachBlock(m.threads, func(_ int, k *table.Block, first int) {
			k.Tally = table.Tally{Width: table.ByteWide}
			k.Each(func(i int, r *table.Row) {
				missing := m.translate(r, k, i)
				k.Missing += missing
				if missing > 0 && dropsRows {
					keep[first+i] = false
				}
				if keep[first+i] {
					k.Width = table.WidthFor(r.Values, k.Width)
					k.NonZeros += len(r.Values)
				}
			})
		})
	}
	for _, k := range m.Blocks {
		total.Add(k.Tally)
	}
	return total
}
