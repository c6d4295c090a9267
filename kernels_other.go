//go:build purego || !(amd64 || arm64)

package asmop

import "github.com/asmop-go/asmop/internal/compute/block"

// supportedTables returns the Go tier alone, since this build has no assembly.
func supportedTables() []*block.Table {
	return []*block.Table{goTable(dotGo[float64], axpyGo[float64])}
}
