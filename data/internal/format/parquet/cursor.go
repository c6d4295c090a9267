package parquet

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	meta "github.com/parquet-go/parquet-go/format"

	"github.com/asmop-go/asmop/internal/text/cell"
)

// A cursor walks the pages of one column, a chunk at a time. It buffers the cells that have been
// decoded but not yet written to the table.
type cursor struct {
	*column
	file *file
	// asText says that the column is read as text. A cell is then not a value, but an index into
	// dictionary.texts, or else inlineText.
	asText bool

	// fields are the cursors of a Spark vector's other leaves, if this is that of its values.
	fields *vectorCursors

	// The current chunk.
	codec       meta.CompressionCodec
	offset, end int64 // the next page header is at offset, and no page may go beyond end
	unreadCells int64 // the cells in the pages from offset on
	dictionary  dictionary

	// The buffer. repetitions and texts run parallel to cells.
	cells       []float64  // NaN for a null
	repetitions []byte     // only for a list: 0 marks the first cell of a row
	texts       [][]byte   // nil until some cell is inlineText
	textsLock   sync.Mutex // guards the allocation of texts, as pages are decoded in parallel
	used        int        // the number of cells that takeRows has handed out

	// starts locates the rows of the last takeRows in cells. For a list it holds the start of each
	// row and the end of the last. Otherwise it holds only the start of the first.
	starts []int
}

// inlineText marks a cell whose text is in cursor.texts, because its page has no dictionary.
const inlineText = -1

// startChunk moves to the column's chunk in a row group, and empties the buffer.
func (c *cursor) startChunk(group *meta.RowGroup) error {
	m := &group.Columns[c.leaf].MetaData
	c.codec = m.Codec
	if c.codec != meta.Uncompressed && codecs[c.codec] == nil {
		return fmt.Errorf("the column %q is compressed with %v, which is not read; write the file with snappy or zstd",
			c.name, c.codec)
	}
	c.offset = m.DataPageOffset
	if m.DictionaryPageOffset > 0 && (m.DictionaryPageOffset < c.offset || c.offset == 0) {
		c.offset = m.DictionaryPageOffset
	}
	// Old writers leave a page header out of the chunk's size, so the file's end is the bound.
	c.end = c.file.content.Size()
	c.unreadCells = m.NumValues
	c.dictionary = dictionary{}
	c.used = len(c.cells)
	c.dropUsed()
	return nil
}

// dropUsed removes the used cells from the front of the buffer.
func (c *cursor) dropUsed() {
	c.file.bufferedCells.Add(int64(-c.used))
	kept := copy(c.cells, c.cells[c.used:])
	c.cells = c.cells[:kept]
	if c.isList() {
		c.repetitions = slices.Delete(c.repetitions, 0, c.used)
	}
	if c.texts != nil {
		c.texts = slices.Delete(c.texts, 0, c.used)
	}
	c.used = 0
}

// reservePages reads page headers until the buffer would hold n unused cells, or the chunk ends.
// It grows the buffer to fit those pages, and returns them for the caller to decode. If the first
// is a dictionary, it must be decoded before the others, which may then be decoded in parallel.
func (c *cursor) reservePages(n int) (pages []*page, err error) {
	if len(c.cells)-c.used >= n || c.unreadCells == 0 {
		return nil, nil
	}
	c.dropUsed()
	total := len(c.cells)
	for total < n && c.unreadCells > 0 {
		p, err := c.nextPage()
		if err != nil {
			return nil, err
		}
		isDictionary := p.Type == meta.DictionaryPage
		if isDictionary && (pages != nil || c.dictionary.numbers != nil || c.dictionary.texts != nil) {
			return nil, damaged("the column %q has a dictionary that is not its first page", c.name)
		}
		if isDictionary || p.count > 0 {
			p.from = total
			total += p.count
			pages = append(pages, p)
		}
	}
	c.cells = slices.Grow(c.cells, total-len(c.cells))[:total]
	if c.isList() {
		c.repetitions = slices.Grow(c.repetitions, total-len(c.repetitions))[:total]
	}
	if c.texts != nil {
		if err := c.file.claimTexts(max(0, total-cap(c.texts))); err != nil {
			return nil, c.describe(err)
		}
		c.texts = slices.Grow(c.texts, total-len(c.texts))[:total]
	}
	return pages, nil
}

// makeTexts allocates c.texts, unless another page has already done so.
func (c *cursor) makeTexts() error {
	c.textsLock.Lock()
	defer c.textsLock.Unlock()
	if c.texts != nil {
		return nil
	}
	if err := c.file.claimTexts(len(c.cells)); err != nil {
		return err
	}
	c.texts = make([][]byte, len(c.cells))
	return nil
}

