package cell

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func TestShortNumbersAgreeWithStrconv(t *testing.T) {
	const alphabet = "00123456789..-/:\xb5"
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200_000 {
		var text [16]byte
		for i := range text {
			text[i] = alphabet[rng.IntN(len(alphabet))]
		}
		place := Span{Start: 12 - rng.IntN(11), End: 12}
		number := string(text[place.Start:place.End])
		want, err := strconv.ParseFloat(number, 64)
		isShort := err == nil && len(strings.TrimPrefix(number, "-")) <= 8
		var got [1]float64
		ok := ShortNumbers(got[:], text[:], []Span{place}, '.') == 1
		if ok != isShort || ok && math.Float64bits(got[0]) != math.Float64bits(want) {
			t.Fatalf("%q: got %v, %v; want %v, %v", number, got[0], ok, want, isShort)
		}
	}
}

func TestFindShortIgnoresWhatFollows(t *testing.T) {
	const text = "abcdefghijklmnopqrstuvwx"
	for added := range ShortText + 1 {
		var x Index
		x.Add(text[:added], 7)
		for n := range ShortText + 1 {
			var got [1]float64
			ok := x.FindShort(got[:], []byte(text), []Span{{End: n}}) == 1
			if ok != (n == added) || ok && got[0] != 7 {
				t.Errorf("%d bytes added, %d sought: got %v, %v", added, n, got[0], ok)
			}
		}
	}
}
