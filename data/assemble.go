package data

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/kernels"
)

// set builds the frame's matrix, in place if it can.
func (e *encoder) set() (*Set, error) {
	if e.features == 0 {
		return nil, errNoFeatures
	}
	if err := e.Limits.checkColumns(uint64(e.features)); err != nil {
		return nil, err
	}
	keep, total, err := e.survey()
	if err != nil {
		return nil, err
	}
	set := &Set{Name: e.name, Labels: e.labels, Groups: e.groups, Schema: e.schema}
	rows := e.rows
	if slices.Contains(keep, false) {
		for i, kept := range keep {
			if kept {
				set.Kept = append(set.Kept, i)
			}
		}
		if rows = len(set.Kept); rows == 0 && e.Peers != nil {
			e.warn("dropped all %d rows of this shard, which lack a number or a label", e.rows)
			return emptySet(e.name, e.schema, e.outline())
		} else if rows == 0 {
			return nil, fmt.Errorf("all %d rows lack a number; --drop leaves out a column that is mostly empty", e.rows)
		}
		e.warn("dropped %d of %d rows that lack a number or a label", e.rows-rows, e.rows)
		set.Labels, set.Groups = e.labels.pick(set.Kept), e.groups.pick(set.Kept)
	}
	sparse := preferSparse(rows, e.features, total.nonZeros, total.width)
	switch {
	case e.isMapped() && (total.missing == 0 || e.policy == MissingDrop):
		set.X, err = e.mappedMatrix(set.Kept)
	case rows == e.rows && e.inPlace(sparse):
		set.X, err = e.wrap(sparse)
	default:
		set.X, err = e.assemble(keep, rows, total, sparse)
	}
	return set, err
}

// unchanged reports whether the body's columns are the features already.
func (e *encoder) unchanged() bool {
	first := e.blocks[0].first
	for j := range e.features {
		if first+j >= len(e.target) || e.target[first+j] != int32(j) {
			return false
		}
	}
	return e.missing == 0 && len(e.levels) == 0 &&
		!slices.ContainsFunc(e.blocks, func(k *block) bool { return k.first != first || k.cols > e.features })
}

// keepsTallies reports whether every non-zero of a table becomes one feature of the
// same width. A level's number is such a non-zero if it fits a byte.
func (e *encoder) keepsTallies() bool {
	return e.fields != nil && e.missing == 0 && e.unseen == nil && !slices.Contains(e.target, -1) &&
		!slices.ContainsFunc(e.fields, func(f field) bool { return len(f.levels) > math.MaxUint8 })
}

// survey decides which rows to keep, and retallies each block by its features.
func (e *encoder) survey() (keep []bool, total tally, err error) {
	keep, unlabelled := slices.Repeat([]bool{true}, e.rows), 0
	for i := 0; e.labels != nil && e.Schema == nil && i < e.rows; i++ {
		if math.IsNaN(e.labels.Values[i]) {
			if keep[i], unlabelled = false, unlabelled+1; e.firstMissing == "" {
				e.firstMissing = fmt.Sprint("the NaN label of row ", i+1)
			}
		}
	}
	tallied := unlabelled == 0 && (e.unchanged() || e.keepsTallies())
	if e.isMapped() {
		tallied = e.missing == 0 // only a copy needs the rest
	}
	if !tallied {
		e.eachBlock(func(_ int, k *block, first int) {
			k.tally = tally{width: byteWide}
			k.each(func(i int, r *row) {
				missing := e.translate(r)
				k.missing += missing
				if keep[first+i] = keep[first+i] && (missing == 0 || e.policy != MissingDrop); keep[first+i] {
					k.width, k.nonZeros = widthFor(r.values, k.width), k.nonZeros+len(r.values)
				}
			})
		})
	}
	for _, k := range e.blocks {
		total.add(k.tally)
	}
	switch count := total.missing + unlabelled; {
	case count > 0 && e.policy == MissingError:
		verb := map[bool]string{true: "value is", false: "values are"}[count == 1]
		return nil, total, fmt.Errorf("%d %s missing, the first being %s; --missing drop leaves their rows out, and --missing mean puts in the column's mean",
			count, verb, strings.TrimSpace(e.firstMissing))
	case total.missing > 0 && e.policy == MissingMean && e.schema.Means == nil:
		return nil, total, fmt.Errorf("%d numbers are missing, and the model holds no means; fit it with --missing mean, or pass --missing drop", total.missing)
	case total.missing > 0 && e.policy == MissingMean:
		e.warn("put their column's mean in place of %d missing numbers", total.missing)
	}
	return keep, total, nil
}

// inPlace reports whether the body's one segment is the matrix.
func (e *encoder) inPlace(sparse bool) bool {
	return e.segments == 1 && e.unchanged() &&
		!slices.ContainsFunc(e.blocks, func(k *block) bool { return k.sparse != sparse || !sparse && k.cols != e.features })
}

func (e *encoder) wrap(sparse bool) (*kernels.Matrix, error) {
	values := e.values.slice(0, e.used)
	if !sparse {
		return values.matrix(e.rows, e.features)
	}
	offsets := make([]int, 1, e.rows+1)
	for _, k := range e.blocks {
		start := offsets[len(offsets)-1]
		for _, end := range k.ends {
			offsets = append(offsets, start+end)
		}
	}
	return values.sparseMatrix(e.rows, e.features, offsets, e.columns)
}

// assemble writes the kept rows to a new matrix, giving each block's memory back
// as it goes.
func (e *encoder) assemble(keep []bool, rows int, total tally, sparse bool) (*kernels.Matrix, error) {
	size, each := float64(rows)*float64(e.features), total.width
	if sparse {
		size, each = float64(total.nonZeros), each+4
	}
	if err := e.Limits.checkBytes(size * float64(each)); err != nil {
		return nil, err
	}
	values := makeCells(total.width, int(size))
	var offsets []int
	var columns []int32
	if sparse {
		offsets, columns = make([]int, rows+1), make([]int32, total.nonZeros)
	}
	// Where each block's rows and values go.
	rowAt, valueAt, seen := make([]int, len(e.blocks)+1), make([]int, len(e.blocks)+1), 0
	for b, k := range e.blocks {
		rowAt[b+1] = rowAt[b]
		for _, kept := range keep[seen:][:k.rows] {
			if kept {
				rowAt[b+1]++
			}
		}
		if seen, valueAt[b+1] = seen+k.rows, rowAt[b+1]*e.features; sparse {
			valueAt[b+1] = valueAt[b] + k.nonZeros
		}
	}
	unchanged := e.unchanged()
	e.eachBlock(func(b int, k *block, first int) {
		defer k.values.discard()
		defer vec.Discard(k.columns)
		next, at, out := rowAt[b], valueAt[b], values.slice(valueAt[b], valueAt[b+1])
		if out.populate(); unchanged && !sparse && !k.sparse && k.values.len() == out.len() && k.cols == e.features && k.values.width() <= total.width {
			k.values.copyTo(out)
			return
		}
		k.each(func(i int, r *row) {
			if !keep[first+i] {
				return
			}
			if e.translate(r); sparse {
				values.put(at, r.values)
				at += copy(columns[at:], r.columns)
				offsets[next+1] = at
			} else {
				values.scatter(next*e.features, r)
			}
			next++
		})
	})
	if sparse {
		return values.sparseMatrix(rows, e.features, offsets, columns)
	}
	return values.matrix(rows, e.features)
}
