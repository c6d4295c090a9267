//go:build !purego

package peer

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

// readVectors folds the whole 256-byte pieces of data. It reads four quarters side
// by side, which is up to a third faster than one stream.
func readVectors(data, ahead []byte) (fold uint64, done int) {
	if done = len(data) &^ 255; done == 0 || !cpu.X86.HasAVX2 {
		return 0, 0
	}
	var distance uintptr
	if ahead != nil {
		distance = uintptr(unsafe.Pointer(&ahead[0])) - uintptr(unsafe.Pointer(&data[0]))
	}
	if cpu.X86.HasAVX512F {
		return readAVX512(data[:done], distance), done
	}
	return readAVX2(data[:done], distance), done
}

//go:noescape
func readAVX2(data []byte, distance uintptr) uint64

//go:noescape
func readAVX512(data []byte, distance uintptr) uint64
