//go:build unix

package safefile

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
)

func put(path, text string) error {
	return Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}

func holds(t *testing.T, path, want string) {
	t.Helper()
	if got := string(check.Must(os.ReadFile(path))); got != want {
		t.Errorf("%s holds %q; want %q", path, got, want)
	}
}

// link makes a link in a new folder, which must still be there when the test ends.
func link(t *testing.T, target string) string {
	path := filepath.Join(t.TempDir(), "link")
	check.Must(0, os.Symlink(target, path))
	t.Cleanup(func() {
		if got, err := os.Readlink(path); got != target {
			t.Errorf("the link now leads to %q: %v", got, err)
		}
	})
	return path
}

func TestADescriptorIsWrittenWhereItStands(t *testing.T) {
	for _, flags := range []int{os.O_APPEND, 0} { // as the shell's >> and > open it
		path := check.File(t, "log", "")
		log := check.Must(os.OpenFile(path, os.O_WRONLY|flags, 0))
		defer log.Close()
		out := link(t, link(t, fmt.Sprint("/dev/fd/", log.Fd())))
		check.Must(log.WriteString("before "))
		check.Must(0, Check(out))
		check.Must(0, put(out, "saved "))
		trace := check.Must(Create(out))
		check.Must(trace.WriteString("traced "))
		check.Must(0, trace.Close())
		check.Must(log.WriteString("after"))
		holds(t, path, "before saved traced after")
	}
}

func TestADescriptorThatIsClosedOrForReadingIsRefused(t *testing.T) {
	path := check.File(t, "input", "data")
	input := check.Must(os.Open(path))
	defer input.Close()
	for _, descriptor := range []uintptr{input.Fd(), 987} {
		check.Error(t, put(link(t, fmt.Sprint("/dev/fd/", descriptor)), "x"), "not open for writing")
	}
	holds(t, path, "data")
}

func TestLinksStayLinks(t *testing.T) {
	dangling := link(t, "target")
	for _, text := range []string{"first", "second"} {
		check.Must(0, put(dangling, text))
		holds(t, filepath.Join(filepath.Dir(dangling), "target"), text)
	}
	check.Error(t, put(link(t, "link"), "x"), "too many levels")
	check.Error(t, put(link(t, "absent/target"), "x"), "cannot write")
}

func TestAReadOnlyFileIsRefused(t *testing.T) {
	path := check.File(t, "model.json", "old")
	check.Must(0, os.Chmod(path, 0o444))
	_, err := Create(path)
	for _, err := range []error{err, Check(path), put(path, "new"), put(link(t, path), "new")} {
		check.Error(t, err, "read-only")
	}
	holds(t, path, "old")
}
