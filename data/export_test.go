package data

import "testing"

// MapSmallFiles lets the rest of a test map files of any size.
func MapSmallFiles(t *testing.T) {
	was := mapFrom
	mapFrom = 0
	t.Cleanup(func() { mapFrom = was })
}
