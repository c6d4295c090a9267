package safefile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
)

func TestAFailedWriteLeavesTheOldFileAlone(t *testing.T) {
	path := check.File(t, "model.json", "old")
	write := func(text string, fault error) error {
		return Write(path, func(w io.Writer) error {
			check.Must(io.WriteString(w, text))
			return fault
		})
	}
	expect := func(want string) {
		t.Helper()
		got := string(check.Must(os.ReadFile(path)))
		files := check.Must(os.ReadDir(filepath.Dir(path)))
		if got != want || len(files) != 1 {
			t.Errorf("the file holds %q, among %v; want %q alone", got, files, want)
		}
	}
	check.Error(t, write("half", errors.New("disk full")), "model.json", "disk full")
	check.Must(0, Check(path))
	expect("old")
	check.Must(0, write("new", nil))
	expect("new")
	check.Error(t, Check(filepath.Join(path+"-absent", "x")), "cannot write")
}
