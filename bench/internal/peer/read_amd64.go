//go:build !purego

package peer

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

// readVectors folds the whole 128-byte pieces of data.
func readVectors(data, ahead []byte) (fold uint64, done int) {
	if done = len(data) &^ 127; done == 0 || !cpu.X86.HasAVX2 {
		return 0, 0
	}
	distance := uintptr(4096)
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
