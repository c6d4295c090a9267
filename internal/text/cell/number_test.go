package cell

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
)

func compareWithStrconv(t *testing.T, text string) {
	want, err := strconv.ParseFloat(text, 64)
	plain := err == nil && strings.Trim(text, "+-.eE0123456789") == "" && !strings.ContainsAny(text, "xX_")
	got, ok := ParseNumber([]byte(text), '.')
	if ok != plain || ok && math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("%q: got %v, %v; want %v, %v", text, got, ok, want, plain)
	}
}

func TestNumbersRoundCorrectly(t *testing.T) {
	rng := check.Rand(1)
	for range 100_000 {
		compareWithStrconv(t, fmt.Sprintf("%de%d", rng.Uint64()>>rng.IntN(64), rng.IntN(60)-35))
		compareWithStrconv(t, strconv.FormatFloat(rng.NormFloat64()/100, 'f', rng.IntN(25), 64))
		// Halfway between two doubles, and just beside that.
		compareWithStrconv(t, fmt.Sprintf("%d.%d", 1<<52+rng.Int64N(1<<52), 499+rng.IntN(3)))
	}
}

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"-0", "1.", ".5e-3", "1e400", "4.9e-324", "0.00012345678901234567891", "18446744073709551616", "0e-25", "1e"} {
		f.Add(seed)
	}
	f.Fuzz(compareWithStrconv)
}
