package numpy

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
	"github.com/asmop-go/asmop/internal/limit"
)

// NPZ is an archive of arrays.
var NPZ = format.Format{
	Sniff: func(in *format.Input) bool { return bytes.HasPrefix(in.Head, []byte("PK\x03\x04")) },
	Read:  readNPZ,
}

// readNPZ reads the arrays X and, if there is one, y from a NumPy archive.
func readNPZ(in *format.Input) (*table.Table, error) {
	s, limits := in.Stream, in.Limits
	var content io.ReaderAt = s.File
	size := s.Size
	if s.File == nil {
		whole, err := io.ReadAll(io.LimitReader(s, limits.Bytes+1))
		if err != nil {
			return nil, err
		}
		if err := limits.CheckBytes(float64(len(whole))); err != nil {
			return nil, err
		}
		content, size = bytes.NewReader(whole), int64(len(whole))
	}
	archive, err := zip.NewReader(content, size)
	if err != nil {
		return nil, fmt.Errorf("the archive is truncated or damaged: %w", err)
	}
	if slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == "xl/workbook.xml" }) {
		return nil, errors.New("it is an Excel workbook; save the sheet as CSV")
	}
	member := findMember(archive, "X")
	if member == nil {
		var names []string
		for _, f := range archive.File {
			names = append(names, strings.TrimSuffix(f.Name, ".npy"))
		}
		return nil, fmt.Errorf("the archive has no array X, only %s; write it with numpy.savez(file, X=X, y=y)", cell.List(names))
	}
	t, err := mapMember(in, member)
	if err != nil {
		return nil, fmt.Errorf("array X: %w", err)
	}
	if t == nil {
		x, err := readMember(archive, "X", size, limits)
		if err != nil {
			return nil, err
		}
		t = &table.Table{}
		t.Adopt(x.Values, x.Rows, x.Cols)
	}
	y, err := readMember(archive, "y", size, limits)
	if errors.Is(err, table.ErrEmpty) {
		y = &format.Array{Cols: 1} // and does not match X
	} else if err != nil {
		return nil, err
	}
	return format.Labelled(t, y)
}

// findMember returns the array of that name, in any letter case, or nil.
func findMember(archive *zip.Reader, name string) (member *zip.File) {
	for _, f := range archive.File {
		if f.Name == name+".npy" || member == nil && strings.EqualFold(f.Name, name+".npy") {
			member = f
		}
	}
	return member
}

// mapMember uses an uncompressed array in place, once its checksum holds. It returns
// neither a table nor an error if the array has to be read.
func mapMember(in *format.Input, member *zip.File) (*table.Table, error) {
	if in.File == nil || !in.Map || member.Method != zip.Store || member.CompressedSize64 != member.UncompressedSize64 {
		return nil, nil
	}
	offset, err := member.DataOffset()
	if err != nil {
		return nil, err
	}
	if offset < 0 || offset > in.Size || member.CompressedSize64 > uint64(in.Size-offset) {
		return nil, nil
	}
	size := int64(member.CompressedSize64)
	h, err := readNPYHeader(io.NewSectionReader(in.File, offset, size))
	if err != nil {
		return nil, err
	}
	t, err := h.mapTable(in, offset, size)
	if t == nil {
		return nil, err
	}
	var sum uint32
	files := t.View.Files
	if !files.Guard(func() { sum = crc32.ChecksumIEEE(files[0].Bytes[offset : offset+size]) }) {
		return nil, files.Err()
	}
	if sum != member.CRC32 {
		return nil, zip.ErrChecksum
	}
	return t, nil
}

// readMember reads the array of that name, or returns nil.
func readMember(archive *zip.Reader, name string, archiveSize int64, limits limit.Limits) (*format.Array, error) {
	member := findMember(archive, name)
	if member == nil {
		return nil, nil
	}
	a, err := func() (*format.Array, error) {
		if err := limits.CheckExpansion(min(member.CompressedSize64, uint64(archiveSize)), member.UncompressedSize64); err != nil {
			return nil, err
		}
		r, err := member.Open()
		if err != nil {
			return nil, err
		}
		defer r.Close()
		size := int64(-1)
		if member.Method == zip.Store {
			size = int64(min(member.UncompressedSize64, uint64(archiveSize)))
		}
		return readNPY(r, size, limits)
	}()
	if err != nil {
		return nil, fmt.Errorf("array %s: %w", name, err)
	}
	return a, nil
}
