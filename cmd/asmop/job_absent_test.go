//go:build !mpi

package main

import (
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
)

func TestWithoutMPITheFlagSaysHowToBuild(t *testing.T) {
	check.Contains(t, expect(t, exitUsage, "fit", "--mpi", "a-{rank}.npz").stderr, "-tags mpi")
}
