package cell

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestShortNumberAgreesWithStrconv(t *testing.T) {
	const alphabet = "00123456789..-/:\xb5"
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200_000 {
		var text [8]byte
		for i := range text {
			text[i] = alphabet[rng.IntN(len(alphabet))]
		}
		n := rng.IntN(9)
		want, err := strconv.ParseFloat(string(text[:n]), 64)
		got, ok := ShortNumber(binary.LittleEndian.Uint64(text[:]), n, '.')
		if ok != (err == nil) || ok && math.Float64bits(got) != math.Float64bits(want) {
			t.Fatalf("%q: got %v, %v; want %v, %v", text[:n], got, ok, want, err)
		}
	}
}

func TestFindPrefixIgnoresWhatFollows(t *testing.T) {
	window := [ShortText]byte([]byte("abcdefghijklmnopqrstuvwx"))
	for added := range ShortText + 1 {
		var x Index
		x.Add(string(window[:added]), 7)
		for n := range ShortText + 1 {
			if got, ok := x.FindPrefix(&window, n); ok != (n == added) || ok && got != 7 {
				t.Errorf("%d bytes added, %d sought: got %d, %v", added, n, got, ok)
			}
		}
	}
}
