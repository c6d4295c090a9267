package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/klauspost/cpuid/v2"
	"github.com/spf13/cobra"

	"github.com/asmop-go/asmop"
	"github.com/asmop-go/asmop/internal/compute/block"
)

func infoCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "info",
		Short:   "Print the version, the CPU and the kernel tiers",
		Example: "  asmop info\n  ASMOP_TIER=avx2 asmop info",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if block.Err != nil {
				return usageError{block.Err}
			}
			var tiers []string
			for _, tier := range asmop.Tiers() {
				tiers = append(tiers, string(tier))
			}
			_, err := fmt.Fprintf(cmd.OutOrStdout(), "version  %s, %s %s/%s\ncpu      %s\nthreads  %d\ntiers    %s\ntier     %s\n",
				version(), runtime.Version(), runtime.GOOS, runtime.GOARCH, cmp.Or(cpuid.CPU.BrandName, "unknown"),
				runtime.GOMAXPROCS(0), strings.Join(tiers, " "), asmop.ActiveTier())
			return err
		},
	}
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
