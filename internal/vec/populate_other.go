//go:build !linux

package vec

// Populate does nothing: only Linux can fault pages in at once.
func Populate([]float32) {}
