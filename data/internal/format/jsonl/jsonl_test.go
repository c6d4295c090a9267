package jsonl

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// A transcript is a sink that writes down what it is given.
type transcript struct{ strings.Builder }

func (s *transcript) beginRow(line int) { fmt.Fprint(s, line, ":") }
func (s *transcript) endRow() error     { return s.WriteByte('\n') }

func (s *transcript) value(key []byte, index int, v jsonValue) error {
	_, err := fmt.Fprintf(s, " %q %d %v %q", key, index, v.isNumber, v.cell())
	return err
}

// A file's first lines always go through encoding/json, so simdjson meets broken
// text only further down. Here it meets it at once.
func FuzzJSONParsersAgree(f *testing.F) {
	for _, seed := range []string{
		`{"a":1.5e3,"b":[-0,null,true,"x\n\u00e9"]}` + "\r\n\n{}", `{"a":18446744073709551615,"b":-9223372036854775809,"c":false}`,
		"{\"a\":\n1}{\"a\":2}", `{"a":01}`, `{"a":-01.5}`, `{"a":1.}`, `{"a":1.e1}`, `{"a":1e999}`, `{"a":"\ud83d"}`, `{"a":"\u12g4"}`, `{"a":[1,]}`,
		`{"a\"[":[1, -0.5 ,2e3],"b":"[2]","c":[7]}`, `{"a":[01]}`, `{"a":[+1]}`, `{"a":[1.]}`, `{"a":[-.5]}`,
		`{"a":"\u00-1"}`, `{"a":"\\u00-1\uD55C"}`, "{\"a\":true\x00}", "{\"a\":\"\x01\"}", `{"a":[9007199254740993,-9007199254740993,1e20,123456789012345678901234]}`,
	} {
		f.Add(seed)
	}
	var parser simdParser // reused, as it is from chunk to chunk
	f.Fuzz(func(t *testing.T, text string) { compareParsers(t, &parser, text) })
}

func compareParsers(t *testing.T, parser *simdParser, text string) {
	t.Helper()
	var fast, slow transcript
	err := walkJSON([]byte(text+"\n"), 1, &slow)
	if parser.walk([]byte(text+"\n"), 1, &fast) && (err != nil || fast.String() != slow.String()) {
		t.Fatalf("%q: simdjson gives %q; encoding/json gives %q, %v", text, fast.String(), slow.String(), err)
	}
	var arrays arrayLifter
	var lifted transcript
	if arrays.lift([]byte(text+"\n")) && walkJSON(arrays.rest, 1, arrays.into(&lifted)) == nil && (err != nil || lifted.String() != slow.String()) {
		t.Fatalf("with its arrays lifted it gives %q; as written %q, %v", lifted.String(), slow.String(), err)
	}
}

// Random bytes seldom make a value, so this joins the pieces that values are made of.
func TestJSONParsersAgreeOnDamagedValues(t *testing.T) {
	pieces := strings.Split(`\u \u00 \ud83d \ude00 \ \\ \n \/ \x " 0 00 1 9 41 e E f g - + . , : true null false 9007199254740993 18446744073709551616 e308 é`, " ")
	pieces = append(pieces, " ", "\t", "\r", "\x00", "\x01", "\x0c", "\x1a", "\x1f", "\x7f")
	frames := []string{`{"a":%s}`, `{"a":"%s"}`, `{"%s":1}`, `{"a":[%s]}`, `{"a":1}%s`}
	random, trials := rand.New(rand.NewPCG(1, 2)), 300_000
	if testing.Short() {
		trials = 10_000
	}
	var parser simdParser
	for i := range trials {
		var value strings.Builder
		for range 1 + random.IntN(4) {
			value.WriteString(pieces[random.IntN(len(pieces))])
		}
		compareParsers(t, &parser, fmt.Sprintf(frames[i%len(frames)], &value))
	}
}
