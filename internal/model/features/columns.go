package features

// A Shape says which features a column gives.
type Shape int

// The shapes.
const (
	Number Shape = iota // one feature
	Text                // an indicator for each level, of which at most one is set in a row
	Vector              // a feature for each element
)

// A Column is the features from one up to another, which come from one column of a file.
type Column struct {
	Shape    Shape
	From, To int
}

// Columns divides a model's features into columns. The zero value has none, and [Columns.Add] appends them.
type Columns struct {
	names  Names
	listed []Column // nil if each feature is a column of its own
}

// OneEach returns columns that each give one of the named features.
func OneEach(names Names) Columns { return Columns{names: names} }

// Add appends a column of so many features. If it is a vector with the name of the last column, it
// lengthens that one instead.
func (c *Columns) Add(name string, shape Shape, width int) {
	column := Column{Shape: shape}
	last := len(c.listed) - 1
	if last >= 0 {
		column.From = c.listed[last].To
	}
	column.To = column.From + width
	if shape == Vector && last >= 0 && c.listed[last].Shape == Vector && c.Name(last) == name {
		c.listed[last].To = column.To
		return
	}
	c.listed = append(c.listed, column)
	c.names = Listed(append(c.names.listed, name))
}

// Len returns the number of columns.
func (c *Columns) Len() int { return c.names.Len() }

// Name returns the name of column i.
func (c *Columns) Name(i int) string { return c.names.At(i) }

// Finder returns a function that gives the index of a column's name.
func (c *Columns) Finder() func(name string) (i int, ok bool) { return c.names.Finder() }

// At returns column i.
func (c *Columns) At(i int) Column {
	if c.listed == nil {
		return Column{Shape: Number, From: i, To: i + 1}
	}
	return c.listed[i]
}

// Vectors returns the indices of the columns that are vectors.
func (c *Columns) Vectors() (indices []int) {
	for i, column := range c.listed {
		if column.Shape == Vector {
			indices = append(indices, i)
		}
	}
	return indices
}
