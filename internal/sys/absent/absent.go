// Package absent finds arguments of an interface type that are nil, or that hold a nil pointer or
// function. Go lets methods work on a nil receiver, so such a value is tried before it is refused.
package absent

import (
	"context"
	"errors"
	"fmt"
	"io"
	"reflect"
)

// Is reports whether value is nil, or holds a nil on which works panics or returns false. It calls
// works in no other case.
func Is[T any](value T, works func() bool) (isAbsent bool) {
	v := reflect.ValueOf(value)
	if !v.IsValid() {
		return true
	}
	if kind := v.Kind(); kind != reflect.Pointer && kind != reflect.Func || !v.IsNil() {
		return false
	}
	defer func() {
		if recover() != nil {
			isAbsent = true
		}
	}()
	return !works()
}

// Context returns an error if ctx is absent.
func Context(ctx context.Context) error {
	works := func() bool {
		_ = ctx.Err() // a context that has ended still works
		return true
	}
	if Is(ctx, works) {
		return errors.New("the context is nil")
	}
	return nil
}

// Reader returns an error if r is absent. name is what the message calls it.
func Reader(name string, r io.Reader) error {
	works := func() bool {
		_, err := r.Read(nil)
		return err == nil || errors.Is(err, io.EOF)
	}
	if Is(r, works) {
		return fmt.Errorf("%s is nil", name)
	}
	return nil
}

// Writer returns an error if w is absent.
func Writer(w io.Writer) error {
	works := func() bool {
		_, err := w.Write(nil)
		return err == nil
	}
	if Is(w, works) {
		return errors.New("the writer is nil")
	}
	return nil
}

// An objective is the part of solver.Objective that is tried.
type objective interface {
	Dims() (rows, vars int)
	Value(x []float64, batch []int) float64
}

// Objectives returns an error that names the first of the objectives that is absent, if any is.
func Objectives[F objective](objectives []F) error {
	for i, f := range objectives {
		works := func() bool {
			_, vars := f.Dims()
			f.Value(make([]float64, vars), nil) // Dims alone may return constants
			return true
		}
		if Is(f, works) {
			return fmt.Errorf("objective %d is nil", i)
		}
	}
	return nil
}
