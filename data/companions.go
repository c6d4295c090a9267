package data

import (
	"bytes"
	"fmt"
	"io"

	"github.com/asmop-go/asmop/data/internal/encode"
	"github.com/asmop-go/asmop/data/internal/table"
)

// A companion is a kind of file that holds one column of a data file: its labels or its groups.
type companion struct {
	noun   string // for messages
	roles  encode.Roles
	column func(*encode.File) *table.Column
}

var (
	labelFile = companion{
		noun:   "label",
		roles:  encode.Roles{Label: "1", IsCompanion: true},
		column: func(f *encode.File) *table.Column { return f.Labels },
	}
	groupFile = companion{
		noun:   "group",
		roles:  encode.Roles{Group: "1", IsCompanion: true},
		column: (*encode.File).FirstGroupColumn,
	}
)

// readCompanions gives f, which is data file i, the labels and the groups that have files of their own.
func (l *loader) readCompanions(f *encode.File, i int) error {
	if l.LabelFiles != nil {
		labels, err := l.companionRows(labelFile, l.LabelFiles[i], f)
		if err != nil {
			return err
		}
		f.Labels = labels
	}
	if l.GroupFiles != nil {
		groups, err := l.companionRows(groupFile, l.GroupFiles[i], f)
		if err != nil {
			return err
		}
		f.AddGroups(groups)
	}
	return nil
}

// companionRows returns the values that the file at path has for f's rows. If f comes in pieces,
// the file is read with the first and kept for the others.
func (l *loader) companionRows(c companion, path string, f *encode.File) (*table.Column, error) {
	if f.Before == 0 {
		file, err := l.readCompanion(c, path, f.Rows)
		if err != nil {
			return nil, err
		}
		l.companions[c.noun] = file
	}
	file, rows := l.companions[c.noun], f.RowsSoFar()
	switch {
	case f.More && (file.Rows < rows || file.Width() != 1):
		return nil, fmt.Errorf("it has over %d rows, but its %ss in %s are %d×%d", rows, c.noun, path, file.Rows, file.Width())
	case f.More:
	case file.Rows == rows+1 && file.Width() == 1 && l.Header == HeaderAuto:
		return nil, fmt.Errorf("it has %d rows, but its %ss in %s are %d×1; if the first is a header, pass --header yes",
			rows, c.noun, path, file.Rows)
	case file.Rows != rows || file.Width() != 1:
		return nil, fmt.Errorf("it has %d rows, but its %ss in %s are %d×%d", rows, c.noun, path, file.Rows, file.Width())
	}
	return c.column(file).Slice(f.Before, rows), nil
}

// readCompanion reads the file at path, which is expected to have that many rows.
func (l *loader) readCompanion(c companion, path string, rows int) (*encode.File, error) {
	r, err := l.open(path)
	if err != nil {
		return nil, err
	}
	defer r.Close()

	// The file need not have a header just because the data file has. So its header is first
	// detected, and Options.Header is applied only if that fails or the rows do not match.
	// The bytes are kept for that second attempt, since r may be a pipe.
	var consumed bytes.Buffer
	f, err := l.readColumn(c, path, io.TeeReader(r, &consumed), HeaderAuto)
	if l.Header != HeaderAuto && (err != nil || f.Rows != rows) {
		f, err = l.readColumn(c, path, io.MultiReader(&consumed, r), l.Header)
	}
	if err != nil {
		return nil, fmt.Errorf("its %s file %s: %w", c.noun, path, err)
	}
	return f, nil
}

// readColumn reads a companion file from r. The options that describe the data file, such as
// its delimiter and its schema, do not apply to it.
func (l *loader) readColumn(c companion, path string, r io.Reader, header Header) (*encode.File, error) {
	plain := loader{
		Options: &Options{Header: header, Threads: l.Threads, Warn: l.Warn},
		encoder: encode.Encoder{Limits: l.encoder.Limits, Threads: l.Threads},
	}
	f := plain.encoder.NewFile(path, c.roles, l.warner(path))
	return f, plain.read(f, r)
}
