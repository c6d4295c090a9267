package parquet

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// Folder is a folder of Parquet files, which together are one table.
var Folder = format.Format{Sniff: func(in *format.Input) bool { return in.Folder != "" }, Read: readFolder}

// A folder is read in two passes, with one part open at a time. The first finds the table's
// columns in the footers, and the second reads the rows.
type folder struct {
	*format.Input
	parts   []part // those that have rows
	rows    int
	columns []*sharedColumn
	byName  map[columnName]*sharedColumn
	// decodedBytes is what the parts have claimed so far. They share one budget.
	decodedBytes int64
}

// A columnName tells apart a part's columns even if they have the same name.
type columnName struct {
	name   string
	repeat int // how many earlier columns have that name
}

// A sharedColumn is a column of the table, as the parts so far describe it.
type sharedColumn struct {
	column
	source string // the part that its type comes from
	parts  int    // how many parts have it
	sample []string
}

func readFolder(in *format.Input) (*table.Table, error) {
	parts, err := listParts(in.Folder, in.Warn)
	if err != nil {
		return nil, err
	}
	in.Size = 0
	for _, p := range parts {
		in.Size += p.size
	}
	d := &folder{Input: in, byName: map[columnName]*sharedColumn{}}
	for _, p := range parts {
		if p.size == 0 {
			in.Warn("its part %q has no bytes, and was passed over", p.name)
			continue
		}
		if err := d.withPart(p, d.survey); err != nil && !errors.Is(err, table.ErrNoRows) {
			return nil, err
		}
	}
	if d.parts == nil {
		return nil, table.ErrNoRows
	}
	var columns []*column
	var samples [][]string
	for _, c := range d.columns {
		if c.unreadable != "" {
			c.width = 1
		}
		columns = append(columns, &c.column)
		samples = append(samples, c.sample)
	}
	out, err := newOutput(in, columns, samples, d.rows)
	if err != nil {
		return nil, err
	}
	for _, p := range d.parts {
		out.Parts = append(out.Parts, table.Part{Name: p.name, Before: out.RowsSoFar()})
		if err := d.withPart(p, func(p part, f *file) error { return d.readPart(p, f, out) }); err != nil {
			return nil, err
		}
	}
	return out.Finish(), nil
}

// withPart opens a part for use, and names it in any error.
func (d *folder) withPart(p part, use func(part, *file) error) (err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("in its part %q: %w", p.name, err)
		}
	}()
	stored, err := os.Open(filepath.Join(d.Folder, p.name))
	if err != nil {
		return err
	}
	defer stored.Close()
	var start [len(magic)]byte
	if _, err := stored.ReadAt(start[:], 0); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if string(start[:]) != magic {
		return errors.New("it is not Parquet, and only a folder of Parquet files is read as one table; move it out, or name the files")
	}
	f, err := open(d.Input, io.NewSectionReader(stored, 0, p.size))
	if err != nil {
		return err
	}
	return use(p, f)
}

// columnsOf returns a part's columns, followed by the keys in its path that it has no column for.
// It also returns the name of each.
func columnsOf(p part, f *file) (columns []*column, names []columnName) {
	repeats := map[string]int{}
	for _, c := range f.columns {
		columns = append(columns, c)
		names = append(names, columnName{name: c.name, repeat: repeats[c.name]})
		repeats[c.name]++
	}
	for _, key := range p.keys {
		if repeats[key.name] == 0 {
			columns = append(columns, &column{name: key.name, inPath: true, width: 1})
			names = append(names, columnName{name: key.name})
		}
	}
	return columns, names
}

// valueOf returns the value that the part's path has for a key.
func (p part) valueOf(name string) []byte {
	return p.keys[slices.IndexFunc(p.keys, func(key partitionKey) bool { return key.name == name })].value
}

