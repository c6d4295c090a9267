//go:build unix

package encode_test

import (
	"encoding/binary"
	"os"
	"testing"

	"github.com/asmop-go/asmop/data/internal/encode"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/sys/mapped"
	"github.com/asmop-go/asmop/internal/test/check"
)

func TestAMappedArrayIsUsedInPlaceUnlessItNeedsMeans(t *testing.T) {
	content := check.Must(binary.Append(nil, binary.NativeEndian, []float64{1, 2, 3, 4, nan, 6}))
	for name, c := range map[string]struct {
		encoder encode.Encoder
		roles   encode.Roles
		want    string
		inPlace bool
	}{
		"other roles": {roles: encode.Roles{Label: "1", Drop: list("2")}, want: "3: 3; 6 | labels 1 4", inPlace: true},
		"dropped row": {encoder: dropRows, want: "1 2 3: 1 2 3 | kept [0]", inPlace: true},
		"mean":        {encoder: useMeans, want: "1 2 3: 1 2 3; 4 2 6 | filled [{1 1}]"},
	} {
		path := check.File(t, "x", content)
		got := run(c.encoder, c.roles, func(table.Selector, int) (*table.Table, error) {
			opened := check.Must(os.Open(path))
			defer opened.Close()
			file := check.Must(mapped.Map(opened))
			array := &table.Table{View: mapped.View{Files: mapped.Files{file}, Memory: file.Bytes, Size: 8}}
			array.Adopt(table.CastValues(table.DoubleWide, file.Bytes), 2, 3)
			return array, nil
		})
		if got.String() != c.want {
			t.Fatalf("%s: got %s; want %s", name, got, c.want)
		}
		// Only a matrix that still uses the file notices that it changes.
		check.Must(0, os.Truncate(path, 8))
		if inPlace := got.sets[0].X.Err() != nil; inPlace != c.inPlace {
			t.Errorf("%s: used in place: %t; want %t", name, inPlace, c.inPlace)
		}
	}
}
