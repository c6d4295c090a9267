package block_test

import (
	_ "github.com/asmop-go/asmop" // fills block.Tables
	"github.com/asmop-go/asmop/internal/compute/block"
)

// goTier returns the table of the Go twins, which the other tiers are compared with.
func goTier() *block.Table { return block.Tables[0] }
