package parquet

import (
	"strings"

	"github.com/parquet-go/parquet-go/deprecated"
	meta "github.com/parquet-go/parquet-go/format"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
)

// A column is a leaf of the schema, or a whole field that cannot be read.
type column struct {
	valueType
	levels
	name       string
	leaf       int               // its place in a row group
	declared   table.Declaration // by pandas
	unreadable string            // why, if so
	// first and width give its columns in the table. Only a list has more than one.
	first, width int
}

// levels count the fields on the path to a leaf that may be absent, and those that repeat.
type levels struct{ definition, repetition byte }

func (c *column) isList() bool { return c.repetition > 0 }

func (c *column) declaration() table.Declaration {
	switch {
	case c.declared != table.Undeclared:
		return c.declared
	case c.isNumber():
		return table.Numbers
	}
	return table.Strings
}

// deepest bounds the nesting of fields, so that levels fit a byte.
const deepest = 100

// A schema turns the tree of fields, which the footer lists depth first, into columns.
type schema struct {
	elements []meta.SchemaElement // those still to visit
	columns  []*column
	leaves   int
}

func (s *schema) parse() error {
	if len(s.elements) == 0 {
		return damaged("it has no schema")
	}
	root := s.elements[0]
	s.elements = s.elements[1:]
	for range root.NumChildren.V {
		if err := s.field(nil, levels{}, 0); err != nil {
			return err
		}
	}
	return nil
}

// field visits the next element and all below it. The fields of a struct are named a.b.
func (s *schema) field(path []string, l levels, depth int) error {
	if len(s.elements) == 0 || depth > deepest {
		return damaged("its schema does not end")
	}
	e, before := &s.elements[0], len(s.columns)
	s.elements = s.elements[1:]
	inList := l.repetition > 0
	if repetition := e.RepetitionType.V; repetition != meta.Required {
		if l.definition++; repetition == meta.Repeated {
			l.repetition++
		}
	}
	// Writers differ in what they call the levels inside a list, and a user never sees them.
	if wrapped := len(path) > 0 && path[len(path)-1] == ""; !inList && !wrapped {
		path = append(path[:len(path):len(path)], cell.Decode([]byte(e.Name)))
	}
	name := strings.TrimSuffix(strings.Join(path, "."), ".")
	if e.NumChildren.V == 0 && e.Type.Valid {
		c := &column{valueType: typeOf(e), levels: l, name: name, leaf: s.leaves, width: 1}
		if c.isList() && c.meaning == boolean {
			c.meaning = plainNumber
		}
		c.unreadable = c.obstacle()
		s.columns, s.leaves = append(s.columns, c), s.leaves+1
		return nil
	}
	if _, list := e.LogicalType.Value.(*meta.ListType); !inList && (list || e.ConvertedType.Valid && e.ConvertedType.V == deprecated.List) {
		path = append(path, "")
	}
	for range e.NumChildren.V {
		if err := s.field(path, l, depth+1); err != nil {
			return err
		}
	}
	if l.repetition > 0 && len(s.columns) > before+1 {
		s.columns = s.columns[:before+1]
		s.columns[before].unreadable = "holds maps or lists of records"
		s.columns[before].name = strings.TrimSuffix(name, "."+e.Name)
	}
	return nil
}

// obstacle says why the column cannot be read, if its type shows that.
func (c *column) obstacle() string {
	switch {
	case c.repetition > 1:
		return "holds lists of lists"
	case c.meaning == unknown:
		return "has a type that is neither a number nor text"
	case c.isList() && !c.isNumber():
		return "holds lists of other things than numbers"
	}
	return ""
}
