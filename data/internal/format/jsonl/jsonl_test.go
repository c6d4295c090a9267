package jsonl

import (
	"fmt"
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
	} {
		f.Add(seed)
	}
	var parser simdParser // reused, as it is from chunk to chunk
	f.Fuzz(func(t *testing.T, text string) {
		var fast, slow transcript
		err := walkJSON([]byte(text+"\n"), 1, &slow)
		if parser.walk([]byte(text+"\n"), 1, &fast) && (err != nil || fast.String() != slow.String()) {
			t.Fatalf("simdjson gives %q; encoding/json gives %q, %v", fast.String(), slow.String(), err)
		}
		var arrays arrayLifter
		var lifted transcript
		if arrays.lift([]byte(text+"\n")) && walkJSON(arrays.rest, 1, arrays.into(&lifted)) == nil && (err != nil || lifted.String() != slow.String()) {
			t.Fatalf("with its arrays lifted it gives %q; as written %q, %v", lifted.String(), slow.String(), err)
		}
	})
}
