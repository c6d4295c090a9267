package encode

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/limit"
	"github.com/asmop-go/asmop/internal/mapped"
)

// A File is a table with the roles of its columns: what has been read but not encoded.
type File struct {
	*table.Table
	Roles
	Name    string
	schema  *Schema // to apply, or nil
	missing Policy
	limits  limit.Limits
	threads int
	warn    func(format string, args ...any)

	named   bool            // whether the names come from a header
	width   int             // columns in the file, of every role
	header  []string        // the names of a table's columns, of every role
	vouched map[string]bool // the columns that the user or the file made categories
	codes   map[string]bool // the text columns whose digits are not numbers
	chosen  map[string]bool // those, and the ones that the schema did
	names   []string        // of an array's columns
	fields  []table.Field   // the features; nil if they are indexed

	// Labels is nil if the file has none.
	Labels *table.Column
	// verbatim holds the carried columns that are groups too, as the file has them.
	verbatim map[string]*table.Column
	// The names of the columns in each role. picked is nil unless the features were listed.
	labelName, weightName                string
	groupNames, dropped, carried, picked []string
}

// NewFile returns a file without rows. A format calls its Select, and Take gives it the table.
func (e *Encoder) NewFile(name string, roles Roles, warn func(format string, args ...any)) *File {
	return &File{
		Table: &table.Table{}, Roles: roles, Name: name, verbatim: map[string]*table.Column{},
		schema: e.Schema, missing: e.Missing, limits: e.Limits, threads: e.Threads, warn: warn,
	}
}

// Width returns the number of the file's columns, of every role.
func (f *File) Width() int { return f.width }

// Take applies the roles to what a format has read.
func (f *File) Take(t *table.Table) (err error) {
	switch f.Table = t; {
	case t.Indexed:
		f.setApart(nil)
	case t.Fields == nil:
		err = Guarded([]*File{f}, f.takeArray)
	default:
		if !f.OnlyLabels {
			f.leaveOutTotal()
		}
		f.fields = t.Fields
		f.setApart(nil)
	}
	if err != nil {
		return err
	}
	f.Labels = cmp.Or(t.Column(f.labelName), t.Target)
	f.readGroups()
	return f.review()
}

// takeArray numbers an array's columns and checks its values. It goes over them once,
// since a mapped file may have to come from disk each time.
func (f *File) takeArray() error {
	if len(f.Text) > 0 {
		return errors.New("--text applies to tables, and this file holds only numbers")
	}
	cols := f.Blocks[0].Cols
	names := f.numberedNames(cols)
	roles, err := f.assignRoles(names)
	if err != nil {
		return err
	}
	f.fields = []table.Field{}
	for j, r := range roles {
		if r&asFeature != 0 {
			f.fields = append(f.fields, table.Field{Name: names[j], Slot: j})
		}
	}
	missing, infinite := make([]int, len(f.Blocks)), make([]int, len(f.Blocks))
	f.names = names
	f.setApart(func(b int, k *table.Block) {
		missing[b], infinite[b] = k.Survey(!f.IsMapped()) // a mapped array stays dense
	})
	first := 0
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

// Guarded runs a job that reads the files' values. If a mapped file changed
// meanwhile, that is the error.
func Guarded(files []*File, job func() error) (err error) {
	var maps mapped.Files
	for _, f := range files {
		maps = append(maps, f.View.Files...)
	}
	maps.Guard(func() { err = job() })
	return cmp.Or(maps.Err(), err)
}
