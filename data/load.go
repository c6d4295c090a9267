package data

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/asmop-go/asmop/data/internal/encode"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/internal/sys/absent"
	"github.com/asmop-go/asmop/internal/sys/mapped"
)

// Load reads the files at the paths, giving them all the same features.
func Load(paths []string, opts Options) ([]*Set, error) {
	l, err := newLoader(paths, opts)
	if err != nil {
		return nil, err
	}
	return l.load(paths, l.open)
}

// Read reads one file from r. The name is for messages.
func Read(r io.Reader, name string, opts Options) (*Set, error) {
	if err := absent.Reader("the reader", r); err != nil {
		return nil, err
	}
	l, err := newLoader([]string{name}, opts)
	if err != nil {
		return nil, err
	}
	sets, err := l.load([]string{name}, func(string) (io.ReadCloser, error) { return borrowed{r}, nil })
	if err != nil {
		return nil, err
	}
	return sets[0], nil
}

// An opener returns the content of the file with that name.
type opener func(name string) (io.ReadCloser, error)

// open opens the file at path. The path "-" stands for standard input.
func (o *Options) open(path string) (io.ReadCloser, error) {
	if path != "-" {
		return os.Open(path)
	}
	if o.Stdin == nil {
		return borrowed{os.Stdin}, nil
	}
	if err := absent.Reader("the reader in Options.Stdin", o.Stdin); err != nil {
		return nil, err
	}
	return borrowed{o.Stdin}, nil
}

// A loader holds what the files of one call to Load, Read or Stream have in common.
type loader struct {
	*Options
	encoder    encode.Encoder
	mayMap     bool // whether arrays may be mapped instead of read into memory
	forScoring bool // whether the call is to Stream
	// companions holds the current file's label file and group file, by their nouns.
	companions map[string]*encode.File
}

// newLoader checks the options, and returns the loader of the named files.
func newLoader(names []string, opts Options) (*loader, error) {
	if err := opts.check(len(names)); err != nil {
		return nil, err
	}
	opts.Warn = withoutRepeats(opts.Warn) // a file may be checked in many pieces, or read twice
	return &loader{
		Options: &opts,
		encoder: encode.Encoder{
			Schema:  schema.Of(opts.Schema),
			Missing: schema.Missing(opts.Missing),
			Peers:   opts.Peers,
			Limits:  opts.Limits.internal(),
			Threads: opts.Threads,
		},
		// If one file is large, the small ones are mapped too: pooling the rows of a mapped
		// file with those of a file in memory would copy both.
		mayMap:     !opts.NoMmap && slices.ContainsFunc(names, isLarge),
		companions: map[string]*encode.File{},
	}, nil
}

// newFile returns the file of that name, with the roles that the options give its columns.
func (l *loader) newFile(name string) *encode.File {
	if name == "-" {
		name = "standard input"
	}
	roles := encode.Roles{
		Label:        l.Label,
		Group:        l.Group,
		Weight:       l.Weight,
		Counts:       l.Counts || l.Amounts,
		Amounts:      l.Amounts,
		Drop:         l.Drop,
		Text:         l.Text,
		Features:     l.Features,
		Carry:        l.Carry,
		CarryText:    l.forScoring,
		HasLabelFile: l.LabelFiles != nil,
		HasGroupFile: l.GroupFiles != nil,
	}
	return l.encoder.NewFile(name, roles, l.warner(name))
}

