// Package mapped uses files as memory, and turns the faults of a file that is cut
// short meanwhile into errors.
package mapped

import (
	"errors"
	"fmt"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/asmop-go/asmop/internal/vec"
)

// Sizes in bytes. They are variables so that tests can do without large files.
var (
	// From is that of the smallest file that is mapped. A smaller one costs nothing
	// to read, and gains from being narrowed or made sparse.
	From int64 = 4 << 20
	// WarnFrom is that from which a copy deserves a warning.
	WarnFrom int64 = 1 << 30
)

// A File is a file mapped for reading. It is unmapped once it is unreachable, so
// Bytes may only be read under [Files.Guard].
type File struct {
	Bytes []byte

	file     *os.File
	modified time.Time
	faulted  atomic.Bool
}

// Map maps the whole of a regular file. The caller may close it afterwards.
func Map(original *os.File) (*File, error) {
	info, err := original.Stat()
	if err != nil {
		return nil, err
	}
	if info.Size() > math.MaxInt {
		return nil, errors.New("it is larger than the address space")
	}
	file, memory, err := mapFile(original, int(info.Size()))
	if err != nil {
		return nil, err
	}
	vec.PreferHugePages(memory)
	f := &File{Bytes: memory, file: file, modified: info.ModTime()}
	runtime.AddCleanup(f, unmap, memory)
	return f, nil
}

// err also looks at the file, since only whole pages that are gone cause a fault.
func (f *File) err() error {
	switch info, err := f.file.Stat(); {
	case err != nil:
		return err
	case info.Size() < int64(len(f.Bytes)):
		return fmt.Errorf("%s was cut short while in use, from %d bytes to %d", f.file.Name(), len(f.Bytes), info.Size())
	case info.Size() > int64(len(f.Bytes)) || !info.ModTime().Equal(f.modified):
		return fmt.Errorf("%s was changed while in use", f.file.Name())
	case f.faulted.Load():
		return fmt.Errorf("%s could no longer be read while in use", f.file.Name())
	}
	return nil
}

// Files are the files behind some memory; there may be none.
type Files []*File

// Err returns an error if a file has changed or failed since it was mapped.
func (files Files) Err() error {
	for _, f := range files {
		if err := f.err(); err != nil {
			return err
		}
	}
	return nil
}

// Guard calls read and reports whether it ran to its end. A fault in one of the files
// stops it, and from then on it is not called at all. Other panics pass.
func (files Files) Guard(read func()) (ok bool) {
	if len(files) == 0 {
		read()
		return true
	}
	for _, f := range files {
		if f.faulted.Load() {
			return false
		}
	}
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		value := recover()
		if fault, isFault := value.(runtime.Error); value != nil && (!isFault || !files.blame(fault)) {
			panic(value)
		}
		runtime.KeepAlive(files)
	}()
	read()
	return true
}

// blame marks the file that a fault lies in, and reports whether there is one. QEMU
// gives a fault no address, so a file that has changed is to blame too.
func (files Files) blame(fault runtime.Error) bool {
	located, known := fault.(interface{ Addr() uintptr })
	for _, f := range files {
		if known && located.Addr()-start(f.Bytes) < uintptr(len(f.Bytes)) || f.err() != nil {
			f.faulted.Store(true)
			return true
		}
	}
	return false
}

func start(memory []byte) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(memory))) }