// survey adds a part's columns to the table's. Its first rows are decoded only if the sample is
// still short, or some list has had no values yet.
func (d *folder) survey(p part, f *file) (err error) {
	columns, names := columnsOf(p, f)
	lacksWidth := func(c *sharedColumn) bool { return c.unreadable == onlyEmptyLists || c.meaning == null }
	sampled := d.rows < sampleRows || slices.ContainsFunc(d.columns, lacksWidth)
	samples := make([][]string, len(f.columns))
	if sampled {
		samples, err = f.sample()
		if err != nil {
			return err
		}
	}
	for n, c := range columns {
		shared := d.byName[names[n]]
		if shared == nil {
			shared = d.addColumn(names[n], c, p)
		}
		shared.parts++
		shared.reconcile(c, p, sampled)
		if c.inPath {
			shared.sampleKey(p.valueOf(c.name), f.rows)
		} else {
			shared.sample = append(shared.sample, samples[n][:min(len(samples[n]), max(0, sampleRows-len(shared.sample)))]...)
		}
	}
	p.footerSum = f.footerSum
	d.parts = append(d.parts, p)
	d.rows += min(f.rows, math.MaxInt-d.rows)
	for _, c := range d.columns {
		if c.parts < len(d.parts) {
			c.refuse(fmt.Sprintf("is in the part %q, but not in %q", c.source, p.name))
		}
	}
	return d.Budget().CheckHeader(len(d.columns), 0)
}

// addColumn adds a column that the part p is the first to have.
func (d *folder) addColumn(name columnName, c *column, p part) *sharedColumn {
	shared := &sharedColumn{column: *c, source: p.name}
	if d.parts != nil {
		shared.refuse(fmt.Sprintf("is in the part %q, but not in %q", p.name, d.parts[0].name))
	}
	d.columns = append(d.columns, shared)
	d.byName[name] = shared
	return shared
}

// refuse makes the column unreadable for that reason, unless it is so already for a final one.
func (s *sharedColumn) refuse(reason string) {
	if s.unreadable == "" || s.unreadable == onlyEmptyLists {
		s.unreadable = reason
	}
}

// reconcile compares the column with what a part has under its name. sampled says that the
// length of the part's lists is known.
func (s *sharedColumn) reconcile(c *column, p part, sampled bool) {
	adopt := func() { s.column, s.source = *c, p.name }
	switch {
	case s.unreadable != "" && s.unreadable != onlyEmptyLists:
	case c.meaning == null || c.unreadable == onlyEmptyLists && s.isList(): // it has no values here
	case s.meaning == null:
		adopt()
	case c.unreadable != "" && c.unreadable != onlyEmptyLists:
		s.refuse(c.unreadable)
	case (c.inPath || s.inPath) && !c.isList() && !s.isList(): // a key has no type
	case c.content() != s.content():
		s.refuse(fmt.Sprintf("holds %s in the part %q, but %s in %q", s.content(), s.source, c.content(), p.name))
	case s.unreadable == onlyEmptyLists:
		adopt()
	case sampled && c.width != s.width:
		s.refuse(fmt.Sprintf("holds lists of %d in the part %q, but of %d in %q", s.width, s.source, c.width, p.name))
	}
}

// content says what a column holds. Parts that agree on that may differ in how they store it.
func (c *column) content() string {
	switch {
	case c.isList():
		return "lists"
	case c.meaning == date || c.meaning == timestamp:
		return "dates"
	case c.isTemporal():
		return "durations"
	case c.meaning == boolean:
		return "booleans"
	case c.isNumber():
		return "numbers"
	}
	return "text"
}

// sampleKey adds the value of a key in the path of a part with that many rows. The sample has
// every value, so that all of them decide the column's type. It has them twice, since a column
// whose values never repeat would be taken for an identifier.
func (s *sharedColumn) sampleKey(value []byte, rows int) {
	text := cell.Decode(value)
	if len(s.sample) < sampleRows && !slices.Contains(s.sample, text) {
		s.sample = append(s.sample, slices.Repeat([]string{text}, min(rows, 2))...)
	}
}

// readPart adds a part's rows to the table.
func (d *folder) readPart(p part, f *file, out *output) error {
	if f.footerSum != p.footerSum {
		return errors.New("it changed while the folder was read")
	}
	columns, names := columnsOf(p, f)
	var constants []constant
	f.columns = nil
	for n, c := range columns {
		shared := d.byName[names[n]]
		switch {
		case shared.unreadable != "" || !out.wants(&shared.column):
		case c.inPath:
			constants = append(constants, constant{column: &shared.column, text: p.valueOf(c.name)})
		case c.meaning == null:
			constants = append(constants, constant{column: &shared.column})
		default:
			c.first, c.width = shared.first, shared.width
			f.columns = append(f.columns, c)
		}
	}
	f.decodedBytes.Store(d.decodedBytes)
	err := f.readRows(out, constants)
	d.decodedBytes = f.decodedBytes.Load()
	return err
}
