// Package archive opens a zip archive that holds one file.
package archive

import (
	"archive/zip"
	"fmt"
	"path"
	"strings"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
)

// Format takes any zip archive, so the formats that are such archives go before it.
var Format = format.Format{Sniff: sniff, Enter: enter}

func sniff(in *format.Input) bool {
	archive, err := in.Archive()
	return archive != nil || err != nil
}

func enter(in *format.Input) error {
	archive, err := in.Archive()
	if err != nil {
		return err
	}
	var member *zip.File
	var names []string
	for _, f := range archive.File {
		if !isClutter(strings.ReplaceAll(f.Name, `\`, "/")) {
			member, names = f, append(names, f.Name)
		}
	}
	switch len(names) {
	case 0:
		return table.ErrEmpty
	case 1:
		return in.Enter(member)
	}
	return fmt.Errorf("it is a zip archive of %d files, %s; unzip it, or pipe one of them: unzip -p FILE NAME | asmop ... -", len(names), cell.List(names))
}

// isClutter recognises folders, and what macOS and Windows leave in them.
func isClutter(name string) bool {
	base := path.Base(name)
	return strings.HasSuffix(name, "/") || strings.Contains("/"+name, "/__MACOSX/") || strings.HasPrefix(base, "._") ||
		base == ".DS_Store" || base == "Thumbs.db" || base == "desktop.ini"
}
