package cell

import (
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"unsafe"
)

// An Index maps texts to numbers. It is about twice as fast as a Go map on the short
// words of a text column, which it compares as three machine words, and it holds no pointers
// for the collector to follow. The zero value is empty. Any number of goroutines may call Find,
// while none calls Add.
type Index struct {
	// slots is a hash table with open addressing, whose length is a power of two. It holds
	// places in entries, and 0 in an empty slot.
	slots   []uint32
	entries []indexEntry // the first is a placeholder that equals no text
	tails   []byte       // what the texts have beyond their keys, one after another
}

type indexEntry struct {
	indexKey
	size  int32 // the text's length plus 1; 0 in the placeholder
	value int32
	tail  int // the offset in tails of the rest of the text
}

// An indexKey is the first ShortText bytes of a text, padded with zeros.
type indexKey struct{ a, b, c uint64 }

// indexSeed and indexSalt are random in each process, so that nobody can prepare a file
// whose texts all have the same hash.
var indexSeed = maphash.MakeSeed()

var indexSalt = indexKey{
	a: maphash.String(indexSeed, "a"),
	b: maphash.String(indexSeed, "b"),
	c: maphash.String(indexSeed, "c"),
}

// ShortText is the length in bytes of the longest text that fits in a key. Such a text
// is found by comparing three words and its length.
const ShortText = 24

// prefixMasks[n] keeps the first n bytes of a key.
var prefixMasks = func() (masks [ShortText + 1]indexKey) {
	for n := range masks {
		masks[n] = indexKey{
			a: 1<<(8*n) - 1,
			b: 1<<(8*max(0, n-8)) - 1,
			c: 1<<(8*max(0, n-16)) - 1,
		}
	}
	return masks
}()

func (k indexKey) hash() uint64 {
	high, low := bits.Mul64(k.a^indexSalt.a, k.b^indexSalt.b)
	high, low = bits.Mul64(high^low, k.c^indexSalt.c)
	return high ^ low
}

// keyOf returns the key of a text.
func keyOf(text string) (key indexKey) {
	b := unsafe.Slice(unsafe.StringData(text), len(text))
	n := len(text)
	le := binary.LittleEndian
	// The key is built without a loop, and without reading past the text: the last load ends
	// at the text's end, and so may overlap the one before it.
	switch {
	case n > 16:
		end := min(n, ShortText)
		key.a = le.Uint64(b)
		key.b = le.Uint64(b[8:])
		key.c = le.Uint64(b[end-8:]) >> (8 * (ShortText - end))
	case n >= 8:
		key.a = le.Uint64(b)
		key.b = le.Uint64(b[n-8:]) >> (8 * (16 - n))
	case n >= 4:
		key.a = uint64(le.Uint32(b)) | uint64(le.Uint32(b[n-4:]))<<(8*(n-4))
	case n > 0:
		key.a = uint64(b[0]) | uint64(b[n/2])<<(8*(n/2)) | uint64(b[n-1])<<(8*(n-1))
	}
	return key
}

// matches reports whether the entry's text has that key and that length.
func (e *indexEntry) matches(key indexKey, length int) bool {
	return e.a == key.a && e.b == key.b && e.c == key.c && int(e.size) == length+1
}

// tailOf returns what an entry's text has beyond its key.
func (x *Index) tailOf(e *indexEntry) string {
	tail := x.tails[e.tail:][:max(0, e.size-1-ShortText)]
	return unsafe.String(unsafe.SliceData(tail), len(tail))
}

// locate returns the slot of the text with that key, tail and length, or else the empty slot
// where it belongs.
func (x *Index) locate(key indexKey, tail string, length int) *uint32 {
	hash := key.hash()
	if tail != "" {
		hash ^= maphash.String(indexSeed, tail)
	}
	for ; ; hash++ {
		slot := &x.slots[hash&uint64(len(x.slots)-1)]
		e := &x.entries[*slot]
		if e.matches(key, length) && (tail == "" || x.tailOf(e) == tail) || *slot == 0 {
			return slot
		}
	}
}

// Find returns the number of a text.
func (x *Index) Find(text string) (value int32, ok bool) {
	if x.slots == nil {
		return 0, false
	}
	place := *x.locate(keyOf(text), text[min(len(text), ShortText):], len(text))
	return x.entries[place].value, place > 0
}

// FindBytes is Find for a byte slice, which it does not copy.
func (x *Index) FindBytes(text []byte) (value int32, ok bool) {
	return x.Find(unsafe.String(unsafe.SliceData(text), len(text)))
}

// Add sets the number of a text. The text must be shorter than 2 GiB.
func (x *Index) Add(text string, value int32) {
	if len(x.entries) == cap(x.entries) {
		x.Grow(len(x.entries))
	}
	key, tail := keyOf(text), text[min(len(text), ShortText):]
	slot := x.locate(key, tail, len(text))
	if *slot == 0 {
		*slot = uint32(len(x.entries))
		x.entries = append(x.entries, indexEntry{indexKey: key, size: int32(len(text) + 1), tail: len(x.tails)})
		x.tails = append(x.tails, tail...)
	}
	x.entries[*slot].value = value
}

// Grow makes room for n more texts.
func (x *Index) Grow(n int) {
	const (
		leastRoom = 8
		// A collision costs a mispredicted branch, and a slot only four bytes.
		slotsPerEntry = 4
		leastSlots    = 256
	)
	used := max(1, len(x.entries))
	room := max(leastRoom, used+n)
	entries := make([]indexEntry, used, room)
	copy(entries, x.entries)
	x.entries = entries
	x.slots = make([]uint32, max(leastSlots, 1<<bits.Len(uint(slotsPerEntry*room-1))))
	clear(x.slots) // a fresh page that is read before it is written takes two faults instead of one
	for place := 1; place < used; place++ {
		e := &entries[place]
		*x.locate(e.indexKey, x.tailOf(e), int(e.size-1)) = uint32(place)
	}
}
