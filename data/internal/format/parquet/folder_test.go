package parquet_test

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

type files = map[string][]byte

// folderOf writes files, whose names are paths, and returns their folder.
func folderOf(t *testing.T, all files) string {
	t.Helper()
	root := t.TempDir()
	for name, content := range all {
		path := filepath.Join(root, name)
		check.Must(0, os.MkdirAll(filepath.Dir(path), 0o700))
		check.Must(0, os.WriteFile(path, content, 0o600))
	}
	return root
}

type point struct {
	X float64 `parquet:"x"`
	Y int32   `parquet:"y"`
}

func TestAFolderIsOneTable(t *testing.T) {
	type reordered struct {
		Y int64   `parquet:"y"`
		X float32 `parquet:"x"`
	}
	folder := folderOf(t, files{
		"g=a%2Fb/k=1/0.parquet":                      write([]point{{0.5, 0}, {1.5, 1}}),
		"g=a%2Fb/k=1/1.parquet":                      write([]point{}),
		"g=a%2Fb/k=1/.0.parquet.crc":                 []byte("crc"),
		"g=b/k=2/0.parquet":                          write([]reordered{{1, 2.5}}),
		"g=b/k=__HIVE_DEFAULT_PARTITION__/0.parquet": write([]point{{3.5, 0}}),
		"g=b/k=2/1.parquet":                          nil,
		"_SUCCESS":                                   nil,
	})
	sets := check.Must(data.Load([]string{folder}, data.Options{Label: "y", Group: "g", Missing: data.MissingDrop}))
	expect(t, "folder", describe(sets[0]), "x k\n[0.5 1] 0 a/b\n[1.5 1] 1 a/b\n[2.5 2] 1 b")
}

func TestFoldersThatAreRefused(t *testing.T) {
	type worded struct {
		X string `parquet:"x"`
		Y int32  `parquet:"y"`
	}
	good := write([]point{{1, 0}})
	for phrase, all := range map[string]files{
		`"x" holds numbers in the part "a", but text in "b"`: {"a": good, "b": write([]worded{{"u", 1}})},
		`"k" is in the part "k=1/a", but not in "z"`:         {"k=1/a": good, "z": good},
		`row 2 of "b", column "x"`:                           {"a": good, "b": write([]point{{1, 1}, {math.Inf(1), 0}})},
		`part "b": it is truncated`:                          {"a": good, "b": good[:len(good)-1]},
		`part "b.csv": it is not Parquet`:                    {"a": good, "b.csv": []byte("x,y\n")},
		"without Parquet files":                              {"_SUCCESS": nil},
		"a Delta table":                                      {"a": good, "_delta_log/0.json": nil},
		"a Hudi table":                                       {"a": good, ".hoodie/hoodie.properties": nil},
		"the output of a Spark stream":                       {"a": good, "_spark_metadata/0": nil},
		"an Iceberg table":                                   {"data/a": good, "metadata/v1.metadata.json": nil},
	} {
		_, err := data.Load([]string{folderOf(t, all)}, data.Options{Label: "y"})
		check.Error(t, err, phrase)
	}
	delta := folderOf(t, files{"k=1/a": good, "_delta_log/0.json": nil})
	_, err := data.Load([]string{filepath.Join(delta, "k=1")}, data.Options{})
	check.Error(t, err, "part of a Delta table")
}
