// Package export writes a linear model for other programs: as ONNX, and as the arrays of a
// scikit-learn estimator. docs/export.md describes both files.
package export

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/asmop-go/asmop/internal/model/head"
	"github.com/asmop-go/asmop/internal/model/schema"
)

// A Model is all that an exported file says.
type Model struct {
	// Coefficients and Intercepts have an element for each score. The coefficients apply to the
	// features as a file has them, unscaled.
	Coefficients [][]float64
	Intercepts   []float64
	// Means holds what fills a gap in each feature, or NaN if nothing does. It may be nil.
	Means []float64

	// Columns give the features, in their order. It is nil if the rows come as a matrix.
	Columns []schema.Field
	// Features names the features of Columns.
	Features []string
	// Vectors has the length of each list, by its name. The elements of x are the columns x[1], x[2] and so on.
	Vectors map[string]int

	// Head turns the scores into a prediction.
	Head *head.Head
	// TextClasses says that classes are text, even those that look like numbers.
	TextClasses bool
}

// A Format writes a model as one kind of file.
type Format func(m *Model, w io.Writer) error

// FormatOf returns the format that a file's name ends in.
func FormatOf(path string) (Format, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".onnx":
		return (*Model).writeONNX, nil
	case ".npz":
		return (*Model).writeNPZ, nil
	}
	return nil, fmt.Errorf("cannot export to %s: the name must end in .onnx, or in .npz for scikit-learn", path)
}

// width returns the number of features.
func (m *Model) width() int { return len(m.Coefficients[0]) }
