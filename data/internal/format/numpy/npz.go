package numpy

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/source"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
	"github.com/asmop-go/asmop/internal/limit"
)

// NPZ is an archive of arrays.
var NPZ = format.Format{
	Sniff: func(in *format.Input) bool { return bytes.HasPrefix(in.Head, []byte("PK\x03\x04")) },
	Read: func(in *format.Input) (*table.Table, error) {
		x, y, err := readNPZ(in.Stream, in.Limits)
		if err != nil {
			return nil, err
		}
		return x.Table(y)
	},
}

// readNPZ reads the arrays X and, if there is one, y from a NumPy archive.
func readNPZ(s *source.Stream, limits limit.Limits) (x, y *format.Array, err error) {
	var content io.ReaderAt = s.File
	size := s.Size
	if s.File == nil {
		whole, err := io.ReadAll(io.LimitReader(s, limits.Bytes+1))
		if err != nil {
			return nil, nil, err
		}
		if err := limits.CheckBytes(float64(len(whole))); err != nil {
			return nil, nil, err
		}
		content, size = bytes.NewReader(whole), int64(len(whole))
	}
	archive, err := zip.NewReader(content, size)
	if err != nil {
		return nil, nil, fmt.Errorf("the archive is truncated or damaged: %w", err)
	}
	if slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == "xl/workbook.xml" }) {
		return nil, nil, errors.New("it is an Excel workbook; save the sheet as CSV")
	}
	if x, err = readMember(archive, "X", size, limits); err == nil && x == nil {
		var names []string
		for _, f := range archive.File {
			names = append(names, strings.TrimSuffix(f.Name, ".npy"))
		}
		err = fmt.Errorf("the archive has no array X, only %s; write it with numpy.savez(file, X=X, y=y)", cell.List(names))
	}
	if err != nil {
		return nil, nil, err
	}
	if y, err = readMember(archive, "y", size, limits); errors.Is(err, table.ErrEmpty) {
		y, err = &format.Array{Cols: 1}, nil // and does not match X
	}
	return x, y, err
}

// readMember reads the array of that name, in any letter case, or returns nil.
func readMember(archive *zip.Reader, name string, archiveSize int64, limits limit.Limits) (*format.Array, error) {
	var member *zip.File
	for _, f := range archive.File {
		if f.Name == name+".npy" || member == nil && strings.EqualFold(f.Name, name+".npy") {
			member = f
		}
	}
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
