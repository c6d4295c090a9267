package vec

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Populate asks for the pages under s at once. That can take half the time of
// faulting them in one by one.
func Populate[T Number](s []T) { advise(s, unix.MADV_POPULATE_WRITE) }

// Discard gives the pages under s back to the system now, rather than after the
// next collection. What s holds is lost.
func Discard[T Number](s []T) { advise(s, unix.MADV_DONTNEED) }

// PreferHugePages asks that memory, or a mapped file, come in large pages, which
// spares most of its faults.
func PreferHugePages[T Number](s []T) { advise(s, unix.MADV_HUGEPAGE) }

// advise passes advice to the system for the pages that lie wholly inside s.
func advise[T Number](s []T, advice int) {
	const fewPages = 4 // so few are not worth a system call
	bytes := Cast[byte](s)
	if page := os.Getpagesize(); len(bytes) > fewPages*page {
		skip := int(-uintptr(unsafe.Pointer(&bytes[0])) % uintptr(page))
		_ = unix.Madvise(bytes[skip:][:(len(bytes)-skip)/page*page], advice) // only a hint
	}
}
