package model

import (
	"bytes"
	"io"

	"github.com/asmop-go/asmop/internal/model/saved"
	"github.com/asmop-go/asmop/internal/sys/safefile"
)

// Write writes the model as JSON.
func (m *Model) Write(w io.Writer) error { return m.saved().Write(w) }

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
	s, err := saved.Read(r)
	if err != nil {
		return nil, err
	}
	return modelOf(s), nil
}

// Load reads a model from a file.
func Load(path string) (*Model, error) {
	s, err := saved.Load(path)
	if err != nil {
		return nil, err
	}
	return modelOf(s), nil
}

// check refuses a model that cannot be used or saved. Its fields are exported, so it may have
// been built by hand.
func (m *Model) check() error { return m.saved().Check() }
