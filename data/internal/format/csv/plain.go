package csv

import (
	"encoding/binary"
	"math/bits"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
)

const eachByte = 0x0101010101010101

// firstStop returns the place of the first newline or delimiter among the bytes of w,
// or 8. delimiters holds the delimiter in every byte.
func firstStop(w, delimiters uint64) int {
	a, b := w^delimiters, w^'\n'*eachByte
	return bits.TrailingZeros64(((a-eachByte)&^a|(b-eachByte)&^b)&(0x80*eachByte)) >> 3
}

// plainCells writes cells from column j on, for as long as they are short numbers or
// short texts seen before, without quotes or leading blanks. It works a word at a time,
// since the lengths of cells defeat branch prediction. It returns the column and the
// offset that it stopped at, and whether the record has ended.
func (p *parser) plainCells(text []byte, j, at int) (column, next int, last bool) {
	numbers, codes := p.Row()
	delimiters, le := uint64(p.delimiter)*eachByte, binary.LittleEndian
	for lanes := p.lanes; j < len(lanes) && at+cell.ShortText < len(text); j++ {
		lane, window := &lanes[j], (*[cell.ShortText]byte)(text[at:at+cell.ShortText])
		w := le.Uint64(window[:])
		n := firstStop(w, delimiters)
		if lane.Type == table.Text {
			second, third := firstStop(le.Uint64(window[8:]), delimiters), firstStop(le.Uint64(window[16:]), delimiters)
			n += -(n >> 3) & (second + -(second>>3)&third)
			if n == cell.ShortText || byte(w) == '"' || p.blank[byte(w)] {
				p.irregular[j] = n < cell.ShortText
				break
			}
			code, ok := lane.Known.FindPrefix(window, n)
			if !ok {
				break
			}
			if lane.Apart {
				p.Put(j, float64(code))
			} else {
				codes[lane.Slot] = code
			}
		} else {
			if lane.Type != table.Number || n == 8 && !p.stop[window[8]] {
				p.irregular[j] = true
				break
			}
			v, ok := cell.ShortNumber(w, n, p.Decimal)
			if !ok {
				p.irregular[j] = true
				break
			}
			if lane.Apart {
				p.Put(j, v)
			} else {
				numbers[lane.Slot] = v
			}
		}
		if at += n + 1; text[at-1] == '\n' {
			return j + 1, at, true
		}
	}
	return j, at, false
}