// load reads each file into a table, and then encodes the tables together, so that they get
// the same features.
func (l *loader) load(names []string, open opener) ([]*Set, error) {
	files := make([]*encode.File, len(names))
	reopeners := make([]opener, len(names))
	var err error
	for i, name := range names {
		files[i], reopeners[i], err = l.readFile(name, open)
		if err != nil && (reopeners[i] == nil || !files[i].IsIrregular()) {
			return nil, err
		}
	}
	again, err := l.encoder.PoolIrregular(files)
	if err != nil {
		return nil, err
	}
	for i, f := range files {
		if reopeners[i] != nil && slices.Contains(again, i) {
			f, _, err = l.readFile(names[i], reopeners[i])
			if err != nil {
				return nil, err
			}
			files[i] = f
		}
		if f.Rows == 0 {
			continue
		}
		if err := l.readCompanions(f, i); err != nil {
			return nil, fmt.Errorf("%s: %w", f.Name, err)
		}
	}
	l.warnOfCopies(files)
	return l.encode(files)
}

// readFile opens and reads a file. reopen is nil unless it was opened and can be read again.
func (l *loader) readFile(name string, open opener) (f *encode.File, reopen opener, err error) {
	r, err := open(name)
	if err != nil {
		return nil, nil, err
	}
	f = l.newFile(name)
	content := newRereader(r, open)
	readErr := l.read(f, content.Reader)
	if err := errors.Join(readErr, r.Close()); err != nil {
		return f, content.reopen, fmt.Errorf("%s: %w", f.Name, err)
	}
	return f, content.reopen, nil
}

// warner returns a function that passes a warning about the named file to Options.Warn.
func (l *loader) warner(name string) func(format string, args ...any) {
	return func(format string, args ...any) {
		if l.Warn != nil {
			l.Warn(name + ": " + fmt.Sprintf(format, args...))
		}
	}
}

// read parses r, in whichever format it has, and gives the table to f.
func (l *loader) read(f *encode.File, r io.Reader) error {
	t, err := l.readTable(f, r, nil)
	return l.take(f, t, err)
}

// take gives f the outcome of reading its table. With peers, a file without rows is no error, and
// leaves f empty.
func (l *loader) take(f *encode.File, t *table.Table, err error) error {
	if l.Peers != nil && (errors.Is(err, table.ErrEmpty) || errors.Is(err, table.ErrNoRows)) {
		return nil
	}
	if err != nil {
		return err
	}
	return f.Take(t)
}

// encode turns the files that have been read into sets with one schema.
func (l *loader) encode(files []*encode.File) ([]*Set, error) {
	var sets []*Set
	err := encode.Guarded(files, func() error {
		encoded, shared, err := l.encoder.Encode(files)
		if err != nil {
			return err
		}
		for i, e := range encoded {
			groups, err := Cross(vec.Map(e.Groups, columnOf)...)
			if err != nil {
				return err
			}
			sets = append(sets, &Set{
				Name:    files[i].Name,
				X:       e.X,
				Labels:  columnOf(e.Labels),
				Groups:  groups,
				Weights: columnOf(e.Weights),
				Carried: vec.Map(e.Carried, namedColumnOf),
				Kept:    e.Kept,
				Schema:  schema.As[Schema](shared),
				peers:   l.Peers,
				threads: l.Threads,
				filled:  e.Filled,
			})
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return sets, nil
}

// isLarge reports whether the file at path is large enough to be worth mapping.
func isLarge(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Size() >= mapped.From
}

// warnOfCopies warns about each very large mapped file that Split would have to copy. It can
// pool rows in place only if all the files are mapped and have the same element type.
func (l *loader) warnOfCopies(files []*encode.File) {
	for _, f := range files {
		unlike := slices.IndexFunc(files, func(other *encode.File) bool { return other.Rows > 0 && other.View.Size != f.View.Size })
		if int64(len(f.View.Memory)) >= mapped.WarnFrom && unlike >= 0 {
			l.warner(f.Name)("--group or --pair would copy it into memory, since %s is not mapped with the same type", files[unlike].Name)
		}
	}
}

// withoutRepeats returns a function that passes each message to warn only once. Nil gives nil.
func withoutRepeats(warn func(string)) func(string) {
	if warn == nil {
		return nil
	}
	given := map[string]bool{}
	return func(message string) {
		if !given[message] {
			given[message] = true
			warn(message)
		}
	}
}
