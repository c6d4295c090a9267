package data

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

const zipMagic = "PK\x03\x04"

// readNPZ reads the arrays X and, if there is one, y from a NumPy archive.
func readNPZ(s *stream, limits Limits) (x, y *array, err error) {
	var content io.ReaderAt = s.file
	size := s.size
	if s.file == nil {
		whole, err := io.ReadAll(io.LimitReader(s, limits.Bytes+1))
		if err != nil {
			return nil, nil, err
		}
		if err := limits.checkBytes(float64(len(whole))); err != nil {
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
		err = fmt.Errorf("the archive has no array X, only %s; write it with numpy.savez(file, X=X, y=y)", list(names))
	}
	if err != nil {
		return nil, nil, err
	}
	if y, err = readMember(archive, "y", size, limits); errors.Is(err, errEmpty) {
		y, err = &array{cols: 1}, nil // and does not match X
	}
	return x, y, err
}

// readMember reads the array of that name, in any letter case, or returns nil.
func readMember(archive *zip.Reader, name string, archiveSize int64, limits Limits) (*array, error) {
	var member *zip.File
	for _, f := range archive.File {
		if f.Name == name+".npy" || member == nil && strings.EqualFold(f.Name, name+".npy") {
			member = f
		}
	}
	if member == nil {
		return nil, nil
	}
	a, err := func() (*array, error) {
		if err := limits.checkExpansion(min(member.CompressedSize64, uint64(archiveSize)), member.UncompressedSize64); err != nil {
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
