package saved

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/internal/sys/absent"
	"github.com/asmop-go/asmop/internal/sys/limit"
)

// Read reads a model that any release has written.
func Read(r io.Reader) (*Model, error) {
	if err := absent.Reader("the reader", r); err != nil {
		return nil, err
	}
	text, err := asUTF8(r)
	if err != nil {
		return nil, fmt.Errorf("it is not a model: %w", err)
	}
	decoder := json.NewDecoder(text)
	var s streamedFile
	switch err := s.read(decoder); {
	case errors.Is(err, io.EOF):
		return nil, errors.New("it is not a model: it is empty")
	case errors.Is(err, io.ErrUnexpectedEOF):
		return nil, errors.New("the model is truncated")
	case err != nil:
		return nil, fmt.Errorf("it is not a model: %w", err)
	}
	var h header
	switch err := json.Unmarshal(s.outline, &h); {
	case err != nil || h.Format != formatName || h.Version < 1:
		return nil, fmt.Errorf("it is not a model: it lacks the format %q or a version; asmop fit --out writes one", formatName)
	case h.Version > newestVersion():
		return nil, fmt.Errorf("the model has format version %d, and this release reads up to %d; upgrade asmop", h.Version, newestVersion())
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return nil, errors.New("the model is damaged: something follows its end")
	}
	return decode(&s)
}

// decode builds the model of a file whose format and version are known. It is strict, since a
// misspelt or absent field would change the scores.
func decode(s *streamedFile) (*Model, error) {
	m := &Model{Coefficients: s.coefficients}
	f := file{Model: m}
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
	if hasVastNames(m.Schema, len(s.outline)) {
		return nil, errors.New("the model is damaged: the names of its indicators would take thousands of times the size of its file")
	}
	if f.Used != nil {
		if err := m.restoreUnused(f.Used); err != nil {
			return nil, err
		}
	}
	if err := m.Check(); err != nil {
		return nil, err
	}
	names := m.Names()
	if f.Used != nil {
		names = names.Pick(f.Used)
	}
	if m.PerClass == nil && !s.hasNames(names) {
		return nil, errors.New("the model is damaged: its coefficients' names are not those of its schema")
	}
	return m, nil
}

// hasVastNames reports whether the names of a schema's indicators, each of which repeats that of
// its column, are over the default limits for a file of that size.
func hasVastNames(s *schema.Schema, fileSize int) bool {
	if s == nil {
		return false
	}
	nameBytes := 0.0
	for _, field := range s.Fields {
		nameBytes += float64(len(field.Name)) * float64(len(field.Indicators()))
	}
	budget := limit.Budget{Limits: limit.Limits{}.WithDefaults(), Stored: uint64(fileSize)}
	return budget.CheckBuffer(nameBytes) != nil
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
