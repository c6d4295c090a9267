package parquet

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"strings"
	"sync/atomic"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	meta "github.com/parquet-go/parquet-go/format"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/sys/limit"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// A file is an input whose footer has been read.
type file struct {
	*format.Input
	content   *io.SectionReader
	columns   []*column
	groups    []meta.RowGroup // those that have rows
	rows      int
	footerSum uint32 // a checksum, which tells if the file is replaced

	// Running totals, which are checked against the budget in limits.go.
	decodedBytes  atomic.Int64 // what has been claimed so far
	bufferedCells atomic.Int64 // the cells in the buffers of all cursors
}

// open reads the footer, and finds the columns and the row groups.
func open(in *format.Input, content *io.SectionReader) (f *file, err error) {
	defer recoverAsDamage(&err)
	f = &file{Input: in, content: content}
	footer, err := f.readFooter()
	if err != nil {
		return nil, err
	}
	s := schemaWalker{elements: footer.Schema, budget: f.Budget()}
	if err := s.parse(); err != nil {
		return nil, err
	}
	markDurations(footer, s.columns, s.leaves)
	declared := pandasColumns(footer)
	for _, c := range s.columns {
		c.declared = declared[c.name]
		if !strings.HasPrefix(c.name, "__index_level_") { // pandas stores an unnamed index under such a name
			f.columns = append(f.columns, c)
		}
	}
	for _, group := range footer.RowGroups {
		if err := f.addGroup(group, s.leaves); err != nil {
			return nil, err
		}
	}
	if f.rows == 0 || f.columns == nil {
		return nil, table.ErrNoRows
	}
	return f, nil
}

// readFooter decodes the footer. A file ends in the footer, its length as a little-endian uint32,
// and the magic bytes.
func (f *file) readFooter() (*meta.FileMetaData, error) {
	var tail [4 + len(magic)]byte
	end := f.content.Size() - int64(len(tail))
	if _, err := f.content.ReadAt(tail[:], end); end > 0 && err != nil {
		return nil, err
	}
	if string(tail[4:]) != magic {
		return nil, errors.New("it is truncated: a Parquet file ends in a footer, and this has none")
	}
	size := int64(binary.LittleEndian.Uint32(tail[:]))
	if size > min(end, math.MaxInt32) {
		return nil, damaged("its footer claims %d bytes", size)
	}
	encoded := make([]byte, size)
	if _, err := f.content.ReadAt(encoded, end-size); err != nil {
		return nil, err
	}
	f.footerSum = crc32.ChecksumIEEE(encoded)
	footer := &meta.FileMetaData{}
	if _, err := unmarshal(encoded, footer, f.Budget()); errors.As(err, new(limitError)) {
		return nil, fmt.Errorf("its footer: %w", err)
	} else if err != nil {
		return nil, damaged("its footer: %v", err)
	}
	if footer.EncryptionAlgorithm.Value != nil {
		return nil, errors.New("it is an encrypted Parquet file; write it again without encryption")
	}
	return footer, nil
}

// addGroup checks a row group against the schema, which has that many leaves, and keeps it if it
// has rows.
func (f *file) addGroup(group meta.RowGroup, leaves int) error {
	if group.NumRows == 0 {
		return nil
	}
	if group.NumRows < 0 || len(group.Columns) != leaves {
		return damaged("a row group claims %d rows and %d of the %d columns", group.NumRows, len(group.Columns), leaves)
	}
	for c := range leavesOf(f.columns) {
		chunk := &group.Columns[c.leaf]
		if chunk.FilePath != "" {
			return errors.New("it only describes other Parquet files; name those instead")
		}
		if n := chunk.MetaData.NumValues; n < group.NumRows || n > group.NumRows && !c.isList() {
			return damaged("the column %q has %d values for %d rows", c.name, n, group.NumRows)
		}
	}
	if group.NumRows > int64(math.MaxInt-f.rows) {
		return damaged("its row groups claim more than %d rows", math.MaxInt)
	}
	f.groups = append(f.groups, group)
	f.rows += int(group.NumRows)
	return nil
}

// pandasColumns returns the columns that were categorical or an index in the pandas data frame
// that the file was written from, if any. Malformed metadata is ignored.
func pandasColumns(footer *meta.FileMetaData) map[string]table.Declaration {
	var frame struct {
		Index   []json.RawMessage `json:"index_columns"`
		Columns []struct {
			Name string `json:"field_name"`
			Type string `json:"pandas_type"`
		} `json:"columns"`
	}
	for _, pair := range footer.KeyValueMetadata {
		if pair.Key != "pandas" {
			continue
		}
		if err := json.Unmarshal([]byte(pair.Value), &frame); err != nil {
			return nil
		}
	}
	declared := map[string]table.Declaration{}
	for _, c := range frame.Columns {
		if c.Type == "categorical" {
			declared[cell.Normalize(c.Name)] = table.Categories
		}
	}
	for _, index := range frame.Index {
		var name string
		// A RangeIndex is described by an object instead of a name, and has no column.
		if err := json.Unmarshal(index, &name); err == nil {
			declared[cell.Normalize(name)] = table.RowNames
		}
	}
	return declared
}

// unmarshal decodes the Thrift structure at the start of encoded, and returns its length in bytes.
func unmarshal[T meta.FileMetaData | meta.PageHeader](encoded []byte, into *T, budget limit.Budget) (int, error) {
	r := &boundedReader{BytesReader: new(thrift.CompactProtocol).NewReaderFromBytes(encoded), size: len(encoded), budget: budget}
	err := thrift.NewDecoder(r).Decode(into)
	return r.BytesRead(), err
}

// A boundedReader refuses a Thrift list that claims more elements than there are bytes left, or
// than the budget has room for. The decoder would otherwise allocate them all.
type boundedReader struct {
	thrift.BytesReader
	size     int
	budget   limit.Budget
	elements float64 // in all lists so far
}

func (r *boundedReader) ReadList() (thrift.List, error) {
	list, err := r.BytesReader.ReadList()
	if err == nil && (list.Size < 0 || int(list.Size) > r.size-r.BytesRead()) {
		return thrift.List{}, io.ErrUnexpectedEOF
	}
	const elementSize = 512 // about that of the largest, a column chunk
	r.elements += float64(list.Size)
	if err := r.budget.CheckBuffer(elementSize * r.elements); err != nil {
		return thrift.List{}, limitError{err}
	}
	return list, err
}
