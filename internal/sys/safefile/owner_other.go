//go:build !unix

package safefile

import (
	"io/fs"
	"os"
)

// takeOwner has nothing to do, since Go knows no owners on this system.
func takeOwner(*os.File, fs.FileInfo) bool { return true }

// mayWrite cannot tell on this system.
func mayWrite(string) error { return nil }
