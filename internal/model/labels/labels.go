// Package labels turns a file's labels into those that a model's loss takes, in fitting and in
// measuring alike. It cannot import package data, so its type parameter P stands for data.Pair.
package labels

import (
	"github.com/asmop-go/asmop/internal/model/saved"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// pair is the underlying type of data.Pair.
type pair = struct {
	Positive string `json:"positive"`
	Negative string `json:"negative"`
}

// A Part has the methods of data.Part, where they are documented.
type Part[P ~pair] interface {
	Codes(classes []string) ([]float64, error)
	Signs(classes P) ([]float64, error)
	Numbers() ([]float64, error)
}

// An Encoding is how one objective of a model takes its labels: as class numbers, as signs, or else
// as the numbers that they are.
type Encoding[P ~pair] struct {
	// Classes are those of a model with a score for each, and otherwise nil.
	Classes []string
	// Signed says that the classes of Pair become +1 and −1.
	Signed bool
	Pair   P
}

// HasClasses reports whether the labels are taken for classes.
func (e Encoding[P]) HasClasses() bool { return e.Classes != nil || e.Signed }

// Encode returns a part's labels as the loss takes them. A label that has no code is an error.
func (e Encoding[P]) Encode(part Part[P]) ([]float64, error) {
	switch {
	case e.Classes != nil:
		return part.Codes(e.Classes)
	case e.Signed:
		return part.Signs(e.Pair)
	}
	return part.Numbers()
}

// Unseen reports for each row whether its label has no code, and lists those labels in the order of
// their first rows. values and text are those of the part's labels, of which none may be missing.
// The part must have no pair of its own, which would have chosen only rows of its classes.
func (e Encoding[P]) Unseen(part Part[P], values []float64, text func(row int) string) (isUnseen []bool, names []string, err error) {
	hasCode, err := e.codeTest(part, text)
	if err != nil {
		return nil, nil, err
	}
	isUnseen = make([]bool, len(values))
	byValue := map[float64]bool{}
	for row, v := range values {
		unseen, known := byValue[v]
		if !known {
			unseen = !hasCode(row)
			byValue[v] = unseen
			if unseen {
				names = append(names, text(row))
			}
		}
		isUnseen[row] = unseen
	}
	return isUnseen, names, nil
}

// codeTest returns a function that reports whether a row's label has a code.
func (e Encoding[P]) codeTest(part Part[P], text func(row int) string) (func(row int) bool, error) {
	switch {
	case e.Classes != nil:
		return func(row int) bool { return cell.FindClass(e.Classes, text(row)) >= 0 }, nil
	case !e.Signed:
		return func(row int) bool {
			_, isNumber := cell.AsNumber(text(row))
			return isNumber
		}, nil
	}
	// Only the part knows which spellings are one class, so it sets each class against all the rest.
	classes := pair(e.Pair)
	positive, err := part.Signs(P{Positive: classes.Positive, Negative: saved.OtherClass})
	if err != nil {
		return nil, err
	}
	negative, err := part.Signs(P{Positive: classes.Negative, Negative: saved.OtherClass})
	return func(row int) bool {
		return positive[row] > 0 || negative[row] > 0 || classes.Negative == saved.OtherClass
	}, err
}
