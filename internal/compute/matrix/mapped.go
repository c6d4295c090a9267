package matrix

import "github.com/asmop-go/asmop/internal/sys/mapped"

// NewMapped returns the matrix of a view's rows, which start stride elements apart. It does
// not read them, so the caller must know that they are finite.
func NewMapped(v mapped.View, rows, stride int) *Matrix {
	var store storage
	switch v.Size {
	case 1:
		store = mappedStorage[uint8](v)
	case 4:
		store = mappedStorage[float32](v)
	default:
		store = mappedStorage[float64](v)
	}
	m := newMatrix(rows, len(v.Columns), stride, store)
	m.view = v
	return m
}

// mappedStorage returns dense storage if the view's features lie side by side, and otherwise gapped.
func mappedStorage[T Element](v mapped.View) storage {
	var spans []span
	for j, stored := range v.Columns {
		if j == 0 || stored != v.Columns[j-1]+1 {
			spans = append(spans, span{from: j, stored: stored})
		}
		spans[len(spans)-1].to = j + 1
	}
	d := dense[T]{values: mapped.Cast[T](v.Memory), cols: len(v.Columns)}
	if len(spans) > 1 {
		return gapped[T]{dense: d, spans: spans}
	}
	d.values = d.values[spans[0].stored:]
	return d
}

// stackMapped stacks matrices without copying them, as an index into one view that covers
// all their files. It returns nil unless they are all mapped, and stored alike.
func stackMapped(matrices []*Matrix, rows int) *Matrix {
	views := make([]mapped.View, len(matrices))
	for k, m := range matrices {
		views[k] = m.view
	}
	joined, starts, ok := mapped.Join(views)
	if !ok {
		return nil
	}
	stacked := NewMapped(joined, rows, 1)
	stacked.index = make([]int, 0, rows)
	for k, m := range matrices {
		for i := range m.rows {
			stacked.index = append(stacked.index, starts[k]+m.Position(i))
		}
	}
	return stacked
}
