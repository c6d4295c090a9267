//go:build unix

package mapped

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// mapFile also returns a descriptor of its own, which follows the file through renames.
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

func unmap(memory []byte) { _ = unix.Munmap(memory) } // nobody is left to tell
