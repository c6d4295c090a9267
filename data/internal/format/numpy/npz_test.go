package numpy_test

import (
	"archive/zip"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/sys/mapped"
	"github.com/asmop-go/asmop/internal/test/check"
)

func TestLargeArchiveIsUsedInPlaceUnlessDamaged(t *testing.T) {
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" && runtime.GOARCH != "arm64" {
		t.Skip("archives may be read instead here")
	}
	const rows, cols = 2000, 500
	x := append(check.NPYHeader("<f8", "False", "(2000, 500)"), make([]byte, 8*rows*cols)...)
	for i := len(x) - 8*rows*cols; i < len(x); i += 8 {
		x[i], x[i+7] = 1, 0x40 // just above 2, which no narrower type holds
	}
	y := append(check.NPYHeader("|u1", "False", "(2000,)"), make([]byte, rows)...)
	y[len(y)-1] = 1
	archive := check.NPZ(zip.Store, map[string][]byte{"X": x, "y": y})
	path := filepath.Join(t.TempDir(), "a.npz")
	if int64(len(archive)) < mapped.From {
		t.Fatal("the archive is too small to be mapped")
	}
	check.Must(path, os.WriteFile(path, archive, 0o600))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	r, c := check.Must(data.Load([]string{path}, data.Options{}))[0].X.Dims()
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; r != rows || c != cols || allocated > 4*rows*cols {
		t.Errorf("got %d×%d in %d bytes; want %d×%d without a copy", r, c, allocated, rows, cols)
	}
	archive[len(archive)/2] ^= 1
	check.Must(path, os.WriteFile(path, archive, 0o600))
	if _, err := data.Load([]string{path}, data.Options{}); !errors.Is(err, zip.ErrChecksum) {
		t.Errorf("damaged: got %v; want a checksum error", err)
	}
}
