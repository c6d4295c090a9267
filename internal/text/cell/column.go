package cell

import (
	"encoding/binary"
	"math/bits"
)

// This file converts the cells of one column in a run. They are alike, so the loops' branches are
// predicted well, and no cell waits for the one before it. Neither loop branches on a cell's length.

// A Span is the place of a cell's value in a text.
type Span struct{ Start, End int }

// shortNumber is the most bytes that a short number has, not counting its sign.
const shortNumber = 8

// lastBytes[n] keeps the last n bytes of a little-endian word.
var lastBytes = func() (masks [shortNumber + 1]uint64) {
	for n := range masks {
		masks[n] = ^uint64(0) << (64 - 8*n)
	}
	return masks
}()

// A markPlace describes the words of digits that have their decimal mark in one byte.
type markPlace struct {
	before, mark, after uint64     // masks for the bytes before the mark, its own, and those after it
	marks               uint       // 1, or 0 for the words without a mark
	divisor             [2]float64 // turns the digits into the value of a positive and of a negative number
}

// markPlaces[k] is for a mark in byte k. The last is for whole numbers.
var markPlaces = func() (places [shortNumber + 1]markPlace) {
	for k := range shortNumber {
		decimals := shortNumber - 1 - k
		places[k] = markPlace{
			before:  1<<(8*k) - 1,
			mark:    0xff << (8 * k),
			after:   lastBytes[decimals],
			marks:   1,
			divisor: [2]float64{powersOfTen[decimals], -powersOfTen[decimals]},
		}
	}
	places[shortNumber] = markPlace{after: lastBytes[shortNumber], divisor: [2]float64{1, -1}}
	return places
}()

// ShortNumbers converts cells to dst for as long as each is a short number: perhaps a minus sign,
// and then up to eight digits, of which one may be a decimal mark instead. It returns how many it
// converted. It also stops at a cell that ends within the first eight bytes of the text.
// Every cell, even an empty one, must start within the text.
func ShortNumbers(dst []float64, text []byte, cells []Span, decimal byte) int {
	dst = dst[:len(cells)]
	text = text[:len(text):len(text)] // so that one register serves all checks of bounds
	decimals := uint64(decimal^'0') * ones
	for i, c := range cells {
		var negative uint
		if text[c.Start] == '-' {
			negative = 1
		}
		length := uint(c.End-c.Start) - negative
		if length > shortNumber || c.End < shortNumber {
			return i
		}
		// Turn each digit into its value, and what comes before the digits into leading zeros.
		w := binary.LittleEndian.Uint64(text[c.End-shortNumber : c.End])
		w = (w ^ '0'*ones) & lastBytes[length]
		// Adding 0x76 sets the top bit of each byte that is above 9. Only the mark may be one.
		nonDigits := ((w + 0x76*ones) | w) & (0x80 * ones)
		place := &markPlaces[bits.TrailingZeros64(nonDigits)>>3]
		if nonDigits&place.after != 0 || (w^decimals)&place.mark != 0 || length <= place.marks {
			return i
		}
		digits := (w&place.before)<<8 | w&place.after
		dst[i] = float64(int64(joinDigits(digits))) / place.divisor[negative&1]
	}
	return len(cells)
}

// FindShort writes the numbers of cells to dst for as long as the index has each, and each has at
// most ShortText bytes. It returns how many it found. It also stops at a cell that starts within
// the last ShortText bytes of the text.
func (x *Index) FindShort(dst []float64, text []byte, cells []Span) int {
	slots, entries := x.slots, x.entries
	if len(slots) == 0 {
		return 0
	}
	dst = dst[:len(cells)]
	for i, c := range cells {
		length := c.End - c.Start
		if uint(length) > ShortText || c.Start+ShortText > len(text) {
			return i
		}
		window := (*[ShortText]byte)(text[c.Start : c.Start+ShortText])
		mask := &prefixMasks[length]
		key := indexKey{
			a: binary.LittleEndian.Uint64(window[:]) & mask.a,
			b: binary.LittleEndian.Uint64(window[8:]) & mask.b,
			c: binary.LittleEndian.Uint64(window[16:]) & mask.c,
		}
		for hash := key.hash(); ; hash++ {
			place := slots[hash&uint64(len(slots)-1)]
			if e := &entries[place]; e.matches(key, length) {
				dst[i] = float64(e.value)
				break
			}
			if place == 0 {
				return i
			}
		}
	}
	return len(cells)
}
