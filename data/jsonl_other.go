//go:build !amd64 || purego

package data

// A simdParser declines everything here, since simdjson-go needs AVX2.
type simdParser struct{}

func (simdParser) walk([]byte, int, jsonSink) bool { return false }
