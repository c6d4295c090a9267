package model

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/jsonfill"
	"github.com/asmop-go/asmop/internal/safefile"
)

// Every version of the file stays readable. docs/model.md describes it.
const (
	formatName    = "asmop-model"
	formatVersion = 3
)

// version returns the oldest version that holds the model, which the most releases can read.
func (m *Model) version() int {
	s := cmp.Or(m.Schema, &data.Schema{})
	if len(m.PerClass) > 0 {
		return 3
	}
	if m.Settings.Pooled != 0 || m.Settings.MinRows != 0 || s.Groups != nil || s.Weight != "" || s.LIBSVM && s.Fields != nil ||
		m.Classes.Negative == data.Other {
		return 2
	}
	return 1
}

type header struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

// fields is a Model without its JSON methods.
type fields Model

type file struct {
	header
	*fields
	// Pointers tell an absent or null number from zero.
	Intercept    *float64      `json:"intercept"`
	Coefficients []coefficient `json:"coefficients"`
}

const coefficientsKey = "coefficients"

type coefficient struct {
	Name  string   `json:"name"`
	Value *float64 `json:"value"`
}

// Write writes the model as JSON.
func (m *Model) Write(w io.Writer) error {
	if err := m.check(); err != nil {
		return err
	}
	outline, arrays := fields(*m), []jsonfill.Array(nil)
	hollow := func(classes []Class) []Class {
		classes = slices.Clone(classes)
		for k, class := range classes {
			classes[k].Coefficients, arrays = []float64{}, append(arrays, jsonfill.Numbers(coefficientsKey, class.Coefficients))
		}
		return classes
	}
	outline.PerClass = hollow(m.PerClass)
	if m.Deviations != nil {
		outline.Deviations, arrays = m.Deviations[:1], append(arrays, jsonfill.Numbers("deviations", m.Deviations))
	}
	outline.Front = slices.Clone(m.Front)
	for i, p := range m.Front {
		outline.Front[i].Coefficients, arrays = []float64{}, append(arrays, jsonfill.Numbers(coefficientsKey, p.Coefficients))
		outline.Front[i].PerClass = hollow(p.PerClass)
	}
	names := m.names()
	arrays = append(arrays, jsonfill.Array{Key: coefficientsKey, Len: len(m.Coefficients), Append: func(text []byte, j int) []byte {
		text = names.AppendJSON(append(text, "{\n   \"name\": "...), j)
		text = jsonfill.AppendNumber(append(text, ",\n   \"value\": "...), m.Coefficients[j])
		return append(text, "\n  }"...)
	}})
	return jsonfill.Write(w, file{header{formatName, m.version()}, &outline, &m.Intercept, []coefficient{}}, " ", arrays...)
}

// MarshalJSON returns what [Model.Write] writes, so that a model can be part of a
// larger document.
func (m Model) MarshalJSON() ([]byte, error) {
	var text bytes.Buffer
	err := m.Write(&text)
	return text.Bytes(), err
}

// UnmarshalJSON accepts what [Read] does.
func (m *Model) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		return nil
	}
	read, err := Read(bytes.NewReader(text))
	if err == nil {
		*m = *read
	}
	return err
}

// Save writes the model to a file, which is replaced whole or not at all.
func (m *Model) Save(path string) error { return safefile.Write(path, m.Write) }

// Read reads a model that any release has written.
func Read(r io.Reader) (*Model, error) {
	var h header
	decoder := json.NewDecoder(transform.NewReader(r, unicode.BOMOverride(transform.Nop))) // as editors and shells save text
	var s scan
	switch err := s.document(decoder); {
	case errors.Is(err, io.EOF):
		return nil, errors.New("it is not a model: it is empty")
	case errors.Is(err, io.ErrUnexpectedEOF):
		return nil, errors.New("the model is truncated")
	case err != nil:
		return nil, fmt.Errorf("it is not a model: %w", err)
	}
	switch err := json.Unmarshal(s.outline, &h); {
	case err != nil || h.Format != formatName || h.Version < 1:
		return nil, fmt.Errorf("it is not a model: it lacks the format %q or a version; asmop fit --out writes one", formatName)
	case h.Version > formatVersion:
		return nil, fmt.Errorf("the model has format version %d, and this release reads up to %d; upgrade asmop", h.Version, formatVersion)
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return nil, errors.New("the model is damaged: something follows its end")
	}
	return decode(&s)
}

// decode is strict, since a misspelt or absent field would change the scores.
func decode(s *scan) (*Model, error) {
	m := &Model{Coefficients: s.values}
	f := file{fields: (*fields)(m)}
	decoder := json.NewDecoder(bytes.NewReader(s.outline))
	decoder.DisallowUnknownFields()
	if err := cmp.Or(decoder.Decode(&f), s.damage); err != nil {
		return nil, fmt.Errorf("the model is damaged: %w", err)
	}
	if f.Intercept == nil {
		return nil, errors.New("the model is damaged: it has no intercept")
	}
	if (m.PerClass != nil || m.Front != nil) && !hasEveryNumber(s.outline) {
		return nil, errors.New("the model is damaged: a class or a point of its front lacks its intercept or a coefficient")
	}
	m.Intercept = *f.Intercept
	if err := m.check(); err != nil {
		return nil, err
	}
	if m.PerClass == nil && !s.hasNames(m.names()) {
		return nil, errors.New("the model is damaged: its coefficients' names are not those of its schema")
	}
	return m, nil
}

// Load reads a model from a file.
func Load(path string) (*Model, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	m, err := Read(f)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}
