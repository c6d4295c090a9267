package kernels

import "github.com/asmop-go/asmop/internal/mapped"

func init() {
	mapped.NewMatrix = func(v mapped.View, rows, stride int) mapped.Matrix { return newMapped(v, rows, stride) }
}

func newMapped(v mapped.View, rows, stride int) *Matrix {
	m := &Matrix{rows: rows, cols: len(v.Columns), stride: stride, view: v, shared: &shared{}}
	switch v.Size {
	case 1:
		m.store = storeOf[uint8](v)
	case 4:
		m.store = storeOf[float32](v)
	default:
		m.store = storeOf[float64](v)
	}
	return m
}

func storeOf[T Element](v mapped.View) storage {
	var runs []run
	for j, stored := range v.Columns {
		if j == 0 || stored != v.Columns[j-1]+1 {
			runs = append(runs, run{stored: stored, from: j})
		}
		runs[len(runs)-1].to = j + 1
	}
	d := dense[T]{values: mapped.Cast[T](v.Memory), cols: len(v.Columns)}
	if len(runs) > 1 {
		return gapped[T]{d, runs}
	}
	d.values = d.values[runs[0].stored:]
	return d
}

// stackMapped is Stack by index, or nil unless the matrices are mapped and alike.
func stackMapped(matrices []*Matrix, rows int) *Matrix {
	views := make([]mapped.View, len(matrices))
	for k, m := range matrices {
		views[k] = m.view
	}
	joined, starts, ok := mapped.Join(views)
	if !ok {
		return nil
	}
	stacked := newMapped(joined, rows, 1)
	stacked.index = make([]int, 0, rows)
	for k, m := range matrices {
		for i := range m.rows {
			stacked.index = append(stacked.index, starts[k]+m.position(i))
		}
	}
	return stacked
}

// Err returns nil unless package data mapped the matrix from a file, and that file has
// since been cut short or has another modification time. Results are then worthless;
// any that needed the missing part are NaN, and NonZeros visits nothing more.
func (m *Matrix) Err() error { return m.view.Files.Err() }

// Err returns the [Matrix.Err] of the objective's matrix. The solver checks it.
func (o *Objective) Err() error { return o.matrix.Err() }

// guard reads the matrix's values, and reports false if their file failed.
func (m *Matrix) guard(read func()) bool { return m.view.Files.Guard(read) }
