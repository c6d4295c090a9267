//go:build amd64 && !purego

package jsonl

import (
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/cpuid/v2"
	"golang.org/x/sys/cpu"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/source"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/sys/limit"
)

// simdjson hands over to the fallback in silence, so no other test would notice if it
// declined every file.
func TestSIMDJSONIsUsedWhereTheCPUAllows(t *testing.T) {
	// This does not ask UseSIMD, which is under test.
	if !cpu.X86.HasAVX2 || !cpu.X86.HasPCLMULQDQ || !cpu.X86.HasBMI1 || cpuid.CPU.Has(cpuid.AVX512F) && !cpuid.CPU.Has(cpuid.AVX512BW) {
		t.Skip("simdjson-go does not run on this CPU")
	}
	for name, line := range map[string]string{
		"numbers":        `{"a": -0.25, "b": 1e-05, "c": 7, "d": null}` + "\n",
		"long integers":  `{"a":18446744073709551615,"b":-9223372036854775808}` + "\n",
		"text":           `{"a":"é \"x\" \u00e9 [1]","day":"2024-01-05","b":true,"c":false}` + "\n",
		"arrays":         `{"x":[1, -0.5, null],"tags":["a",2],"none":[],"y":[3]}` + "\n",
		"CRLF and blank": ` {"a":1} ` + "\r\n\r\n",
	} {
		before := fallbackChunks.Load()
		const rows = 40_000 // several chunks
		got, err := readText(strings.Repeat(line, rows))
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if got.Rows != rows {
			t.Errorf("%s: got %d rows; want %d", name, got.Rows, rows)
		}
		if n := fallbackChunks.Load() - before; n != 0 {
			t.Errorf("%s: the fallback parsed %d chunks; simdjson should have parsed them all", name, n)
		}
	}

	before := fallbackChunks.Load()
	if _, err := readText(`{"a":NaN}` + "\n"); err != nil || fallbackChunks.Load() == before {
		t.Errorf("Python's NaN should be read by the fallback, and counted; got the error %v", err)
	}
}

// readText reads a file as the package's users do, with every column as text.
func readText(text string) (*table.Table, error) {
	limits := limit.Limits{Bytes: 1 << 30, Columns: 100, Line: 1 << 20}
	stream, err := source.Open(strings.NewReader(text), limits)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	allAsText := func(h table.Header) (table.Selection, error) {
		return table.Selection{Specs: slices.Repeat([]table.Spec{{Type: table.Text}}, h.Width)}, nil
	}
	return format.Read(&format.Input{Stream: stream, Select: allAsText, Limits: limits}, []format.Format{Format}, 0)
}

func TestNegativeWithLeadingZeroIsFoundAtEveryOffset(t *testing.T) {
	for before := range 20 {
		for after := range 20 {
			for number, want := range map[string]bool{"-01": true, "-0.1": false, "-10": false, "1e-01": false, "2024-01": false} {
				text := strings.Repeat(" ", before) + number + strings.Repeat(" ", after)
				if got := hasNegativeWithLeadingZero([]byte(text)); got != want {
					t.Fatalf("%q: got %v; want %v", text, got, want)
				}
			}
		}
	}
}
