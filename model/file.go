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
	"github.com/asmop-go/asmop/internal/safefile"
	"github.com/asmop-go/asmop/internal/vec"
)

// Every version of the file stays readable. docs/model.md describes it.
const (
	formatName    = "asmop-model"
	formatVersion = 2
)

// version returns the oldest version that holds the model, which the most releases can read.
func (m *Model) version() int {
	s := cmp.Or(m.Schema, &data.Schema{})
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

type coefficient struct {
	Name  string   `json:"name"`
	Value *float64 `json:"value"`
}

// Write writes the model as JSON.
func (m *Model) Write(w io.Writer) error {
	if err := m.check(); err != nil {
		return err
	}
	f := file{header: header{formatName, m.version()}, fields: (*fields)(m), Intercept: &m.Intercept}
	for j, name := range m.Features() {
		f.Coefficients = append(f.Coefficients, coefficient{name, &m.Coefficients[j]})
	}
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", " ")
	return encoder.Encode(f)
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
	var text json.RawMessage
	var h header
	decoder := json.NewDecoder(transform.NewReader(r, unicode.BOMOverride(transform.Nop))) // as editors and shells save text
	switch err := decoder.Decode(&text); {
	case errors.Is(err, io.EOF):
		return nil, errors.New("it is not a model: it is empty")
	case errors.Is(err, io.ErrUnexpectedEOF):
		return nil, errors.New("the model is truncated")
	case err != nil:
		return nil, fmt.Errorf("it is not a model: %w", err)
	}
	switch err := json.Unmarshal(text, &h); {
	case err != nil || h.Format != formatName || h.Version < 1:
		return nil, fmt.Errorf("it is not a model: it lacks the format %q or a version; asmop fit --out writes one", formatName)
	case h.Version > formatVersion:
		return nil, fmt.Errorf("the model has format version %d, and this release reads up to %d; upgrade asmop", h.Version, formatVersion)
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return nil, errors.New("the model is damaged: something follows its end")
	}
	return decode(text)
}

// decode is strict, since a misspelt or absent field would change the scores.
func decode(text []byte) (*Model, error) {
	m := &Model{}
	f := file{fields: (*fields)(m)}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&f); err != nil {
		return nil, fmt.Errorf("the model is damaged: %w", err)
	}
	if f.Intercept == nil {
		return nil, errors.New("the model is damaged: it has no intercept")
	}
	m.Intercept = *f.Intercept
	names := make([]string, len(f.Coefficients))
	for j, c := range f.Coefficients {
		if c.Value == nil {
			return nil, fmt.Errorf("the model is damaged: the coefficient %q has no value", c.Name)
		}
		names[j], m.Coefficients = c.Name, append(m.Coefficients, *c.Value)
	}
	if err := m.check(); err != nil {
		return nil, err
	}
	if !slices.Equal(names, m.Features()) {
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

func (m *Model) check() error {
	n := len(m.Coefficients)
	switch s := m.Schema; {
	case n == 0:
		return errors.New("the model has no coefficients")
	case s != nil && (s.Fields == nil && s.Width > n+len(s.Drop)+len(s.Groups)+3 || len(m.Features()) != n):
		return fmt.Errorf("the model's %d coefficients do not fit its schema", n)
	case m.Deviations != nil && (len(m.Deviations) != n || !(slices.Min(m.Deviations) > 0)):
		return fmt.Errorf("the model needs %d positive deviations or none", n)
	case vec.FirstNonFinite(m.Coefficients) >= 0 || !vec.Finite(m.Intercept):
		return errors.New("the model's coefficients are not finite")
	case !vec.Finite(m.DivideBy) || !vec.Finite(1/cmp.Or(m.DivideBy, 1)):
		return fmt.Errorf("the model cannot divide its features by %v", m.DivideBy)
	case slices.ContainsFunc(m.Objectives, func(o Objective) bool { return o.Lambda < 0 }):
		return errors.New("the model has a negative lambda")
	}
	for i, p := range m.Front {
		if len(p.Coefficients) != n || len(p.Values) != len(m.Objectives) || len(p.Weights) != len(m.Objectives) {
			return fmt.Errorf("point %d of the model's front does not fit its features and objectives", i+1)
		}
	}
	return nil
}
