package check

import (
	"flag"
	"math/rand/v2"
	"runtime/metrics"
	"slices"
	"testing"
	"time"
)

// Fuzz runs a fuzz target on a file's content and a byte, by which the target may choose options.
// Without -fuzz it runs the seeds, and the same few hundred mutations of them every time.
func Fuzz[T string | []byte](f *testing.F, seeds []T, target func(t *testing.T, content []byte, options byte)) {
	for _, seed := range seeds {
		for _, options := range []byte{0, 0x05, 0x8b} {
			f.Add([]byte(seed), options)
		}
	}
	if flag.Lookup("test.fuzz").Value.String() == "" {
		rng := Rand(1)
		for i := range Size(400, 60) {
			f.Add(mutate(rng, []byte(seeds[i%len(seeds)])), byte(rng.Uint32()))
		}
	}
	f.Fuzz(target)
}

// extremes are sizes and marks that parsers tend to mistake, as text, as varints and as words.
var extremes = []string{
	"0", "-1", "2147483647", "4294967296", "99999999", "1e308", "nan", "\"", "\n", ",", "{", "[",
	"\x00\x00\x00\x00", "\xff\xff\xff\x7f", "\x7f\xff\xff\xff", "\xfe\xff\xff\xff\x07", "\x80\x80\x80\x40",
}

// mutate returns a copy of content with up to three random changes.
func mutate(rng *rand.Rand, content []byte) []byte {
	content = slices.Clone(content)
	for changes := 1 + rng.IntN(3); changes > 0 && len(content) > 0; changes-- {
		from := rng.IntN(len(content))
		to := min(len(content), from+1+rng.IntN(16))
		extreme := []byte(extremes[rng.IntN(len(extremes))])
		switch rng.IntN(6) {
		case 0:
			content = slices.Delete(content, from, to)
		case 1:
			content = slices.Insert(content, from, slices.Clone(content[from:to])...)
		case 2:
			content = slices.Insert(content, from, extreme...)
		case 3:
			copy(content[from:], extreme)
		default:
			content[from] ^= 1 << rng.IntN(8)
		}
	}
	return content
}

// Bounded runs job, and fails the test if it allocates more than that many MiB, whether or not at
// one time. If job hangs, Bounded ends the process, which is what makes the fuzzer keep the input.
func Bounded(t testing.TB, mostMiB uint64, job func()) {
	t.Helper()
	const hung = time.Minute // under -fuzz, Go itself gives up on an input after ten seconds
	name := t.Name()
	watchdog := time.AfterFunc(hung, func() { panic(name + " hangs") })
	defer watchdog.Stop()
	before := allocatedBytes()
	job()
	if used := (allocatedBytes() - before) >> 20; used > mostMiB {
		t.Errorf("allocated %d MiB; want at most %d", used, mostMiB)
	}
}

// allocatedBytes returns what the process has allocated so far, without stopping it.
func allocatedBytes() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}
