//go:build unix

package check

import (
	"os"
	"runtime/debug"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Map reserves size bytes of zeros, which fault on any access until [Unlock] opens them.
// They take memory only where they are touched.
func Map(t testing.TB, size int) []byte {
	memory, err := unix.Mmap(-1, 0, size, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { Must(0, unix.Munmap(memory)) })
	return memory
}

// Unlock makes the pages under s, a part of a Map, readable and writable.
func Unlock[T any](s []T) {
	start := unsafe.Pointer(&s[0])
	page := uintptr(os.Getpagesize())
	skip := uintptr(start) % page
	pages := unsafe.Slice((*byte)(unsafe.Add(start, -int(skip))), skip+uintptr(len(s))*unsafe.Sizeof(s[0]))
	Must(0, unix.Mprotect(pages, unix.PROT_READ|unix.PROT_WRITE))
}

// Cast returns the same memory as another type.
func Cast[T any](memory []byte) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(&memory[0])), len(memory)/int(unsafe.Sizeof(*new(T))))
}

// A Cage is memory between two guard pages, which fault on any access. On the goroutine
// that made it, a fault is a panic.
type Cage[T any] struct {
	all  []T
	near []byte // the bytes of the latest slice, with a margin
}

// NewCage returns a cage for slices of up to n elements.
func NewCage[T any](t testing.TB, n int) *Cage[T] {
	debug.SetPanicOnFault(true)
	page := os.Getpagesize()
	size := ((n+2*margin)*int(unsafe.Sizeof(*new(T)))/page + 1) * page
	inside := Map(t, size+2*page)[page : page+size]
	Unlock(inside)
	return &Cage[T]{all: Cast[T](inside)}
}

// Places is the number of ways that a cage can hold a slice: 0 to 7 elements
// from the guard page before it, or from the one after it.
const Places = 16

// margin is how many elements on each side of a held slice are filled, and watched for writes.
const margin = 32

// Hold returns a copy of s in the cage, at a place from 0 to Places−1.
// The bytes around it are all
// ones, which is NaN in either float type.
func (c *Cage[T]) Hold(s []T, place int) []T {
	start := place / 2
	if place%2 == 1 {
		start = len(c.all) - len(s) - place/2
	}
	near := c.all[max(0, start-margin):min(len(c.all), start+len(s)+margin)]
	c.near = unsafe.Slice((*byte)(unsafe.Pointer(&near[0])), len(near)*int(unsafe.Sizeof(near[0])))
	for i := range c.near {
		c.near[i] = 0xff
	}
	held := c.all[start : start+len(s) : start+len(s)]
	copy(held, s)
	return held
}

// Snapshot returns the bytes of the held slice and its margins. Two snapshots differ if anything
// there was written between them.
func (c *Cage[T]) Snapshot() string { return string(c.near) }
