// Package format is what the file formats have in common. Each is a package below this
// one, which recognises its files and reads them into a table. It knows nothing of
// roles, schemas, ranks or other formats.
package format

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/asmop-go/asmop/data/internal/source"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/sys/limit"
)

// A Format is one kind of file.
type Format struct {
	// Sniff reports whether a file is of this kind, judging by Input.Head.
	Sniff func(*Input) bool
	// Read reads a file that Sniff has accepted.
	Read func(*Input) (*table.Table, error)
	// Enter takes the place of Read in a format that wraps another file. It makes the
	// inner file the stream's content.
	Enter func(*Input) error
	// Text says that the file is made of lines. Input.Head is then a sample of Input.Lines.
	Text bool
}

// An Input is an open file, and what a format may need to read it.
type Input struct {
	*source.Stream
	Lines *source.Lines // nil unless the format is text
	Head  []byte        // the start of the content

	Dialect
	Arrays Arrays
	// Select says how to read named columns. Arrays are read whole.
	Select  table.Selector
	Limits  limit.Limits
	Threads int
	// Map allows an array to be used in place.
	Map  bool
	Warn func(format string, args ...any)
	// Emit, if not nil, asks for the file in pieces. A format that can read so passes it each piece
	// but the last, which Read returns and which may have no rows. An error from it ends the reading.
	Emit func(piece *table.Table) error
}

// A Dialect is what is known of a text file in advance. Zero fields are detected.
type Dialect struct {
	Delimiter, Decimal byte
	// Header and NoHeader say whether the first row holds names.
	Header, NoHeader bool
	// Names are words that a header is expected to hold.
	Names []string
	// Indexed says that rows of index:value pairs are expected.
	Indexed    bool
	EmptyLines EmptyLines
}

// EmptyLines says what a table's line of empty cells is.
type EmptyLines uint8

// The choices of EmptyLines.
const (
	SkipEmptyLines      EmptyLines = iota // padding
	KeepEmptyLines                        // a row whose values are all missing
	KeepInnerEmptyLines                   // such a row if another kind of row follows it, and else padding
)

// Arrays says which arrays of an archive are wanted. A name that the archive lacks is passed
// over, since it may be a column's.
type Arrays struct {
	// Features are the user's choice. Fitted are those that a model was fitted on, which count
	// if the user chose none.
	Features, Fitted []string
	Label            string
}

// Read reads a file in the first of the formats that recognises it. The list must have the
// binary formats before the text formats. The first skip lines of a text file are ignored.
func Read(in *Input, formats []Format, skip int) (*table.Table, error) {
	for _, f := range formats {
		if f.Text && in.Lines == nil {
			if err := in.openText(skip); err != nil {
				return nil, err
			}
		}
		if !f.Sniff(in) {
			continue
		}
		if f.Enter == nil {
			return in.readWithinLimits(f)
		}
		if err := f.Enter(in); err != nil {
			return nil, err
		}
		head, err := in.Stream.Head(source.SniffBytes)
		if err != nil {
			return nil, err
		}
		in.Head = head
		return Read(in, formats, skip)
	}
	return nil, errors.New("its format is unknown")
}

// readWithinLimits holds any format to the limits. Its header is checked before the columns get
// their roles, its batches by the table as they are stored, and an array that it adopts at the end.
func (in *Input) readWithinLimits(f Format) (*table.Table, error) {
	unchecked := in.Select
	in.Select = func(h table.Header) (table.Selection, error) {
		if err := in.Budget().CheckHeader(h.Width, 0); err != nil {
			return table.Selection{}, err
		}
		return unchecked(h)
	}
	t, err := f.Read(in)
	if err != nil {
		return nil, err
	}
	if err := t.Check(in.Budget()); err != nil {
		return nil, err
	}
	return t, nil
}

// openText sets Lines and Head, and refuses a file that is empty or is not text.
func (in *Input) openText(skip int) (err error) {
	in.Lines, in.Head, err = in.Stream.Lines(skip, in.Limits.Line)
	if err != nil {
		return err
	}
	switch before, _, binary := bytes.Cut(in.Head, []byte{0}); {
	case binary:
		return fmt.Errorf("its format is unknown: it is not Parquet, .npy, .npz, IDX or CIFAR-10, and not text, as line %d holds a NUL byte",
			in.Lines.Line+bytes.Count(before, []byte{'\n'}))
	case len(bytes.TrimSpace(in.Head)) == 0:
		return table.ErrEmpty
	}
	return nil
}
