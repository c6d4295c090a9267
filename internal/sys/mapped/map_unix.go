//go:build unix

package mapped

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// mapFile maps a file for reading. It also returns a duplicate of the descriptor, which still
// refers to the file after the original is closed or the file is renamed.
func mapFile(original *os.File, size int) (*os.File, []byte, error) {
	fd, err := unix.Dup(int(original.Fd()))
	if err != nil {
		return nil, nil, err
	}
	unix.CloseOnExec(fd)
	file := os.NewFile(uintptr(fd), original.Name())
	memory, err := unix.Mmap(fd, 0, size, unix.PROT_READ, unix.MAP_SHARED)
	if err != nil {
		return nil, nil, errors.Join(err, file.Close())
	}
	return file, memory, nil
}

// unmap runs as a cleanup, so there is no caller to return an error to.
func unmap(memory []byte) { _ = unix.Munmap(memory) }
