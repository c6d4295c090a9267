package table

// A Side is a named column that a file keeps beside its array. It is read only if a role
// names it, and is never a feature.
type Side struct {
	Name string
	// Read may be called while the file is open.
	Read func(Spec) (*Column, error)
}
