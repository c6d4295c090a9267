//go:build amd64 && !purego

package jsonl

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/klauspost/cpuid/v2"
	"github.com/minio/simdjson-go"
	"golang.org/x/sys/cpu"
)

// UseSIMD is a variable so that tests can compare both parsers. simdjson checks for AVX2
// and CLMUL alone. It also uses BMI1, and AVX-512 BW wherever it finds AVX-512 F.
var UseSIMD = cpu.X86.HasAVX2 && cpu.X86.HasPCLMULQDQ && cpu.X86.HasBMI1 && simdjson.SupportedCPU() &&
	(!cpuid.CPU.Has(cpuid.AVX512F) || cpuid.CPU.Has(cpuid.AVX512BW))

// A simdParser feeds JSON Lines to a sink through simdjson-go.
type simdParser struct {
	buffers *simdjson.ParsedJson
	tape    simdjson.Iter
	digits  [len("-9223372036854775808")]byte // of the last long integer
}

// walk reports whether it got through the text. It declines what encoding/json
// might read differently: other encodings, NUL, doubtful escapes, −01.5 and integers beyond 64 bits.
func (s *simdParser) walk(text []byte, line int, sink jsonSink) bool {
	if !UseSIMD || !utf8.Valid(text) || hasPaddedNegative(text) || hasDoubtfulEscape(text) || bytes.IndexByte(text, 0) >= 0 {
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

// hasDoubtfulEscape finds a \u that lacks four hexadecimal digits, or is a surrogate.
func hasDoubtfulEscape(text []byte) bool {
	var code [2]byte
	for {
		at := bytes.IndexByte(text, '\\')
		if at < 0 || at+1 == len(text) {
			return false
		}
		escaped := text[at+1]
		if text = text[at+2:]; escaped != 'u' {
			continue
		}
		n, _ := hex.Decode(code[:], text[:min(len(text), 2*len(code))])
		if n < len(code) || utf16.IsSurrogate(rune(binary.BigEndian.Uint16(code[:]))) {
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
		if v.isNumber = true; mayBeRounded(v.number) && !s.keepDigits(&v, tag) {
			return false
		}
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

// keepDigits gives a long integer its text, and reports whether the tape still has that.
func (s *simdParser) keepDigits(v *jsonValue, tag simdjson.Tag) bool {
	switch tag {
	case simdjson.TagInteger:
		n, err := s.tape.Int()
		v.text = strconv.AppendInt(s.digits[:0], n, 10)
		return err == nil
	case simdjson.TagUint:
		n, err := s.tape.Uint()
		v.text = strconv.AppendUint(s.digits[:0], n, 10)
		return err == nil
	}
	_, flags, err := s.tape.FloatFlags()
	return err == nil && !flags.Contains(simdjson.FloatOverflowedInteger)
}
