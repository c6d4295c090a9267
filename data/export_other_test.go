//go:build !amd64 || purego

package data

// WithoutSIMD runs f; simdjson is never on here.
func WithoutSIMD(f func()) { f() }
