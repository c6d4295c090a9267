package parquet

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync"

	meta "github.com/parquet-go/parquet-go/format"

	"github.com/asmop-go/asmop/internal/cell"
)

// A cursor goes through the pages of one column's chunk, and holds the cells that have
// been decoded but not yet used.
type cursor struct {
	*column
	file *file
	// asText makes a cell a place in the dictionary's texts, or ownText, instead of a number.
	asText bool

	codec       meta.CompressionCodec
	offset, end int64 // of the pages still to read
	left        int64 // the cells in them
	dictionary  dictionary

	cells       []float64 // NaN for a null
	repetitions []byte    // of a list's cells: 0 starts a row
	texts       [][]byte  // beside the cells, once any is ownText
	makingTexts sync.Mutex
	used        int
	starts      []int // of a list's current rows in cells, and the end of the last
}

// ownText marks a cell whose text is in no dictionary.
const ownText = -1

// start moves to the column's chunk in a row group.
func (c *cursor) start(group *meta.RowGroup) error {
	m := &group.Columns[c.leaf].MetaData
	if c.codec = m.Codec; c.codec != meta.Uncompressed && codecs[c.codec] == nil {
		return fmt.Errorf("the column %q is compressed with %v, which is not read; write the file with snappy or zstd", c.name, c.codec)
	}
	if c.offset = m.DataPageOffset; m.DictionaryPageOffset > 0 && (m.DictionaryPageOffset < c.offset || c.offset == 0) {
		c.offset = m.DictionaryPageOffset
	}
	// Old writers give a chunk's size without one of its headers, so only the file's end is relied on.
	c.end, c.left, c.dictionary = c.file.content.Size(), m.NumValues, dictionary{}
	c.used = len(c.cells)
	c.dropUsed()
	return nil
}

func (c *cursor) dropUsed() {
	c.file.held.Add(int64(-c.used))
	if c.cells = c.cells[:copy(c.cells, c.cells[c.used:])]; c.isList() {
		c.repetitions = slices.Delete(c.repetitions, 0, c.used)
	}
	if c.texts != nil {
		c.texts = slices.Delete(c.texts, 0, c.used)
	}
	c.used = 0
}

// plan makes room for the pages that bring the unused cells up to n, as far as the chunk
// goes. It returns them undecoded. A dictionary comes first, and must be decoded first.
func (c *cursor) plan(n int) (pages []*page, err error) {
	if len(c.cells)-c.used >= n || c.left == 0 {
		return nil, nil
	}
	c.dropUsed()
	total := len(c.cells)
	for total < n && c.left > 0 {
		p, err := c.nextPage()
		if err != nil {
			return nil, err
		}
		if p.Type == meta.DictionaryPage && (pages != nil || c.dictionary.numbers != nil || c.dictionary.texts != nil) {
			return nil, damaged("the column %q has a dictionary among its pages", c.name)
		}
		if p.Type == meta.DictionaryPage || p.count > 0 {
			p.from, total, pages = total, total+p.count, append(pages, p)
		}
	}
	if c.cells = slices.Grow(c.cells, total-len(c.cells))[:total]; c.isList() {
		c.repetitions = slices.Grow(c.repetitions, total-len(c.repetitions))[:total]
	}
	if c.texts != nil {
		c.texts = slices.Grow(c.texts, total-len(c.texts))[:total]
	}
	return pages, nil
}

func (c *cursor) makeTexts() {
	c.makingTexts.Lock()
	defer c.makingTexts.Unlock()
	if c.texts == nil {
		c.texts = make([][]byte, len(c.cells))
	}
}

// nextPage reads a header, and checks its claims against the chunk and the limits.
func (c *cursor) nextPage() (*page, error) {
	p, err := c.readHeader()
	if err != nil {
		return nil, damaged("in the column %q: a page's header: %w", c.name, err)
	}
	switch p.Type {
	case meta.DataPage:
		p.count = int(p.DataPageHeader.V.NumValues)
	case meta.DataPageV2:
		p.count = int(p.DataPageHeaderV2.V.NumValues)
	}
	c.offset, c.left = p.offset+int64(p.CompressedPageSize), c.left-int64(p.count)
	if p.count < 0 || c.left < 0 || p.CompressedPageSize < 0 || p.UncompressedPageSize < 0 || c.offset > c.end {
		return nil, damaged("in the column %q: a page claims %d values in %d bytes", c.name, p.count, p.CompressedPageSize)
	}
	const cellSize = 8
	f := c.file
	held, expanded := f.held.Add(int64(p.count)), f.expanded.Add(uint64(p.UncompressedPageSize))
	return p, cmp.Or(
		f.Limits.CheckExpansion(f.Stored(), max(expanded, uint64(held))),
		f.Limits.CheckBytes(max(cellSize*float64(held), float64(p.UncompressedPageSize))))
}

func (c *cursor) readHeader() (p *page, err error) {
	// A header is short unless its statistics quote long values.
	const usual, longest = 1 << 8, 1 << 24
	if c.offset < 0 || c.offset >= c.end {
		return nil, fmt.Errorf("it lies at byte %d, outside the file", c.offset)
	}
	defer survive(&err)
	for size := int64(usual); ; size *= 16 {
		encoded := make([]byte, min(size, c.end-c.offset))
		if _, err := c.file.content.ReadAt(encoded, c.offset); err != nil {
			return nil, err
		}
		p = &page{cursor: c}
		n, err := unmarshal(encoded, &p.PageHeader)
		if p.offset = c.offset + int64(n); err == nil || size >= min(longest, c.end-c.offset) {
			return p, err
		}
	}
}

// need returns the cells that hold some rows for certain. Only the next row's start ends a list.
func (c *cursor) need(rows int) int {
	if c.isList() {
		return rows*c.width + 1
	}
	return rows
}

// listAt returns the number of cells of the list that starts at one, and whether it is
// known to end there.
func (c *cursor) listAt(at int) (length int, whole bool) {
	if n := bytes.IndexByte(c.repetitions[at+1:], 0); n >= 0 {
		return n + 1, true
	}
	return len(c.cells) - at, c.left == 0
}

// isAbsent recognises a list that is null or empty.
func (c *cursor) isAbsent(at, length int) bool { return length == 1 && math.IsNaN(c.cells[at]) }

// take finds the cells of the next rows, of which the first has that number.
func (c *cursor) take(rows, number int) error {
	c.starts = append(c.starts[:0], c.used)
	if !c.isList() {
		c.used += rows
		return nil
	}
	for i := range rows {
		if c.used == len(c.cells) || c.repetitions[c.used] != 0 {
			return damaged("the column %q has no list for row %d", c.name, number+i)
		}
		length, whole := c.listAt(c.used)
		if !whole || length != c.width && !c.isAbsent(c.used, length) {
			return fmt.Errorf("row %d: the list %q does not have the length, %d, that it has in the first rows; pad it, or pass %s",
				number+i, c.name, c.width, cell.Flag("--drop", c.name))
		}
		c.used += length
		c.starts = append(c.starts, c.used)
	}
	return nil
}

// text returns that of a cell, or nil for a null.
func (c *cursor) text(at int) []byte {
	switch v := c.cells[at]; {
	case v >= 0:
		return c.dictionary.texts[int(v)]
	case v == ownText:
		return c.texts[at]
	}
	return nil
}
