package data

import (
	"cmp"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data/internal/encode"
	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/source"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// This file hands a file to its format, with what the options and the schema say about its layout.

// errCutShort is for a NumPy file of no bytes. Unlike table.ErrEmpty, it is an error in a shard too.
var errCutShort = errors.New(table.ErrEmpty.Error())

// readTable parses r, with the columns that f selects. emit is [format.Input.Emit], and may be nil.
func (l *loader) readTable(f *encode.File, r io.Reader, emit func(*table.Table) error) (*table.Table, error) {
	stream, err := source.Open(r, l.encoder.Limits)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	head, err := stream.Head(source.SniffBytes)
	if err != nil {
		return nil, err
	}
	// NumPy writes a header even for an array without rows. So such a file of no bytes is
	// not an empty shard, but was cut short.
	if len(head) == 0 && slices.Contains([]string{".npy", ".npz"}, filepath.Ext(f.Name)) {
		return nil, errCutShort
	}
	in := &format.Input{
		Stream:  stream,
		Head:    head,
		Dialect: l.dialect(),
		Arrays:  l.arrays(),
		Select:  f.Select,
		Limits:  l.encoder.Limits,
		Threads: l.Threads,
		Map:     l.mayMap,
		Warn:    l.warner(f.Name),
		Emit:    emit,
	}
	in.EmptyLines = l.emptyLines()
	return format.Read(in, formats, l.Skip)
}

// dialect returns what the options and the schema say about the layout of a text file.
func (o *Options) dialect() format.Dialect {
	d := format.Dialect{
		Delimiter: o.Delimiter,
		Decimal:   o.Decimal,
		Header:    o.Header == HeaderYes,
		NoHeader:  o.Header == HeaderNo,
		Names:     append(cell.SplitList(o.Group), o.Label, o.Weight),
		Indexed:   o.Schema != nil && o.Schema.LIBSVM,
	}
	if s := o.Schema; s != nil && s.Named {
		d.Header = !d.NoHeader
		d.Names = append(d.Names, s.Label, s.Fields[0].Name)
	}
	// Only words help to recognise a header. A number may be a column's position.
	d.Names = slices.DeleteFunc(d.Names, func(name string) bool { return cell.LookOf(name) != cell.Word })
	return d
}

// emptyLines says what a line of empty cells is in a table.
func (l *loader) emptyLines() format.EmptyLines {
	switch {
	case !l.forScoring || l.Schema == nil:
		return format.SkipEmptyLines
	case l.Missing == MissingError && l.Schema.Missing == MissingError:
		// Such a row would be refused. Spreadsheets pad files with these lines, and at the end
		// they move no other row.
		return format.KeepInnerEmptyLines
	}
	return format.KeepEmptyLines
}

// arrays returns what the options and the schema say about the arrays of an archive.
func (o *Options) arrays() format.Arrays {
	a := format.Arrays{Features: cell.SplitList(o.Features...), Label: o.Label}
	// --drop wins over --features. If it names them all they stay, and the encoder refuses it.
	if kept := slices.DeleteFunc(slices.Clone(a.Features), o.drops); len(kept) > 0 {
		a.Features = kept
	}
	if s := o.Schema; s != nil {
		a.Label = cmp.Or(a.Label, s.Label)
		a.Fitted = s.Arrays
	}
	return a
}

// drops reports whether Drop lists an array's name, in any letter case.
func (o *Options) drops(array string) bool {
	return slices.ContainsFunc(cell.SplitList(o.Drop...), func(name string) bool {
		return strings.EqualFold(strings.TrimSpace(name), strings.TrimSpace(array))
	})
}
