//go:build unix

package safefile

import (
	"io/fs"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

// takeOwner gives a file the owner and the group of another, and reports whether it then has them.
func takeOwner(file *os.File, of fs.FileInfo) bool {
	info, err := file.Stat()
	if err != nil {
		return false
	}
	has, hasOK := info.Sys().(*syscall.Stat_t)
	want, wantOK := of.Sys().(*syscall.Stat_t)
	if !hasOK || !wantOK || has.Uid == want.Uid && has.Gid == want.Gid {
		return true
	}
	return file.Chown(int(want.Uid), int(want.Gid)) == nil
}

// mayWrite returns an error if the permissions forbid writing to path. It does not open it.
func mayWrite(path string) error { return unix.Access(path, unix.W_OK) }
