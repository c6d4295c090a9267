package asmop

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/internal/compute/block"
)

// A Tier is one implementation of the kernels. Where a Tier is an option, the
// zero value stands for the active one.
type Tier string

// The tiers, from the narrowest vectors to the widest.
const (
	Go     Tier = "go"     // portable Go
	NEON   Tier = "neon"   // arm64
	AVX2   Tier = "avx2"   // amd64 with AVX2 and FMA
	AVX512 Tier = "avx512" // amd64 with AVX-512 F, DQ and VL
)

// Tiers returns the tiers that the CPU, the build and ASMOP_TIER allow, from
// [Go] up to the active one.
func Tiers() []Tier {
	tiers := make([]Tier, len(block.Tables))
	for i, t := range block.Tables {
		tiers[i] = Tier(t.Name)
	}
	return tiers
}

// ActiveTier returns the tier that kernels use unless told otherwise.
func ActiveTier() Tier { return Tier(block.Active().Name) }

// init lists the tiers in package block, where the module's other packages find the kernels. That
// way this package need not export them.
//
//nolint:gochecknoinits // the one place where a package sets another's variable; docs/architecture.md says why
func init() {
	block.Tables, block.Err = capTables(supportedTables(), os.Getenv("ASMOP_TIER"))
}

// capTables drops the tables whose vectors are wider than those of the tier
// named limit. If limit names no tier, it returns them all, with an error.
func capTables(tables []*block.Table, limit string) ([]*block.Table, error) {
	if limit == "" {
		return tables, nil
	}
	order := []Tier{Go, NEON, AVX2, AVX512}
	widest := slices.Index(order, Tier(strings.ToLower(limit)))
	if widest < 0 {
		return tables, fmt.Errorf("ASMOP_TIER is %q; want go, neon, avx2 or avx512", limit)
	}
	return slices.DeleteFunc(slices.Clone(tables), func(t *block.Table) bool {
		return slices.Index(order, Tier(t.Name)) > widest
	}), nil
}
