//go:build unix

package safefile

import (
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
)

func writeNew(w io.Writer) error {
	_, err := io.WriteString(w, "new")
	return err
}

func TestAReplacedFileKeepsItsOwnerAndMode(t *testing.T) {
	const mode = 0o662 | os.ModeSticky // which no usual umask gives
	path := check.File(t, "model.json", "old")
	if os.Getuid() == 0 {
		check.Must(0, os.Chown(path, 1234, 5678))
	}
	if err := os.Chmod(path, mode); err != nil {
		t.Skipf("this system refuses the mode: %v", err)
	}
	before := check.Must(os.Stat(path)).Sys().(*syscall.Stat_t)
	check.Must(0, Write(path, writeNew))
	info := check.Must(os.Stat(path))
	after := info.Sys().(*syscall.Stat_t)
	if info.Mode() != mode || after.Uid != before.Uid || after.Gid != before.Gid || after.Ino == before.Ino {
		t.Errorf("the file went from %+v to %+v", before, after)
	}
}

func TestAnotherUsersFileIsFilledAndNotReplaced(t *testing.T) {
	path := check.File(t, "model.json", "old and long")
	before := check.Must(os.Stat(path))
	d := check.Must(newDraft(path))
	d.foreign = true
	check.Must(0, d.write(writeNew))
	got := string(check.Must(os.ReadFile(path)))
	files := check.Must(os.ReadDir(filepath.Dir(path)))
	if got != "new" || len(files) != 1 || !os.SameFile(before, check.Must(os.Stat(path))) {
		t.Errorf("the file holds %q, among %v", got, files)
	}
}
