//go:build !amd64 || purego

package jsonl

// A simdParser declines everything here, since simdjson-go needs AVX2.
type simdParser struct{}

func (simdParser) walk([]byte, int, jsonSink) bool { return false }

// UseSIMD has no effect here.
var UseSIMD = false
