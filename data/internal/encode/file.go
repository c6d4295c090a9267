package encode

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/model/features"
	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/internal/sys/limit"
	"github.com/asmop-go/asmop/internal/sys/mapped"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// A File is an input that has been read but not yet encoded: a table, and the roles of its columns.
type File struct {
	*table.Table
	Roles
	Name string
	// Labels is nil if the file has none.
	Labels *table.Column

	// These come from the Encoder.
	schema  *schema.Schema // the schema to apply, or nil if one will be learned
	missing schema.Missing
	limits  limit.Limits
	threads int
	warn    func(format string, args ...any)

	named      bool           // whether the columns' names come from a header
	width      int            // the number of the file's columns, of every role
	header     []string       // the names of all of a table's columns
	arrayNames features.Names // the names of all of an array's columns, which are usually numbers
	fields     []table.Field  // the columns that give features; nil for LIBSVM, and for an array unless --features lists them
	// featureColumns counts the columns that give features, whether or not fields lists them.
	featureColumns int

	// Sets of columns, by name, that are text for some reason other than how their cells look.
	declaredText map[string]bool // named by --text, or declared as categories by the file
	fixedText    map[string]bool // as declaredText, but the schema decides for its own fields
	digitCodes   map[string]bool // quoted digits with leading zeros, such as postal codes

	// The columns that irregular.go deals with, by name.
	onTrial   map[string]bool
	irregular map[string]string // what is wrong with each
	asText    map[string]string // from the Encoder

	schemaFields map[string]schema.Field // the schema's, by name
	mismatches   []problem               // the columns whose kinds do not convert to the schema's

	// The names of the columns in each role, as resolved from Roles and the schema.
	labelName  string
	weightName string
	groupNames []string
	dropped    []string
	carried    []string
	listed     []string // the columns that --features names, or nil

	// verbatim holds the carried columns that are groups too, as they were before
	// normalizeGroups changed their spelling.
	verbatim map[string]*table.Column

	past history
}

// NewFile returns a file that has no rows yet. Pass its Select method to the format that reads
// it, and the resulting table to Take. warn receives the warnings about the file.
func (e *Encoder) NewFile(name string, roles Roles, warn func(format string, args ...any)) *File {
	return &File{
		Table:    &table.Table{},
		Roles:    roles,
		Name:     name,
		schema:   e.Schema,
		missing:  e.Missing,
		limits:   e.Limits,
		threads:  e.Threads,
		warn:     warn,
		onTrial:  map[string]bool{},
		asText:   e.asText,
		verbatim: map[string]*table.Column{},
		past:     history{knownText: map[string]bool{}, unknownText: map[string]problem{}},
	}
}

// Width returns the number of the file's columns, of every role.
func (f *File) Width() int { return f.width }

// Take gives the file the table that a format has read. It sets apart the columns that are
// wanted on their own, and returns an error if any column is unusable.
func (f *File) Take(t *table.Table) error {
	f.Table = t
	switch {
	case t.Indexed: // LIBSVM
		f.setApart(nil)
	case t.Fields == nil: // an array
		if err := Guarded([]*File{f}, f.takeArray); err != nil {
			return err
		}
	default: // a table with typed columns
		if !f.IsCompanion {
			f.leaveOutTotal()
		}
		f.fields = t.Fields
		f.featureColumns = len(t.Fields)
		f.irregular = f.findIrregular()
		f.setApart(nil)
	}
	f.Labels = cmp.Or(t.Column(f.labelName), t.Target)
	f.normalizeGroups()
	return f.checkColumns()
}

// takeArray numbers an array's columns, assigns their roles, and checks that no value is
// infinite. It reads the values in a single pass, since each pass over a mapped file may have
// to read the disk.
func (f *File) takeArray() error {
	if len(f.Text) > 0 {
		return errors.New("--text applies to tables, and this file holds only numbers")
	}
	cols := f.Blocks[0].Cols
	names, err := f.numberedNames(cols)
	if err != nil {
		return err
	}
	roles, err := f.assignRoles(names)
	if err != nil {
		return err
	}
	f.featureColumns = 0
	for j, r := range roles {
		if r&asFeature == 0 {
			continue
		}
		f.featureColumns++
		if f.listed != nil {
			f.fields = append(f.fields, table.Field{Name: names.At(j), Measure: cell.Measure{Kind: cell.Number}, Slot: j})
		}
	}
	if f.featureColumns == 0 && !f.IsCompanion {
		return errNoFeatures
	}
	f.arrayNames = names

	// The offset in each block of its first NaN and of its first infinity, or −1.
	missing, infinite := make([]int, len(f.Blocks)), make([]int, len(f.Blocks))
	f.setApart(func(b int, k *table.Block) {
		countNonZeros := !f.IsMapped() // a mapped array stays dense, whatever the count
		missing[b], infinite[b] = k.Survey(countNonZeros)
	})
	first := f.Before // the current block's first row
	place := func(at int) string { return fmt.Sprintf("row %d, column %d", first+at/cols+1, at%cols+1) }
	f.Tally = table.Tally{}
	for b, k := range f.Blocks {
		if at := infinite[b]; at >= 0 {
			var v [1]float64
			k.Values.Get(v[:], at)
			return fmt.Errorf("%s is %v; features must be finite", place(at), v[0])
		}
		if missing[b] >= 0 && f.FirstMissing == "" {
			f.FirstMissing = "the NaN in " + place(missing[b])
		}
		f.Add(k.Tally)
		first += k.Rows
	}
	return nil
}

// Guarded runs a job that reads the files' values, which may be mapped. If a mapped file is
// changed or cut short meanwhile, Guarded returns an error that says so, in place of the job's
// own error or a crash.
func Guarded(files []*File, job func() error) (err error) {
	var maps mapped.Files
	for _, f := range files {
		maps = append(maps, f.View.Files...)
	}
	maps.Guard(func() { err = job() })
	return cmp.Or(maps.Err(), err)
}
