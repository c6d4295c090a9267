package nfc

import (
	"strings"
	"testing"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/asmop-go/asmop/internal/test/check"
)

func compare(t *testing.T, text string) {
	t.Helper()
	want := norm.NFC.String(text)
	if got := string(Append(nil, text)); got != want || IsSettled(text) && want != text {
		t.Fatalf("%+q gives %+q, and is settled: %v; want %+q", text, got, IsSettled(text), want)
	}
}

func TestEveryCharacterIsComposedAsByPackageNorm(t *testing.T) {
	skipOtherVersions(t)
	for r := range check.Size[rune](unicode.MaxRune+1, 0x3100) {
		compare(t, string(r))
		compare(t, norm.NFD.String(string(r)))
	}
}

func TestMixturesAreComposedAsByPackageNorm(t *testing.T) {
	skipOtherVersions(t)
	rng := check.Rand(1)
	common := []string{"a", "o", " ", "\xff", "\u0301", "\u0302", "\u0323", "\u0328", "\u1100", "\u1161", "\u11a8", "가", "각"}
	for range check.Size(200_000, 5_000) {
		var text strings.Builder
		for range 1 + rng.IntN(5) {
			pair := compositions[rng.IntN(len(compositions))]
			choices := [...]string{
				common[rng.IntN(len(common))],
				string(pair.first),
				string(pair.second),
				string(decompositions[rng.IntN(len(decompositions))].whole),
				string(spans[rng.IntN(len(spans))].first),
			}
			text.WriteString(choices[max(0, rng.IntN(2*len(choices))-len(choices))])
		}
		compare(t, text.String())
	}
}

func TestLongRunsOfAccentsAreCut(t *testing.T) {
	for n := range 50 {
		compare(t, "a"+strings.Repeat("\u0301\u0323", n)+"b")
	}
}
