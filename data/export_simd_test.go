//go:build amd64 && !purego

package data

// WithoutSIMD runs f with simdjson switched off.
func WithoutSIMD(f func()) {
	defer func(was bool) { useSIMD = was }(useSIMD)
	useSIMD = false
	f()
}
