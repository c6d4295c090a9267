// Package mapped maps files into memory. Reading a file that has since been cut short causes a
// memory fault, which this package turns into an error.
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

	"github.com/asmop-go/asmop/internal/compute/vec"
)

// Sizes in bytes. They are variables so that tests can do without large files.
var (
	// From is the size of the smallest file that is mapped. A smaller one is quick to read,
	// and its copy may be stored in a narrower type or as sparse rows.
	From int64 = 4 << 20
	// WarnFrom is the size from which the user is warned if a file has to be copied.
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

// err returns an error if the file has changed or faulted. It must look at the file itself, since
// a change only causes a fault if whole pages are gone.
func (f *File) err() error {
	info, err := f.file.Stat()
	switch {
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
// stops it, and once a file has faulted Guard returns false without calling read. Other panics
// pass through.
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
	was := debug.SetPanicOnFault(true)
	defer debug.SetPanicOnFault(was)
	defer func() {
		runtime.KeepAlive(files) // they must stay mapped until read has ended
		value := recover()
		if value == nil {
			return
		}
		f := files.causeOf(value)
		if f == nil {
			panic(value)
		}
		f.faulted.Store(true)
	}()
	read()
	return true
}

// causeOf returns the file that caused a panic, or nil. That is the file in which a fault's
// address lies, or one that has changed, since QEMU gives a fault no address.
func (files Files) causeOf(panicValue any) *File {
	fault, isFault := panicValue.(runtime.Error)
	if !isFault {
		return nil
	}
	located, hasAddress := fault.(interface{ Addr() uintptr })
	for _, f := range files {
		inFile := hasAddress && located.Addr()-address(f.Bytes) < uintptr(len(f.Bytes))
		if inFile || f.err() != nil {
			return f
		}
	}
	return nil
}

func address(memory []byte) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(memory))) }
