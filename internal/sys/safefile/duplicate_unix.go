//go:build unix

package safefile

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// duplicate returns a new file for one of this process's descriptors. The two share their offset
// and flags.
func duplicate(descriptor int, name string) (*os.File, error) {
	flags, err := unix.FcntlInt(uintptr(descriptor), unix.F_GETFL, 0)
	if err != nil || flags&unix.O_ACCMODE == unix.O_RDONLY {
		return nil, errors.New("its descriptor is not open for writing")
	}
	copied, err := unix.Dup(descriptor)
	if err != nil {
		return nil, err
	}
	unix.CloseOnExec(copied)
	return os.NewFile(uintptr(copied), name), nil
}
