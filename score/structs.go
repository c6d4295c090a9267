package score

import (
	"errors"
	"reflect"
	"unsafe"

	"github.com/asmop-go/asmop/internal/model/predict"
)

// A Binding scores structs of the type T. Goroutines may share it. The zero value is not usable.
type Binding[T any] struct {
	model  *Model
	fields *predict.Binding
}

// Bind finds the model's columns among the fields of T, which is a struct. Fields are named and read
// as by data.FromStructs, so the struct that a model was fitted on can be scored; a model of a file
// takes any struct that has its columns. In short:
//
//   - A field's column is named by its tag, such as `asmop:"age"`, or else by the field. Names match in
//     another letter case too. Fields that the model does not use are ignored, and "-" skips one.
//   - A field is a number, bool, string, [time.Time] or [time.Duration], or an array or slice of numbers.
//     A string may stand for a column of any kind, and is read as in [Model.Record].
//   - A nil pointer or slice, NaN and the zero time are missing values.
//
// It is an error if T lacks a column, or has it as another kind.
func Bind[T any](m *Model) (*Binding[T], error) {
	if m == nil {
		return nil, errors.New("the model is nil")
	}
	fields, err := m.scorer().Bind(reflect.TypeFor[T]())
	if err != nil {
		return nil, err
	}
	return &Binding[T]{model: m, fields: fields}, nil
}

// Score scores a struct.
func (b *Binding[T]) Score(r *Result, row *T) error {
	s := b.model.scorer()
	sum, err := r.reset(s)
	if err != nil {
		return err
	}
	if row == nil {
		return errors.New("the struct is nil")
	}
	if err := b.fields.Score(&sum, unsafe.Pointer(row)); err != nil {
		return err
	}
	r.fill(&sum, s.Head().Predict(sum.Scores))
	return nil
}
