package cell

import (
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"unsafe"
)

// An Index maps texts to numbers. It is about twice as fast as a Go map on the short
// words of a text column, since it holds a word of up to 16 bytes within its slot. The
// zero value is empty. Any number of goroutines may call Find, while none calls Add.
type Index struct {
	slots []indexSlot // a power of two, at most half full
	used  int
}

type indexSlot struct {
	head, tail uint64 // the first and the last bytes, which may overlap
	size       int32  // the length plus 1; 0 in an empty slot
	value      int32
	text       string
}

// indexSeed keeps a file from being built to collide.
var indexSeed = maphash.MakeSeed()

var indexKeys = [2]uint64{maphash.String(indexSeed, "head"), maphash.String(indexSeed, "tail")}

// inSlot is the longest text that its head and tail tell apart from all others.
const inSlot = 16

// locate returns the slot that holds the text, or else the empty one that would.
func (x *Index) locate(text string) (slot *indexSlot, head, tail uint64) {
	b, n := unsafe.Slice(unsafe.StringData(text), len(text)), len(text)
	switch {
	case n >= 8:
		head, tail = binary.LittleEndian.Uint64(b), binary.LittleEndian.Uint64(b[n-8:])
	case n >= 4:
		head, tail = uint64(binary.LittleEndian.Uint32(b)), uint64(binary.LittleEndian.Uint32(b[n-4:]))
	case n > 0:
		head = uint64(b[0]) | uint64(b[n/2])<<8 | uint64(b[n-1])<<16
	}
	high, low := bits.Mul64(head^indexKeys[0], tail^indexKeys[1])
	hash := high ^ low
	if n > inSlot {
		hash = maphash.String(indexSeed, text)
	}
	for ; ; hash++ {
		slot = &x.slots[hash&uint64(len(x.slots)-1)]
		if slot.head == head && slot.tail == tail && int(slot.size) == n+1 && (n <= inSlot || slot.text == text) || slot.size == 0 {
			return slot, head, tail
		}
	}
}

// Find returns the number of a text.
func (x *Index) Find(text string) (value int32, ok bool) {
	if x.used == 0 {
		return 0, false
	}
	slot, _, _ := x.locate(text)
	return slot.value, slot.size > 0
}

// FindBytes is Find for a cell as it lies in a file.
func (x *Index) FindBytes(text []byte) (value int32, ok bool) {
	return x.Find(unsafe.String(unsafe.SliceData(text), len(text)))
}

// Add sets the number of a text, which is shorter than 2 GiB.
func (x *Index) Add(text string, value int32) {
	const sparse = 256 // slots up to which collisions cost more than memory does
	if 2*x.used >= len(x.slots) || 8*x.used >= len(x.slots) && len(x.slots) < sparse {
		old := x.slots
		x.slots, x.used = make([]indexSlot, max(16, 2*len(old))), 0
		for _, slot := range old {
			if slot.size > 0 {
				x.put(slot.text, slot.value)
			}
		}
	}
	x.put(text, value)
}

func (x *Index) put(text string, value int32) {
	slot, head, tail := x.locate(text)
	if slot.size == 0 {
		x.used++
	}
	*slot = indexSlot{head, tail, int32(len(text) + 1), value, text}
}
