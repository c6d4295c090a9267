package cell

import (
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"unsafe"
)

// An Index maps texts to numbers. It is about twice as fast as a Go map on the short
// words of a text column, since it holds a word of up to 24 bytes within its slot. The
// zero value is empty. Any number of goroutines may call Find, while none calls Add.
type Index struct {
	slots []indexSlot // a power of two, at most half full
	used  int
}

type indexSlot struct {
	indexKey
	size  int32 // the length plus 1; 0 in an empty slot
	value int32
	text  string
}

// An indexKey is the first ShortText bytes of a text, padded with zeros.
type indexKey struct{ a, b, c uint64 }

// indexSeed keeps a file from being built to collide.
var indexSeed = maphash.MakeSeed()

var indexSalt = indexKey{maphash.String(indexSeed, "a"), maphash.String(indexSeed, "b"), maphash.String(indexSeed, "c")}

// ShortText is the length of the longest text that its key tells apart from all others.
const ShortText = 24

// prefixMasks[n] keeps the first n bytes of a key.
var prefixMasks = func() (masks [ShortText + 1]indexKey) {
	for n := range masks {
		masks[n] = indexKey{1<<(8*n) - 1, 1<<(8*max(0, n-8)) - 1, 1<<(8*max(0, n-16)) - 1}
	}
	return masks
}()

func (k indexKey) hash() uint64 {
	high, low := bits.Mul64(k.a^indexSalt.a, k.b^indexSalt.b)
	high, low = bits.Mul64(high^low, k.c^indexSalt.c)
	return high ^ low
}

// locate returns the slot that holds the text, or else the empty one that would.
func (x *Index) locate(text string) (slot *indexSlot, key indexKey) {
	b, n, le := unsafe.Slice(unsafe.StringData(text), len(text)), len(text), binary.LittleEndian
	switch {
	case n > 16:
		end := min(n, ShortText)
		key = indexKey{le.Uint64(b), le.Uint64(b[8:]), le.Uint64(b[end-8:]) >> (8 * (ShortText - end))}
	case n >= 8:
		key.a, key.b = le.Uint64(b), le.Uint64(b[n-8:])>>(8*(16-n))
	case n >= 4:
		key.a = uint64(le.Uint32(b)) | uint64(le.Uint32(b[n-4:]))<<(8*(n-4))
	case n > 0:
		key.a = uint64(b[0]) | uint64(b[n/2])<<(8*(n/2)) | uint64(b[n-1])<<(8*(n-1))
	}
	hash := key.hash()
	if n > ShortText {
		hash = maphash.String(indexSeed, text)
	}
	for ; ; hash++ {
		slot = &x.slots[hash&uint64(len(x.slots)-1)]
		if slot.a == key.a && slot.b == key.b && slot.c == key.c && int(slot.size) == n+1 && (n <= ShortText || slot.text == text) || slot.size == 0 {
			return slot, key
		}
	}
}

// FindPrefix is Find for the first n bytes of a window, with no branch on n.
func (x *Index) FindPrefix(window *[ShortText]byte, n int) (value int32, ok bool) {
	if x.used == 0 {
		return 0, false
	}
	mask, le := &prefixMasks[n], binary.LittleEndian
	key := indexKey{le.Uint64(window[:]) & mask.a, le.Uint64(window[8:]) & mask.b, le.Uint64(window[16:]) & mask.c}
	for hash := key.hash(); ; hash++ {
		slot := &x.slots[hash&uint64(len(x.slots)-1)]
		if slot.a == key.a && slot.b == key.b && slot.c == key.c && int(slot.size) == n+1 || slot.size == 0 {
			return slot.value, slot.size > 0
		}
	}
}

// Find returns the number of a text.
func (x *Index) Find(text string) (value int32, ok bool) {
	if x.used == 0 {
		return 0, false
	}
	slot, _ := x.locate(text)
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
	slot, key := x.locate(text)
	if slot.size == 0 {
		x.used++
	}
	*slot = indexSlot{key, int32(len(text) + 1), value, text}
}
