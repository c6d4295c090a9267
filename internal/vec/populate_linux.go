package vec

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Populate asks for the pages under s at once. That can take half the time of
// faulting them in one by one.
func Populate(s []float32) {
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), 4*len(s))
	if page := os.Getpagesize(); len(bytes) > 16*page {
		skip := int(-uintptr(unsafe.Pointer(&bytes[0])) % uintptr(page))
		_ = unix.Madvise(bytes[skip:][:(len(bytes)-skip)/page*page], unix.MADV_POPULATE_WRITE) // only a hint
	}
}
