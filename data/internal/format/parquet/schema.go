package parquet

import (
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go/deprecated"
	meta "github.com/parquet-go/parquet-go/format"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/sys/limit"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// A column is a leaf of the schema, or a whole field that cannot be read.
type column struct {
	valueType
	levels
	name       string
	leaf       int               // the index of its chunk in a row group
	declared   table.Declaration // what pandas' metadata says of it
	unreadable string            // why it cannot be read, worded to follow its name; empty if it can
	// vector is set if the column is the values of a Spark vector, and has the vector's other leaves.
	vector *vectorFields
	// ragged says that its lists may be shorter than width, as a sparse vector's are.
	ragged bool
	// inPath says that it is no leaf, but a key in the names of the folders that hold the file.
	inPath bool
	// It fills width columns of the table, from first on. Only a list fills more than one.
	first, width int
}

// levels are the highest definition and repetition levels of a leaf, by which Parquet encodes
// nulls and lists. A cell has a value only if its definition level is the highest.
type levels struct {
	maxDefinition byte // the number of optional or repeated fields on the path to the leaf
	maxRepetition byte // the number of repeated fields on that path
}

func (c *column) isList() bool { return c.maxRepetition > 0 }

func (c *column) declaration() table.Declaration {
	switch {
	case c.declared != table.Undeclared || c.inPath:
		return c.declared
	case c.meaning == null:
		return table.Undeclared
	case c.meaning == date || c.meaning == timestamp:
		return table.Times
	case c.meaning == timeOfDay:
		return table.TimesOfDay
	case c.isTemporal():
		return table.Durations
	case c.meaning == boolean:
		return table.Booleans
	case c.isNumber():
		return table.Numbers
	}
	return table.Strings
}

// maxDepth bounds the nesting of fields, so that levels fit a byte.
const maxDepth = 100

// A schemaWalker turns the tree of fields, which the footer lists depth first, into columns.
type schemaWalker struct {
	elements []meta.SchemaElement // those still to visit
	columns  []*column
	leaves   int // how many have been visited

	budget    limit.Budget
	nameBytes float64 // of the fields so far, each of which repeats the names of those around it
}

func (s *schemaWalker) parse() error {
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

// field visits the next element and all below it, and adds their columns. path holds the names of
// the enclosing fields, and ends in "" inside a list. The field b of a struct a is named a.b.
func (s *schemaWalker) field(path []string, l levels, depth int) error {
	if len(s.elements) == 0 || depth > maxDepth {
		return damaged("its schema does not end")
	}
	e := &s.elements[0]
	before := len(s.columns)
	s.elements = s.elements[1:]
	inList := l.maxRepetition > 0
	if repetition := e.RepetitionType.V; repetition != meta.Required {
		l.maxDefinition++
		if repetition == meta.Repeated {
			l.maxRepetition++
		}
	}
	// The fields inside a list add nothing to the name. Writers differ in what they call them
	// ("list", "element", "item"), and users never see them.
	parentIsList := len(path) > 0 && path[len(path)-1] == ""
	if !inList && !parentIsList {
		path = append(slices.Clip(path), cell.Decode([]byte(e.Name)))
	}
	name := strings.TrimSuffix(strings.Join(path, "."), ".")
	s.nameBytes += float64(len(name))
	if err := s.budget.CheckBuffer(s.nameBytes); err != nil {
		return err
	}
	if e.NumChildren.V == 0 && e.Type.Valid {
		c := &column{valueType: typeOf(e), levels: l, name: name, leaf: s.leaves, width: 1}
		if c.isList() && c.meaning == boolean {
			c.meaning = plainNumber // a list can hold only numbers, so these become 0 and 1
		}
		c.unreadable = c.whyUnreadable()
		s.columns = append(s.columns, c)
		s.leaves++
		return nil
	}
	if !inList && hasListAnnotation(e) {
		path = append(path, "")
	}
	for range e.NumChildren.V {
		if err := s.field(path, l, depth+1); err != nil {
			return err
		}
	}
	if !inList {
		s.joinVector(before, name)
	}
	// A repeated field with several leaves is a map or a list of records. Its columns are replaced
	// by a single unreadable one, so that one name drops them all.
	if l.maxRepetition > 0 && len(s.columns) > before+1 {
		s.columns = s.columns[:before+1]
		s.columns[before].unreadable = "holds maps or lists of records"
		s.columns[before].name = strings.TrimSuffix(name, "."+e.Name)
	}
	return nil
}

// hasListAnnotation reports whether a schema element is annotated as a list, in the new or the old way.
func hasListAnnotation(e *meta.SchemaElement) bool {
	_, isList := e.LogicalType.Value.(*meta.ListType)
	return isList || e.ConvertedType.Valid && e.ConvertedType.V == deprecated.List
}

// whyUnreadable returns the reason why a column of this type cannot be read, or "" if it can.
func (c *column) whyUnreadable() string {
	switch {
	case c.maxRepetition > 1:
		return "holds lists of lists"
	case c.meaning == unknown:
		return "has a type that is neither a number nor text"
	case c.isList() && !c.isNumber():
		return "holds lists of other things than numbers"
	}
	return ""
}
