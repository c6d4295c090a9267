//go:build !linux

package vec

// Populate is a hint that only Linux takes.
func Populate[T Number]([]T) {}

// Discard is a hint that only Linux takes.
func Discard[T Number]([]T) {}

// PreferHugePages is a hint that only Linux takes.
func PreferHugePages[T Number]([]T) {}
