// Package archive opens a zip archive that holds one file.
package archive

import (
	"archive/zip"
	"fmt"
	"path"
	"strings"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// Format accepts any zip archive. Formats that are zip archives themselves, such as .npz, must
// be tried before it.
var Format = format.Format{Sniff: sniff, Enter: enter}

// sniff also accepts a damaged archive, so that enter reports the damage.
func sniff(in *format.Input) bool {
	archive, err := in.Archive()
	return archive != nil || err != nil
}

// enter makes the archive's only file the input.
func enter(in *format.Input) error {
	archive, err := in.Archive()
	if err != nil {
		return err
	}
	var member *zip.File
	var names []string
	for _, f := range archive.File {
		if !isClutter(strings.ReplaceAll(f.Name, `\`, "/")) {
			member = f
			names = append(names, f.Name)
		}
	}
	switch len(names) {
	case 0:
		return table.ErrEmpty
	case 1:
		return in.Enter(member)
	}
	return fmt.Errorf("it is a zip archive of %d files, %s; unzip it, or pipe one of them: unzip -p FILE NAME | asmop ... -",
		len(names), cell.List(names))
}

// isClutter reports whether an entry is a folder, or a metadata file that macOS or Windows adds.
func isClutter(name string) bool {
	base := path.Base(name)
	return strings.HasSuffix(name, "/") || strings.Contains("/"+name, "/__MACOSX/") || strings.HasPrefix(base, "._") ||
		base == ".DS_Store" || base == "Thumbs.db" || base == "desktop.ini"
}
