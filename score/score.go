// Package score loads a saved model and scores rows with it. It imports only the standard library,
// and so suits a program that serves a model but does not fit one.
//
// A row may be numbers ([Model.Row], [Model.Batch]), text by column name ([Model.Record]) or a struct
// ([Bind]). Goroutines may share a model, while each has a [Result] of its own. Scoring into a Result
// that has been used before allocates nothing.
package score

import (
	"fmt"
	"io"
	"slices"

	"github.com/asmop-go/asmop/internal/model/predict"
	"github.com/asmop-go/asmop/internal/model/saved"
)

// A Model is a fitted model that is ready to score. It comes from [Load], [Read], or the method Scorer
// of package model. The zero value is not usable.
type Model predict.Scorer

func (m *Model) scorer() *predict.Scorer { return (*predict.Scorer)(m) }

// Load reads a model from a file that any release of asmop has saved. Of a front, it takes the knee.
func Load(path string) (*Model, error) { return prepare(saved.Load(path)) }

// Read is [Load] for a reader, such as one of an embedded file.
func Read(r io.Reader) (*Model, error) { return prepare(saved.Read(r)) }

// prepare takes the outcome of reading a model.
func prepare(file *saved.Model, err error) (*Model, error) {
	if err != nil {
		return nil, err
	}
	scorer, err := predict.New(file)
	return (*Model)(scorer), err
}

// Features returns the names of a row's numbers, in order. A text column has one for each of its
// levels, named column=level, which is 1 for the row's level and 0 for the others.
func (m *Model) Features() []string { return slices.Clone(m.scorer().Names().Strings()) }

// Classes returns the names of the classes, or nil for a regression. If the model has one score, the
// negative class comes before the positive one. Those are "-1" and "1" if the model does not name
// them, or was fitted on several pairs of classes.
func (m *Model) Classes() []string { return slices.Clone(m.scorer().Head().Classes) }

// Row scores a row that has a number for each of [Model.Features]. NaN is a missing number: it takes
// its column's mean if the model was fitted with means, and is otherwise an error.
func (m *Model) Row(r *Result, row []float64) error {
	s := m.scorer()
	sum, err := r.reset(s)
	if err != nil {
		return err
	}
	if err := s.CheckWidth(row); err != nil {
		return err
	}
	s.Row(sum.Scores, row)
	if !predict.Finite(sum.Scores) {
		return s.WhyNotFinite(row)
	}
	r.fill(&sum, s.Head().Predict(sum.Scores))
	return nil
}

// Record scores a row whose values are text, by their columns' names. Names, levels, numbers and
// missing values are read as a file's are, and columns that the model does not use are ignored. A
// column that is absent is an error, unless the model was fitted on LIBSVM files, where it is 0.
func (m *Model) Record(r *Result, record map[string]string) error {
	s := m.scorer()
	sum, err := r.reset(s)
	if err != nil {
		return err
	}
	if err := s.Record(&sum, record); err != nil {
		return err
	}
	r.fill(&sum, s.Head().Predict(sum.Scores))
	return nil
}

// Batch writes the scores of many rows, which follow each other in rows and are as for [Model.Row].
// scores must have an element for each row, or under softmax for each class of each row in turn.
// An error counts rows from 0, and leaves the scores of earlier rows in place.
func (m *Model) Batch(scores, rows []float64) error {
	s := m.scorer()
	width, outputs := s.Names().Len(), s.Outputs()
	count := len(rows) / width
	switch {
	case len(rows)%width != 0:
		return fmt.Errorf("%d numbers do not divide into rows of the model's %d features", len(rows), width)
	case len(scores) != count*outputs:
		return fmt.Errorf("%d rows have %d scores, but there is room for %d", count, count*outputs, len(scores))
	}
	for i := range count {
		row, own := rows[i*width:][:width], scores[i*outputs:][:outputs]
		s.Row(own, row)
		if !predict.Finite(own) {
			return fmt.Errorf("row %d: %w", i, s.WhyNotFinite(row))
		}
	}
	return nil
}
