// Package check holds what the tests of several packages share.
package check

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/internal/compute/block"
)

// EachTier runs a test once on every tier that this process may use.
func EachTier(t *testing.T, test func(t *testing.T, tier *block.Table)) {
	t.Helper()
	if len(block.Tables) == 0 {
		t.Fatal("no tier is registered")
	}
	for _, tier := range block.Tables {
		t.Run(tier.Name, func(t *testing.T) { test(t, tier) })
	}
}

// Procs sets GOMAXPROCS for the rest of a test.
func Procs(t *testing.T, n int) {
	previous := runtime.GOMAXPROCS(n)
	t.Cleanup(func() { runtime.GOMAXPROCS(previous) })
}

// Must returns value, and panics if err is not nil.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Close fails unless got is within tol of want.
func Close(t testing.TB, name string, got, want, tol float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tol) {
		t.Fatalf("%s = %.17g; want %.17g within %.2g", name, got, want, tol)
	}
}

// AllClose is Close for vectors.
func AllClose(t testing.TB, name string, got, want []float64, tol float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s has length %d; want %d", name, len(got), len(want))
	}
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tol) {
			Close(t, fmt.Sprintf("%s[%d]", name, i), got[i], want[i], tol)
		}
	}
}

// Error fails unless err's message holds every one of the phrases.
func Error(t testing.TB, err error, phrases ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error; want one with %q", phrases)
	}
	Contains(t, err.Error(), phrases...)
}

// Contains fails unless text holds every one of the phrases.
func Contains(t testing.TB, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Fatalf("%q is missing from: %s", phrase, text)
		}
	}
}

// Panics fails unless f panics with a message that holds the phrases.
func Panics(t testing.TB, f func(), phrases ...string) {
	t.Helper()
	defer func() {
		t.Helper()
		value := recover()
		if value == nil {
			t.Fatalf("no panic; want one with %q", phrases)
		}
		Contains(t, fmt.Sprint(value), phrases...)
	}()
	f()
}

// Allocations returns the heap allocations in one run of f. Unlike testing.AllocsPerRun it
// leaves GOMAXPROCS alone, so that f's parallel code is measured too. It takes the least of
// several runs, because the runtime itself allocates whenever it starts a thread.
func Allocations(f func()) uint64 {
	least := uint64(math.MaxUint64)
	var before, after runtime.MemStats
	for range 8 {
		runtime.ReadMemStats(&before)
		f()
		runtime.ReadMemStats(&after)
		least = min(least, after.Mallocs-before.Mallocs)
	}
	return least
}

// Rand returns a seeded generator.
func Rand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// Normal returns n normal numbers with the given deviation.
func Normal(rng *rand.Rand, n int, deviation float64) []float64 {
	s := make([]float64, n)
	for i := range s {
		s[i] = deviation * rng.NormFloat64()
	}
	return s
}

// Signs returns n random labels ±1.
func Signs(rng *rand.Rand, n int) []float64 {
	s := make([]float64, n)
	for i := range s {
		s[i] = float64(2*rng.IntN(2) - 1)
	}
	return s
}

// Elements returns n random elements: uniform bytes, or normal floats with a deviation
// of 100, which are about as large.
func Elements[T block.Element](rng *rand.Rand, n int) []T {
	s := make([]T, n)
	_, isBytes := any(s).([]uint8)
	for i := range s {
		if isBytes {
			s[i] = T(rng.IntN(256))
		} else {
			s[i] = T(100 * rng.NormFloat64())
		}
	}
	return s
}

// Path returns a file in the folder that an environment variable names, and
// skips the test if the variable is not set.
func Path(t testing.TB, variable, name string) string {
	t.Helper()
	folder := os.Getenv(variable)
	if folder == "" {
		t.Skipf("%s is not set; it names the folder with %s", variable, name)
	}
	return filepath.Join(folder, name)
}

// Size returns full, or short under -short, which is for emulators and the race detector.
func Size[T any](full, short T) T {
	if testing.Short() {
		return short
	}
	return full
}

// SkipsShape reports whether a short run leaves out a shape of an exhaustive test. It keeps
// the shapes at which a kernel's loops begin and end: up to 5 rows and 12 rows, by up to 17
// columns or within one of a multiple of 32.
func SkipsShape(rows, cols int) bool {
	keepRows := rows <= 5 || rows == 12
	keepCols := cols <= 17 || (cols+1)%32 <= 2
	return testing.Short() && (!keepRows || !keepCols)
}
