package data

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data/internal/encode"
	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/source"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
	"github.com/asmop-go/asmop/internal/mapped"
)

// Load reads the files at the paths, giving them all the same features.
func Load(paths []string, opts Options) ([]*Set, error) {
	return load(paths, opts, func(path string) (io.ReadCloser, error) { return open(path, opts.Stdin) })
}

// Read reads one file from r. The name is for messages.
func Read(r io.Reader, name string, opts Options) (*Set, error) {
	sets, err := load([]string{name}, opts, func(string) (io.ReadCloser, error) { return io.NopCloser(r), nil })
	if err != nil {
		return nil, err
	}
	return sets[0], nil
}

func open(path string, stdin io.Reader) (io.ReadCloser, error) {
	switch {
	case path != "-":
		return os.Open(path)
	case stdin == nil:
		stdin = os.Stdin
	}
	return io.NopCloser(stdin), nil
}

// load takes each file through the stages source, format and table, and then encodes
// them together.
func load(names []string, opts Options, open func(string) (io.ReadCloser, error)) ([]*Set, error) {
	if err := opts.check(len(names)); err != nil {
		return nil, err
	}
	l := loader{Options: &opts, mayMap: !opts.NoMmap && slices.ContainsFunc(names, isLarge)}
	l.encoder = encode.Encoder{
		Schema: opts.Schema.internal(), Missing: encode.Policy(opts.Missing), Peers: opts.Peers,
		Limits: opts.Limits.internal(), Threads: opts.Threads,
	}
	roles := encode.Roles{
		Label: opts.Label, Group: opts.Group, Weight: opts.Weight, OwnLabels: opts.LabelFiles != nil,
		Drop: opts.Drop, Text: opts.Text, Features: opts.Features, Carry: opts.Carry,
	}
	files := make([]*encode.File, len(names))
	for i, name := range names {
		r, err := open(name)
		if err != nil {
			return nil, err
		}
		if name == "-" {
			name = "standard input"
		}
		f := l.encoder.NewFile(name, roles, l.warner(name))
		if err = errors.Join(l.read(f, r), r.Close()); err == nil && opts.LabelFiles != nil && f.Rows > 0 {
			err = l.readLabels(f, opts.LabelFiles[i])
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		files[i] = f
	}
	l.warnOfCopies(files)
	return l.encode(files)
}

// A loader hands each stage the options that concern it.
type loader struct {
	*Options
	encoder encode.Encoder
	mayMap  bool
}

func (l *loader) warner(name string) func(format string, args ...any) {
	return func(format string, args ...any) {
		if l.Warn != nil {
			l.Warn(name + ": " + fmt.Sprintf(format, args...))
		}
	}
}

// read fills a file from any format. A shard may have no rows.
func (l *loader) read(f *encode.File, r io.Reader) error {
	stream, err := source.Open(r, l.encoder.Limits)
	if err != nil {
		return err
	}
	defer stream.Close()
	in := &format.Input{
		Stream: stream, Dialect: l.dialect(), Select: f.Select,
		Limits: l.encoder.Limits, Threads: l.Threads, Map: l.mayMap, Warn: l.warner(f.Name),
	}
	if in.Head, err = stream.Head(source.SniffBytes); err != nil {
		return err
	}
	// A binary format has a header even without rows, so such a file was cut short.
	if len(in.Head) == 0 && slices.Contains([]string{".npy", ".npz"}, filepath.Ext(f.Name)) {
		return table.ErrEmpty
	}
	switch t, err := format.Read(in, formats, l.Skip); {
	case err == nil:
		return f.Take(t)
	case l.Peers != nil && (errors.Is(err, table.ErrEmpty) || errors.Is(err, table.ErrNoRows)):
		return nil
	default:
		return err
	}
}

// dialect returns what the options and the schema tell of a text file.
func (o *Options) dialect() format.Dialect {
	d := format.Dialect{
		Delimiter: o.Delimiter, Decimal: o.Decimal, Header: o.Header == HeaderYes, NoHeader: o.Header == HeaderNo,
		Names: append(strings.Split(o.Group, ","), o.Label, o.Weight), Indexed: o.Schema != nil && o.Schema.LIBSVM,
	}
	if s := o.Schema; s != nil && s.Named {
		d.Header, d.Names = !d.NoHeader, append(d.Names, s.Label, s.Fields[0].Name)
	}
	d.Names = slices.DeleteFunc(d.Names, func(name string) bool { return cell.KindOf(name) != cell.Word })
	return d
}

// readLabels replaces a file's labels by those in another.
func (l *loader) readLabels(f *encode.File, path string) error {
	r, err := open(path, l.Stdin)
	if err != nil {
		return err
	}
	defer r.Close()
	var seen bytes.Buffer
	other, err := l.labelFile(path, io.TeeReader(r, &seen), HeaderAuto)
	if l.Header != HeaderAuto && (err != nil || other.Rows != f.Rows) { // only one of the two files may have a header
		other, err = l.labelFile(path, io.MultiReader(&seen, r), l.Header)
	}
	switch {
	case err != nil:
		return fmt.Errorf("its label file %s: %w", path, err)
	case other.Rows == f.Rows+1 && other.Width() == 1 && l.Header == HeaderAuto:
		return fmt.Errorf("it has %d rows, but its labels in %s are %d×1; if both start with a header, pass --header yes", f.Rows, path, other.Rows)
	case other.Rows != f.Rows || other.Width() != 1:
		return fmt.Errorf("it has %d rows, but its labels in %s are %d×%d", f.Rows, path, other.Rows, other.Width())
	}
	f.Labels = other.Labels
	return nil
}

func (l *loader) labelFile(path string, r io.Reader, header Header) (*encode.File, error) {
	plain := loader{Options: &Options{Header: header, Threads: l.Threads, Warn: l.Warn}, encoder: encode.Encoder{Limits: l.encoder.Limits, Threads: l.Threads}}
	f := plain.encoder.NewFile(path, encode.Roles{Label: "1", OnlyLabels: true}, l.warner(path))
	return f, plain.read(f, r)
}

func (l *loader) encode(files []*encode.File) (sets []*Set, err error) {
	err = encode.Guarded(files, func() error {
		encoded, learned, err := l.encoder.Encode(files)
		if err != nil {
			return err
		}
		schema := l.Schema
		if schema == nil {
			schema = schemaOf(learned)
		}
		for i, e := range encoded {
			set := &Set{Name: files[i].Name, X: e.X, Labels: columnOf(e.Labels), Kept: e.Kept, Schema: schema, peers: l.Peers, filled: e.Filled}
			if set.Groups, err = Cross(convertAll(e.Groups, columnOf)...); err != nil {
				return err
			}
			set.Weights = columnOf(e.Weights)
			set.Carried = convertAll(e.Carried, func(c *table.Column) NamedColumn { return NamedColumn{c.Name, columnOf(c)} })
			sets = append(sets, set)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return sets, nil
}

// isLarge decides for all the files of a load, since pooling a mapped file with one that
// is not would copy both.
func isLarge(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Size() >= mapped.From
}

func (l *loader) warnOfCopies(files []*encode.File) {
	for _, f := range files {
		unlike := slices.IndexFunc(files, func(other *encode.File) bool { return other.Rows > 0 && other.View.Size != f.View.Size })
		if int64(len(f.View.Memory)) >= mapped.WarnFrom && unlike >= 0 {
			l.warner(f.Name)("--group or --pair would copy it into memory, since %s is not mapped with the same type", files[unlike].Name)
		}
	}
}
