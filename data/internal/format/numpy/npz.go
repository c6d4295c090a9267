package numpy

import (
	"archive/zip"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
)

// NPZ is an archive of arrays.
var NPZ = format.Format{Sniff: sniffNPZ, Read: readNPZ}

func sniffNPZ(in *format.Input) bool {
	archive, _ := in.Archive()
	return archive != nil && len(arrayNames(archive)) > 0
}

func arrayNames(archive *zip.Reader) (names []string) {
	for _, f := range archive.File {
		if name, ok := strings.CutSuffix(f.Name, ".npy"); ok && !strings.Contains(name, "/") {
			names = append(names, name)
		}
	}
	return names
}

// An npz is an open archive.
type npz struct {
	*format.Input
	archive *zip.Reader
}

// readNPZ reads the matrix and, if there is one, the array y. The other arrays are
// offered as columns beside them.
func readNPZ(in *format.Input) (t *table.Table, err error) {
	z := npz{Input: in}
	if z.archive, err = in.Archive(); err != nil {
		return nil, err
	}
	names, taken := arrayNames(z.archive), []string{"x", "y"}
	switch x := findMember(z.archive, "X"); {
	case x != nil:
		t, err = z.readDense(x)
	case slices.Contains(names, "format") && slices.Contains(names, "shape"):
		t, err = z.readSparse()
		taken = append(taken, sparseArrays...)
	default:
		err = fmt.Errorf("the archive has no array X, only %s; write it with numpy.savez(file, X=X, y=y)", cell.List(names))
	}
	if err != nil {
		return nil, err
	}
	if y := findMember(z.archive, "y"); y != nil {
		if t.Target, err = z.readColumn(y, table.Spec{Name: "y", Type: table.Number, Nullable: true, Optional: true}, t.Rows, "its labels"); err != nil {
			return nil, err
		}
		t.Target.Name, t.Apart = "", []*table.Column{t.Target}
	}
	for _, name := range names {
		if !slices.Contains(taken, strings.ToLower(name)) {
			t.Beside = append(t.Beside, table.Side{Name: name, Read: func(spec table.Spec) (*table.Column, error) {
				return z.readColumn(findMember(z.archive, name), spec, t.Rows, "the values")
			}})
		}
	}
	return t, nil
}

func (z npz) readDense(member *zip.File) (*table.Table, error) {
	if t, err := mapMember(z.Input, member); err != nil {
		return nil, fmt.Errorf("array X: %w", err)
	} else if t != nil {
		return t, nil
	}
	x, err := z.readArray(member)
	if err != nil {
		return nil, err
	}
	return x.Table(), nil
}

// readColumn reads an array that has one value for each row. Strings stay text,
// whatever the spec asks for.
func (z npz) readColumn(member *zip.File, spec table.Spec, rows int, what string) (c *table.Column, err error) {
	err = z.withMember(member, func(h *npyHeader, r io.Reader, _ int64) error {
		gotRows, gotCols, err := format.Flatten(h.shape, z.Limits)
		if err != nil && !errors.Is(err, table.ErrEmpty) {
			return err
		}
		if gotRows != rows || gotCols != 1 {
			return fmt.Errorf("it has %d rows, but %s are %d×%d", rows, what, gotRows, max(1, gotCols))
		}
		if spec.Apart, spec.Fixed = true, true; h.isText() {
			spec.Type = table.Text
		}
		t, err := h.readCells(r, []table.Spec{spec}, z.Limits)
		if err != nil {
			return err
		}
		if c = t.Apart[0]; t.Faults != nil {
			return fmt.Errorf("row %d is %s; %s must be finite", t.Faults[0].Line, t.Faults[0].Text, what)
		}
		return nil
	})
	return c, err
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
	if err != nil || h.isText() {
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

func (z npz) readArray(member *zip.File) (a *format.Array, err error) {
	err = z.withMember(member, func(h *npyHeader, r io.Reader, size int64) error {
		a, err = h.readBody(r, size, z.Limits)
		return err
	})
	return a, err
}

// indicatorAllowance multiplies the limit on expansion, which an array also gets for each
// byte of an element, as it may be stored in one. Indicators deflate to a few bytes a row,
// and the default limit then stops little but an array of zeros.
const indicatorAllowance = 4

// withMember hands over an array's header, what follows it, and the size of both, which
// is negative if it cannot be trusted.
func (z npz) withMember(member *zip.File, use func(h *npyHeader, r io.Reader, size int64) error) (err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("array %s: %w", strings.TrimSuffix(member.Name, ".npy"), err)
		}
	}()
	r, err := member.Open()
	if err != nil {
		return err
	}
	defer r.Close()
	h, err := readNPYHeader(r)
	if err != nil {
		return err
	}
	limits := z.Limits
	limits.Expansion = int(min(float64(limits.Expansion)*indicatorAllowance*float64(h.Size), math.MaxInt32))
	if err := limits.CheckExpansion(min(member.CompressedSize64, z.Stored()), member.UncompressedSize64); err != nil {
		return err
	}
	if member.Method == zip.Store && member.UncompressedSize64 <= z.Stored() {
		return use(h, r, int64(member.UncompressedSize64))
	}
	return use(h, r, -1)
}
