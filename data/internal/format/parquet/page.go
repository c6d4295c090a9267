package parquet

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"sync"
	"sync/atomic"

	meta "github.com/parquet-go/parquet-go/format"

	"github.com/asmop-go/asmop/data/internal/table"
)

// A page is one whose header has been read.
type page struct {
	meta.PageHeader
	cursor *cursor
	offset int64 // of its body in the file
	// from and count give its cells in the cursor.
	from, count int
}

// A dictionary holds the values that the pages of one chunk refer to.
type dictionary struct {
	numbers []float64
	texts   [][]byte
	// codes holds 1 + the table's code of each text that a row has used, or 0.
	codes []atomic.Int32
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// decode fills the page's cells, or the cursor's dictionary.
func (p *page) decode() (err error) {
	s, _ := scratches.Get().(*scratch)
	defer scratches.Put(s)
	defer func() {
		if r := recover(); r != nil { // the decoders trust their input in places
			err = fmt.Errorf("%v", r)
		}
		if err != nil {
			err = damaged("in the column %q: %w", p.cursor.name, err)
		}
	}()
	body := resize(&s.stored, int(p.CompressedPageSize))
	if _, err := p.cursor.file.content.ReadAt(body, p.offset); err != nil {
		return err
	}
	if p.CRC != 0 && uint32(p.CRC) != crc32.ChecksumIEEE(body) {
		return errors.New("a page fails its checksum")
	}
	if p.Type == meta.DictionaryPage {
		return p.decodeDictionary(s, body)
	}
	split := p.splitV1
	if p.Type == meta.DataPageV2 {
		split = p.splitV2
	}
	parts, err := split(s, body)
	if err != nil {
		return err
	}
	return p.decodeCells(s, parts)
}

// pageParts are the sections of a data page, after decompression.
type pageParts struct {
	repetitions, definitions, values []byte
	encoding                         meta.Encoding
}

func (p *page) splitV1(s *scratch, body []byte) (parts pageParts, err error) {
	c, h := p.cursor, p.DataPageHeader.V
	if c.repetition > 0 && h.RepetitionLevelEncoding != meta.RLE || c.definition > 0 && h.DefinitionLevelEncoding != meta.RLE {
		return parts, errors.New("its nulls are not run-length encoded; if the file is very old, write it again")
	}
	body, err = decompress(c.codec, &s.expanded, body, int(p.UncompressedPageSize))
	if err == nil && c.repetition > 0 {
		parts.repetitions, body, err = cutPrefixed(body)
	}
	if err == nil && c.definition > 0 {
		parts.definitions, body, err = cutPrefixed(body)
	}
	parts.values, parts.encoding = body, h.Encoding
	return parts, err
}

func (p *page) splitV2(s *scratch, body []byte) (parts pageParts, err error) {
	h := p.DataPageHeaderV2.V
	middle, end := int64(h.RepetitionLevelsByteLength), int64(h.RepetitionLevelsByteLength)+int64(h.DefinitionLevelsByteLength)
	if middle < 0 || end < middle || end > int64(min(p.CompressedPageSize, p.UncompressedPageSize)) {
		return parts, errCount
	}
	parts = pageParts{body[:middle], body[middle:end], body[end:], h.Encoding}
	if h.IsCompressed.V || !h.IsCompressed.Valid {
		parts.values, err = decompress(p.cursor.codec, &s.expanded, parts.values, int(int64(p.UncompressedPageSize)-end))
	}
	return parts, err
}

func (p *page) decodeDictionary(s *scratch, body []byte) error {
	c, n := p.cursor, int(p.DictionaryPageHeader.V.NumValues)
	body, err := decompress(c.codec, &s.expanded, body, int(p.UncompressedPageSize))
	if err != nil {
		return err
	} else if n < 0 {
		return errCount
	}
	v, err := s.values(&c.valueType, meta.Plain, body, n)
	if err != nil {
		return err
	}
	if c.asText {
		c.dictionary = dictionary{texts: make([][]byte, n), codes: make([]atomic.Int32, n)}
		memory := make([]byte, 0, len(v.data))
		for i := range n {
			start := len(memory)
			memory = c.appendText(memory, v.at(i))
			c.dictionary.texts[i] = memory[start:]
		}
	} else {
		c.dictionary = dictionary{numbers: make([]float64, n)}
		c.numbers(c.dictionary.numbers, v)
	}
	return nil
}

func (p *page) decodeCells(s *scratch, parts pageParts) error {
	c := p.cursor
	if c.isList() {
		repetitions, err := decodeLevels(&s.levels, parts.repetitions, c.repetition, p.count)
		if err != nil {
			return err
		}
		copy(c.repetitions[p.from:], repetitions)
	}
	var definitions []byte
	present := p.count
	if c.definition > 0 {
		var err error
		if definitions, err = decodeLevels(&s.levels, parts.definitions, c.definition, p.count); err != nil {
			return err
		}
		present = bytes.Count(definitions, []byte{c.definition})
	}
	cells := c.cells[p.from:][:p.count]
	if parts.encoding == meta.RLEDictionary || parts.encoding == meta.PlainDictionary { //nolint:staticcheck // old files have it
		if err := p.lookUp(s, cells[:present], parts.values); err != nil {
			return err
		}
	} else if v, err := s.values(&c.valueType, parts.encoding, parts.values, present); err != nil {
		return err
	} else if c.asText {
		c.makeTexts()
		p.formatCells(cells[:present], definitions, v)
	} else {
		c.numbers(cells[:present], v)
	}
	for i := len(cells) - 1; i >= present; i-- { // make room for the nulls
		if definitions[i] == c.definition {
			present--
			cells[i] = cells[present]
		} else {
			cells[i] = table.Missing
		}
	}
	return nil
}

// formatCells puts the values' texts beside their final cells.
func (p *page) formatCells(cells []float64, definitions []byte, v values) {
	c := p.cursor
	texts, memory := c.texts[p.from:][:p.count], make([]byte, 0, len(v.data))
	for i, n := 0, 0; n < len(cells); i++ {
		if definitions == nil || definitions[i] == c.definition {
			start := len(memory)
			memory = c.appendText(memory, v.at(n))
			cells[n], texts[i] = ownText, memory[start:]
			n++
		}
	}
}

// lookUp fills cells from a page of places in the dictionary.
func (p *page) lookUp(s *scratch, cells []float64, src []byte) error {
	indices, err := s.indices(src, len(cells))
	d := &p.cursor.dictionary
	size := uint32(max(len(d.numbers), len(d.texts)))
	for i, index := range indices {
		switch {
		case uint32(index) >= size:
			return fmt.Errorf("a page refers to value %d of a dictionary of %d", index, size)
		case d.texts != nil:
			cells[i] = float64(index)
		default:
			cells[i] = d.numbers[index]
		}
	}
	return err
}
