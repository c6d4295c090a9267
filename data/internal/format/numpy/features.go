package numpy

import (
	"archive/zip"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// This file finds and reads the arrays of a .npz file that hold the features.

// features says which arrays of an archive hold the features.
type features struct {
	members []*zip.File // nil for a SciPy matrix
	named   []string    // for [table.Table.Arrays]
	used    []string    // the names of all the arrays that they are made of
}

// readFeatures reads the matrix. If the caller wants pieces and it is one array whose rows lie in
// order, all but the last piece are emitted with their rows of the other arrays.
func (z npz) readFeatures(others *otherArrays) (t *table.Table, err error) {
	if others.members == nil {
		return z.readSparse()
	}
	if z.Emit != nil && len(others.members) == 1 {
		pieces := *z.Input
		pieces.Emit = func(piece *table.Table) error {
			if err := others.attach(piece); err != nil {
				return err
			}
			return z.Emit(piece)
		}
		err = z.withMember(others.members[0], func(h *npyHeader, r io.Reader, size int64) (err error) {
			if !h.isText() && !h.fortran && len(h.shape) > 0 {
				others.rows = int(h.shape[0])
				t, err = pieces.ReadRows(r, h.shape, h.Element, size-h.length)
			}
			return err
		})
	}
	if t != nil || err != nil {
		return t, err
	}
	return z.readSideBySide(others.members)
}

// findFeatures finds the first of these that the archive has: the arrays that the user names,
// those that the model was fitted on, the array X, a SciPy matrix, or its only array of several
// columns.
func (z npz) findFeatures() (found features, err error) {
	names := arrayNames(z.archive)
	chosen := z.findMembers(z.Arrays.Features)
	if fitted := z.findMembers(z.Arrays.Fitted); chosen == nil && len(fitted) == len(z.Arrays.Fitted) {
		chosen = fitted
	}
	x := findMember(z.archive, "X")
	switch {
	case chosen != nil:
	case x != nil:
		return features{members: []*zip.File{x}, used: []string{arrayName(x)}}, nil
	case slices.Contains(names, "format") && slices.Contains(names, "shape"):
		return features{used: sparseArrays}, nil
	default:
		chosen, err = z.onlyMatrix(names)
		if err != nil {
			return features{}, err
		}
	}
	found.members = chosen
	for _, member := range chosen {
		found.named = append(found.named, arrayName(member))
	}
	found.used = found.named
	return found, nil
}

// findMembers returns the arrays with those names, without repeats. It passes over names that the
// archive lacks.
func (z npz) findMembers(names []string) (members []*zip.File) {
	for _, name := range names {
		member := findMember(z.archive, strings.TrimSpace(name))
		if member != nil && !slices.Contains(members, member) {
			members = append(members, member)
		}
	}
	return members
}

// onlyMatrix returns the one array that has several columns of numbers, in an archive without X.
func (z npz) onlyMatrix(names []string) ([]*zip.File, error) {
	for _, wanted := range z.Arrays.Features {
		if _, err := strconv.Atoi(strings.TrimSpace(wanted)); err != nil && wanted != "" {
			return nil, fmt.Errorf("--features names the array %q, but the archive has only %s", wanted, cell.List(names))
		}
	}
	matrices := slices.DeleteFunc(z.findMembers(names), func(member *zip.File) bool { return !z.isMatrix(member) })
	switch {
	case len(matrices) == 1:
		z.Warn("it has no array X, so the features are the array %s", arrayName(matrices[0]))
		return matrices, nil
	case z.Arrays.Fitted != nil:
		return nil, fmt.Errorf("the model's features are the arrays %s, but the archive has only %s",
			cell.List(z.Arrays.Fitted), cell.List(names))
	}
	return nil, fmt.Errorf("the archive has no array X, only %s; name its features with --features, "+
		"or write it with numpy.savez(file, X=X, y=y)", cell.List(names))
}

// isMatrix reports whether an array can be read, and has several columns of numbers.
func (z npz) isMatrix(member *zip.File) bool {
	columns := 0
	err := z.withMember(member, func(h *npyHeader, _ io.Reader, _ int64) (err error) {
		if !h.isText() {
			_, columns, err = format.Flatten(h.shape, z.Limits)
		}
		return err
	})
	return err == nil && columns > 1
}

// readDense reads an array, or uses it in place if it can be mapped.
func (z npz) readDense(member *zip.File) (*table.Table, error) {
	t, err := mapMember(z.Input, member)
	if err != nil {
		return nil, fmt.Errorf("array %s: %w", arrayName(member), err)
	}
	if t != nil {
		return t, nil
	}
	x, err := z.readArray(member)
	if err != nil {
		return nil, err
	}
	return x.Table(), nil
}

// readSideBySide makes one matrix of the arrays' columns.
func (z npz) readSideBySide(members []*zip.File) (*table.Table, error) {
	if len(members) == 1 {
		return z.readDense(members[0])
	}
	var arrays []*format.Array
	var joined format.Array
	width := table.ByteWide
	for _, member := range members {
		a, err := z.readArray(member)
		if err != nil {
			return nil, err
		}
		if arrays != nil && a.Rows != joined.Rows {
			return nil, fmt.Errorf("the array %s has %d rows, but %s has %d", arrayName(member), a.Rows, arrayName(members[0]), joined.Rows)
		}
		arrays = append(arrays, a)
		joined.Rows = a.Rows
		joined.Cols += a.Cols
		width = max(width, a.Values.Width())
		if err := z.Limits.CheckBytes(float64(joined.Rows) * float64(joined.Cols) * float64(width)); err != nil {
			return nil, err
		}
	}
	joined.Values = table.MakeValues(width, joined.Rows*joined.Cols)
	row := make([]float64, joined.Cols)
	for i := range joined.Rows {
		rest := row
		for _, a := range arrays {
			a.Values.Get(rest[:a.Cols], i*a.Cols)
			rest = rest[a.Cols:]
		}
		joined.Values.Put(i*joined.Cols, row)
	}
	return joined.Table(), nil
}
