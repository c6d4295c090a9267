//go:build !mpi

package mpi_test

import (
	"errors"
	"testing"

	"github.com/asmop-go/asmop/mpi"
)

func TestInitSaysThatMPIIsAbsent(t *testing.T) {
	if _, err := mpi.Init(); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("got %v", err)
	}
}
