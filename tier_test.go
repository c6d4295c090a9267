package asmop

import (
	"slices"
	"testing"

	"github.com/asmop-go/asmop/internal/block"
	"github.com/asmop-go/asmop/internal/check"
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

func TestTiersRunFromGoToTheActiveOne(t *testing.T) {
	if tiers := Tiers(); tiers[0] != Go || slices.Index(tiers, ActiveTier()) != len(tiers)-1 {
		t.Errorf("tiers are %v and the active one is %s", tiers, ActiveTier())
	}
}
