package cell

import (
	"strings"
	"testing"
)

// The texts differ in one byte, at every place of every length.
func TestAnIndexAgreesWithAMap(t *testing.T) {
	var index Index
	want := map[string]int32{}
	for n := range 40 {
		for at := range n + 1 {
			text := (strings.Repeat("\x00", at) + "b" + strings.Repeat("\x00", n))[:n]
			if _, ok := index.Find(text); ok {
				t.Fatalf("%q is found before it is added", text)
			}
			want[text] = int32(len(want))
			index.Add(text, want[text])
		}
	}
	for text, value := range want {
		if got, ok := index.FindBytes([]byte(text)); !ok || got != value {
			t.Fatalf("%q gives %d, %t; want %d", text, got, ok, value)
		}
	}
}