// describe names the column in an error from one of its pages.
func (c *cursor) describe(err error) error {
	if errors.As(err, new(limitError)) {
		return fmt.Errorf("in the column %q: %w", c.name, err)
	}
	return damaged("in the column %q: %w", c.name, err)
}

// nextPage reads a page's header and moves past the page. It checks the sizes that the header
// claims against the chunk, the file and the limits.
func (c *cursor) nextPage() (*page, error) {
	p, err := c.readHeader()
	if err != nil {
		return nil, c.describe(fmt.Errorf("a page's header: %w", err))
	}
	switch p.Type {
	case meta.DataPage:
		p.count = int(p.DataPageHeader.V.NumValues)
	case meta.DataPageV2:
		p.count = int(p.DataPageHeaderV2.V.NumValues)
	}
	c.offset = p.offset + int64(p.CompressedPageSize)
	c.unreadCells -= int64(p.count)
	if p.count < 0 || c.unreadCells < 0 || p.CompressedPageSize < 0 || p.UncompressedPageSize < 0 || c.offset > c.end {
		return nil, damaged("in the column %q: a page claims %d values in %d bytes", c.name, p.count, p.CompressedPageSize)
	}
	if err := c.file.claim(float64(max(int(p.CompressedPageSize), int(p.UncompressedPageSize), p.count))); err != nil {
		return nil, c.describe(err)
	}
	if err := c.file.claimCells(p.count); err != nil {
		return nil, c.describe(err)
	}
	return p, nil
}

// readHeader decodes the page header at the offset. Its length is not stored, so ever more
// bytes are tried.
func (c *cursor) readHeader() (p *page, err error) {
	// A header is short unless its statistics quote long values.
	const usual, longest = 1 << 8, 1 << 24
	if c.offset < 0 || c.offset >= c.end {
		return nil, fmt.Errorf("it lies at byte %d, outside the file", c.offset)
	}
	defer recoverAsDamage(&err)
	for size := int64(usual); ; size *= 16 {
		length := min(size, c.end-c.offset)
		if err := c.file.claim(float64(length)); err != nil {
			return nil, err
		}
		encoded := make([]byte, length)
		if _, err := c.file.content.ReadAt(encoded, c.offset); err != nil {
			return nil, err
		}
		p = &page{cursor: c}
		n, err := unmarshal(encoded, &p.PageHeader, c.file.Budget())
		p.offset = c.offset + int64(n)
		if err == nil || size >= min(longest, c.end-c.offset) {
			return p, err
		}
	}
}

// cellsFor returns how many cells the buffer must hold to be sure of that many whole rows. A list
// needs one more, because its end shows only where the next row starts.
func (c *cursor) cellsFor(rows int) int {
	if c.ragged { // only an estimate: takeRows decodes more if it must
		return rows*c.meanLength() + 1
	}
	if c.isList() {
		return rows*c.width + 1
	}
	return rows
}

// listAt returns the length of the list that starts at a cell. whole is false if the list may go
// on in a page that is not in the buffer yet.
func (c *cursor) listAt(at int) (length int, whole bool) {
	if n := bytes.IndexByte(c.repetitions[at+1:], 0); n >= 0 {
		return n + 1, true
	}
	return len(c.cells) - at, c.unreadCells == 0
}

// isAbsent reports whether a list is null or empty. Either is stored as a single null cell.
func (c *cursor) isAbsent(at, length int) bool { return length == 1 && math.IsNaN(c.cells[at]) }

// takeRows marks the next rows of the buffer as used, and locates them in c.starts. firstRow is
// the number of the first, for messages.
func (c *cursor) takeRows(rows, firstRow int) error {
	if c.ragged {
		if err := c.fillLists(rows); err != nil {
			return err
		}
	}
	c.starts = append(c.starts[:0], c.used)
	if !c.isList() {
		c.used += rows
		return nil
	}
	for i := range rows {
		if c.used == len(c.cells) || c.repetitions[c.used] != 0 {
			return damaged("the column %q has no list for row %d", c.name, firstRow+i)
		}
		length, whole := c.listAt(c.used)
		if !whole || length != c.width && !c.ragged && !c.isAbsent(c.used, length) {
			return fmt.Errorf("row %d: the list %q does not have %d values, as it does in the first rows; pad it, or pass %s",
				firstRow+i, c.name, c.width, cell.Flag("--drop", c.name))
		}
		c.used += length
		c.starts = append(c.starts, c.used)
	}
	return nil
}

// text returns a cell's text, or nil for a null.
func (c *cursor) text(at int) []byte {
	switch v := c.cells[at]; {
	case v >= 0:
		return c.dictionary.texts[int(v)]
	case v == inlineText:
		return c.texts[at]
	}
	return nil
}
