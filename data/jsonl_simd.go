//go:build amd64 && !purego

package data

import (
	"bytes"
	"unicode/utf8"

	"github.com/minio/simdjson-go"
	"golang.org/x/sys/cpu"
)

// useSIMD is a variable so that tests can compare both parsers.
var useSIMD = cpu.X86.HasAVX2 && simdjson.SupportedCPU()

// A simdParser feeds JSON Lines to a sink through simdjson-go.
type simdParser struct {
	parsed *simdjson.ParsedJson
	tape   simdjson.Iter
}

// walk reports whether it got through the text. It declines what encoding/json
// might read differently: other encodings, and escaped surrogates.
func (s *simdParser) walk(text []byte, sink jsonSink) bool {
	if !useSIMD || !utf8.Valid(text) || bytes.Contains(text, []byte(`\u`)) && bytes.Contains(bytes.ToLower(text), []byte(`\ud`)) {
		return false
	}
	var err error
	if s.parsed, err = simdjson.ParseND(text, s.parsed, simdjson.WithCopyStrings(false)); err != nil {
		return false
	}
	s.tape = s.parsed.Iter()
	rows := 0
	for ; ; rows++ {
		tag := s.tape.AdvanceInto()
		for tag == simdjson.TagRoot {
			tag = s.tape.AdvanceInto()
		}
		if tag == simdjson.TagEnd {
			break
		}
		if sink.beginRow(0); tag != simdjson.TagObjectStart || !s.row(sink) || sink.endRow() != nil {
			return false
		}
	}
	for line := range bytes.Lines(text) { // one object a line, and no more
		if len(bytes.TrimLeft(line, " \t\r\n")) > 0 {
			rows--
		}
	}
	return rows == 0
}

func (s *simdParser) row(sink jsonSink) bool {
	for s.tape.AdvanceInto() == simdjson.TagString {
		key, err := s.tape.StringBytes()
		if err != nil {
			return false
		}
		tag := s.tape.AdvanceInto()
		if tag != simdjson.TagArrayStart {
			if !s.value(sink, key, 0, tag) {
				return false
			}
			continue
		}
		for index := 1; ; index++ {
			if tag = s.tape.AdvanceInto(); tag == simdjson.TagArrayEnd {
				break
			}
			if !s.value(sink, key, index, tag) {
				return false
			}
		}
	}
	return true
}

func (s *simdParser) value(sink jsonSink, key []byte, index int, tag simdjson.Tag) bool {
	var v jsonValue
	var err error
	switch tag {
	case simdjson.TagInteger, simdjson.TagUint, simdjson.TagFloat:
		v.number, err = s.tape.Float()
		v.isNumber = true
	case simdjson.TagString:
		v.text, err = s.tape.StringBytes()
	case simdjson.TagBoolTrue:
		v.text = []byte("true")
	case simdjson.TagBoolFalse:
		v.text = []byte("false")
	case simdjson.TagNull:
	default:
		return false
	}
	return err == nil && sink.value(key, index, v) == nil
}
