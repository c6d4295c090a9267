//go:build amd64 && !purego

package jsonl

import (
	"bytes"
	"unicode/utf8"

	"github.com/minio/simdjson-go"
	"golang.org/x/sys/cpu"
)

// UseSIMD is a variable so that tests can compare both parsers.
var UseSIMD = cpu.X86.HasAVX2 && simdjson.SupportedCPU()

// A simdParser feeds JSON Lines to a sink through simdjson-go.
type simdParser struct {
	buffers *simdjson.ParsedJson
	tape    simdjson.Iter
}

// walk reports whether it got through the text. It declines what encoding/json
// might read differently: other encodings, escaped surrogates and −01.5.
func (s *simdParser) walk(text []byte, line int, sink jsonSink) bool {
	if !UseSIMD || !utf8.Valid(text) || hasPaddedNegative(text) || bytes.Contains(text, []byte(`\u`)) && bytes.Contains(bytes.ToLower(text), []byte(`\ud`)) {
		return false
	}
	if s.parse(text) != nil {
		s.buffers = nil
		return false
	}
	line--
	for content := range bytes.Lines(text) {
		line++
		if content = trimJSON(content); len(content) == 0 {
			continue
		}
		// One object a line, and no more.
		if content[0] != '{' || content[len(content)-1] != '}' || s.nextRoot() != simdjson.TagObjectStart {
			return false
		}
		if sink.beginRow(line); !s.row(sink) || sink.endRow() != nil {
			return false
		}
	}
	return s.nextRoot() == simdjson.TagEnd
}

// parse fills the tape. ParseND reuses the memory of a result of Parse but not of
// its own, so a copy of one is kept and handed the buffers as they grow.
func (s *simdParser) parse(text []byte) error {
	if s.buffers == nil {
		first, err := simdjson.Parse([]byte("{}"), nil)
		if err != nil {
			return err
		}
		s.buffers = new(*first)
	}
	parsed, err := simdjson.ParseND(text, s.buffers, simdjson.WithCopyStrings(false))
	if err == nil {
		s.buffers.Tape, s.buffers.Strings, s.tape = parsed.Tape, parsed.Strings, parsed.Iter()
	}
	return err
}

// hasPaddedNegative finds a minus, a zero and a digit, other than in a date or an exponent.
func hasPaddedNegative(text []byte) bool {
	for at := 0; ; {
		step := bytes.IndexByte(text[at:], '-')
		if at += step + 1; step < 0 || at+1 >= len(text) {
			return false
		}
		if text[at+1]-'0' < 10 && text[at] == '0' && (at == 1 || text[at-2]-'0' >= 10 && text[at-2]|0x20 != 'e') {
			return true
		}
	}
}

func (s *simdParser) nextRoot() simdjson.Tag {
	for {
		if tag := s.tape.AdvanceInto(); tag != simdjson.TagRoot {
			return tag
		}
	}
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
