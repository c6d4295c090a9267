// Package data reads files into matrices and labels, and splits them into the
// rows of each objective. It tells formats apart by their content.
//
// Errors name the file and the cause. Where an option would settle one, the
// message gives it by its flag in the asmop command; each field names its flag.
package data

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/kernels"
)

// Options says how to read files.
type Options struct {
	// LabelFiles hold the labels of each file, as IDX or .npy (--labels).
	LabelFiles []string
	Limits     Limits
}

// A Set is the content of one file.
type Set struct {
	Name string
	// X holds the features, in the smallest storage that loses nothing.
	X *kernels.Matrix
	// Labels and Groups are nil if the file has none.
	Labels, Groups *Column
}

// Load reads the files at the paths.
func Load(paths []string, opts Options) ([]*Set, error) {
	limits := opts.Limits.withDefaults()
	if opts.LabelFiles != nil && len(opts.LabelFiles) != len(paths) {
		return nil, fmt.Errorf("%d label files for %d data files; give --labels once for each", len(opts.LabelFiles), len(paths))
	}
	sets := make([]*Set, len(paths))
	for i, path := range paths {
		x, y, err := loadArrays(path, limits)
		if err == nil && opts.LabelFiles != nil {
			y, _, err = loadArrays(opts.LabelFiles[i], limits)
		}
		if err != nil {
			return nil, err
		}
		if sets[i], err = newSet(path, x, y); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	return sets, nil
}

func newSet(name string, x, y *array) (*Set, error) {
	matrix, err := x.cells.matrix(x.rows, x.cols)
	set := &Set{Name: name, X: matrix}
	if err != nil || y == nil {
		return set, err
	}
	if y.rows != x.rows || y.cols != 1 {
		return nil, fmt.Errorf("it has %d rows, but its labels are %d×%d", x.rows, y.rows, y.cols)
	}
	set.Labels = &Column{Values: y.column(0)}
	if i := vec.FirstNonFinite(set.Labels.Values); i >= 0 {
		return nil, fmt.Errorf("the label of row %d is %v", i+1, set.Labels.Values[i])
	}
	return set, nil
}

func loadArrays(path string, limits Limits) (x, y *array, err error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	defer f.Close()
	if x, y, err = readArrays(f, limits); err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return x, y, err
}

func readArrays(r io.Reader, limits Limits) (x, y *array, err error) {
	s, err := openStream(r, limits)
	if err != nil {
		return nil, nil, err
	}
	defer s.release()
	switch head, _ := s.head(8); {
	case bytes.HasPrefix(head, []byte(zipMagic)):
		return readNPZ(s, limits)
	case bytes.HasPrefix(head, []byte(npyMagic)):
		x, err = readNPY(s, s.size, limits)
	case isIDX(head):
		x, err = readIDX(s, limits)
	default:
		err = errors.New("it is not an IDX, .npy or .npz file")
	}
	return x, nil, err
}
