package main

import (
	"strings"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
)

func TestRatiosUseMediansAndTheRightPeer(t *testing.T) {
	const name = "BenchmarkGradient/loss=logistic/shape=9x9/batch=all/store=f64/impl="
	var out strings.Builder
	check.Must(parse(strings.NewReader(strings.Join([]string{
		"openblas-core: Zen",
		name + "asmop 5 9000 ns/op 1000 MB/s", name + "asmop 5 1000 ns/op 9000 MB/s", name + "asmop 5 2000 ns/op 4500 MB/s",
		name + "avx2 5 4000 ns/op 2250 MB/s", name + "read 5 1000 ns/op", name + "openblas 5 6000 ns/op",
		"openblas-core: Haswell",
		name + "openblas 5 8000 ns/op",
	}, "\n")))).printRatios(&out)
	check.Contains(t, out.String(), "| asmop | 2.0 | 4.5 | 50% | 3.00 |", "| avx2 | 4.0 | 2.2 | 25% | 2.00 |")
}

func TestNarrowWidthsAreShownByTheRow(t *testing.T) {
	var out strings.Builder
	check.Must(parse(strings.NewReader("BenchmarkWidth/store=u8/cols=18 5 1 ns/op 0.5 ns/element"))).printNarrow(&out)
	check.Contains(t, out.String(), "| u8 | 17 |  | 9.0 |")
}
