package parquet

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/internal/text/cell"
)

// This file lists the parts of a folder, by the conventions of Hive and Spark.

// A part is one file of a folder.
type part struct {
	name string // its path inside the folder, with slashes
	size int64
	keys []partitionKey // from the outermost folder on
	// footerSum is the checksum that its footer had in the first pass.
	footerSum uint32
}

// A partitionKey is what a folder named key=value says of the rows in it.
type partitionKey struct {
	name  string
	value []byte // nil for a null
}

// defaultPartition is the value that stands for a null.
const defaultPartition = "__HIVE_DEFAULT_PARTITION__"

// parseKey returns the key in a folder's name, if it has one.
func parseKey(folder string) (key partitionKey, ok bool) {
	name, value, ok := strings.Cut(folder, "=")
	key.name = cell.Decode(unescape(name))
	if value != defaultPartition {
		key.value = unescape(value)
	}
	return key, ok && key.name != ""
}

// unescape replaces escapes such as %2F. A name with a stray % was never escaped, and stays as it is.
func unescape(name string) []byte {
	plain, err := url.PathUnescape(name)
	if err != nil {
		return []byte(name)
	}
	return []byte(plain)
}

// isHidden reports whether a name is that of a marker, a checksum or an unfinished file. A key may
// start with an underscore too.
func isHidden(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "_") && !strings.Contains(name, "=") ||
		strings.HasSuffix(name, ".crc") || strings.HasSuffix(name, "_$folder$")
}

// A managedTable is a folder whose log says which of its files count. The others hold rows that
// were deleted, replaced or never committed.
type managedTable struct {
	name, advice string
	folder, file string // the log is that folder, if the name of something in it has that ending
}

var managedTables = []managedTable{
	{
		name: "a Delta table", folder: "_delta_log",
		advice: `convert it in Python: deltalake.DeltaTable(FOLDER).to_pandas().to_parquet("data.parquet")`,
	},
	{
		name: "an Iceberg table", folder: "metadata", file: ".metadata.json",
		advice: "convert it in Python, with its newest .metadata.json as FILE: " +
			`pyiceberg.table.StaticTable.from_metadata(FILE).scan().to_pandas().to_parquet("data.parquet")`,
	},
	{name: "a Hudi table", folder: ".hoodie", advice: "read it in Spark, and write it again as plain Parquet"},
	{name: "the output of a Spark stream", folder: "_spark_metadata", advice: "read it in Spark, and write it again as plain Parquet"},
}

// refuseManaged returns an error if the folder is a managed table. subject is what the message calls it.
func refuseManaged(folder, subject string) error {
	for _, m := range managedTables {
		entries, _ := os.ReadDir(filepath.Join(folder, m.folder)) // most folders have no such log
		if slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return strings.HasSuffix(e.Name(), m.file) }) {
			return fmt.Errorf("%s %s, whose log says which files count, and asmop does not read that; %s", subject, m.name, m.advice)
		}
	}
	return nil
}

// refuseInsideManaged returns an error if the folder is a partition of a managed table, or the
// folder "data" of one.
func refuseInsideManaged(folder string) error {
	folder, err := filepath.Abs(folder)
	for err == nil && (filepath.Base(folder) == "data" || strings.Contains(filepath.Base(folder), "=")) {
		folder = filepath.Dir(folder)
		err = refuseManaged(folder, "it is part of")
	}
	return err
}

// A partLister walks a folder.
type partLister struct {
	root  string
	parts []part
	seen  map[string]bool // the folders so far, without links in their paths
	warn  func(format string, args ...any)
}

// listParts returns a folder's files in the order of their paths, as pyarrow, polars and DuckDB read them.
func listParts(root string, warn func(format string, args ...any)) ([]part, error) {
	if err := refuseInsideManaged(root); err != nil {
		return nil, err
	}
	l := partLister{root: root, seen: map[string]bool{}, warn: warn}
	if err := l.visit("", nil); err != nil {
		return nil, err
	}
	if l.parts == nil {
		return nil, errors.New("it is a folder without Parquet files")
	}
	slices.SortFunc(l.parts, func(a, b part) int { return strings.Compare(a.name, b.name) })
	return l.parts, nil
}

// visit adds the parts in and below a folder, whose path has those keys. It follows links.
func (l *partLister) visit(folder string, keys []partitionKey) error {
	full, err := filepath.EvalSymlinks(filepath.Join(l.root, folder))
	if err != nil {
		return err
	}
	if l.seen[full] {
		return fmt.Errorf("its folder %q is reached twice, through a link", folder)
	}
	l.seen[full] = true
	subject := "it is"
	if folder != "" {
		subject = fmt.Sprintf("its folder %q is", folder)
	}
	if err := refuseManaged(full, subject); err != nil {
		return err
	}
	entries, err := os.ReadDir(full)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		name := path.Join(folder, entry.Name())
		if entry.Name() == "_temporary" {
			l.warn("it holds %q, so the job that wrote it may not have finished", name)
		}
		if isHidden(entry.Name()) {
			continue
		}
		if err := l.add(name, keys); err != nil {
			return err
		}
	}
	return nil
}

// add adds a part, or those of a folder.
func (l *partLister) add(name string, keys []partitionKey) error {
	info, err := os.Stat(filepath.Join(l.root, name))
	switch {
	case err != nil:
		return err
	case info.Mode().IsRegular():
		l.parts = append(l.parts, part{name: name, size: info.Size(), keys: keys})
		return nil
	case !info.IsDir():
		return fmt.Errorf("its part %q is not a regular file", name)
	}
	key, ok := parseKey(path.Base(name))
	if !ok {
		return l.visit(name, keys)
	}
	if slices.ContainsFunc(keys, func(outer partitionKey) bool { return outer.name == key.name }) {
		return fmt.Errorf("the path %q has the key %q twice", name, key.name)
	}
	return l.visit(name, append(slices.Clip(keys), key))
}
