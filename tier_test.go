package asmop

import (
	"os"
	"slices"
	"testing"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/test/check"
)

func TestEnvironmentCapsTheTier(t *testing.T) {
	x86 := []*block.Table{{Name: "go"}, {Name: "avx2"}, {Name: "avx512"}}
	arm := []*block.Table{{Name: "go"}, {Name: "neon"}}
	for _, c := range []struct {
		tables      []*block.Table
		limit, want string
	}{
		{x86, "", "avx512"}, {x86, "AVX2", "avx2"}, {x86, "go", "go"}, {x86, "neon", "go"},
		{x86[:2], "avx512", "avx2"}, {arm, "avx2", "neon"}, {arm, "go", "go"},
	} {
		got := check.Must(capTables(c.tables, c.limit))
		if name := got[len(got)-1].Name; name != c.want {
			t.Errorf("cap %q gives %s; want %s", c.limit, name, c.want)
		}
	}
	_, err := capTables(x86, "sse")
	check.Error(t, err, "ASMOP_TIER", `"sse"`)
}

// CI sets ASMOP_WANT_TIER, so that a tier it should have run cannot go missing.
func TestTheExpectedTierIsActive(t *testing.T) {
	want := os.Getenv("ASMOP_WANT_TIER")
	if want == "" {
		t.Skip("ASMOP_WANT_TIER is not set")
	}
	if got := ActiveTier(); got != Tier(want) {
		t.Errorf("the active tier is %s; want %s", got, want)
	}
	if want == string(AVX512) && !slices.Contains(Tiers(), AVX2) {
		t.Errorf("the tiers %v lack avx2", Tiers())
	}
}

func TestTiersRunFromGoToTheActiveOne(t *testing.T) {
	if tiers := Tiers(); tiers[0] != Go || slices.Index(tiers, ActiveTier()) != len(tiers)-1 {
		t.Errorf("tiers are %v and the active one is %s", tiers, ActiveTier())
	}
}
