package data

import "testing"

// MapSmallFiles lets the rest of a test treat every file as large.
func MapSmallFiles(t *testing.T) {
	mapWas, warnWas := mapFrom, warnFrom
	mapFrom, warnFrom = 0, 1
	t.Cleanup(func() { mapFrom, warnFrom = mapWas, warnWas })
}
