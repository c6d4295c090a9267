package data_test

import (
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

func TestGroupsInAFileOfTheirOwn(t *testing.T) {
	x := string(check.NPY(3, 1, 2, 3, 4, 5, 6))
	labels := []string{check.File(t, "y", npyOfIntegers(0, 1, 1))}
	with := func(group string, content []byte) data.Options {
		return data.Options{LabelFiles: labels, Group: group, GroupFiles: []string{check.File(t, "g", content)}}
	}
	grouped := func(groups string) outcome {
		return outcome{features: "1 2", rows: "1 2; 3 4; 5 6", labels: "0 1 1", groups: groups}
	}
	indexed := grouped("u v u")
	indexed.warnings = "is a row index"
	numbers := npyOfIntegers(7, 7, 9)
	expectAll(t, []readCase{
		{"integers", x, with("", numbers), grouped("7 7 9")},
		{"strings", x, with("", npyOfStrings("u", "v", "u")), grouped("u v u")},
		{"lines", x, with("", []byte("u\nv\nu\n")), grouped("u v u")},
		{"as pandas writes a series", x, with("", []byte(",site\n0,u\n1,v\n2,u\n")), indexed},
		{"combined with the label", x, with("label", numbers), grouped("0/7 1/7 1/9")},
	})
	expectRefusals(t, []refusal{
		{"too few", x, with("", npyOfIntegers(7, 9)), "3 rows … its groups in … 2×1"},
		{"two columns", x, with("", []byte(x)), "its groups in … 3×2"},
		{"a gap", x, with("", []byte("1\nNaN\n2\n")), "missing … row 2"},
		{"two files", x, data.Options{GroupFiles: []string{"a", "b"}}, "--groups once for each"},
	})

	schema := check.Must(data.Read(strings.NewReader(x), "input", with("label", numbers))).Schema
	later := with("", npyOfIntegers(9, 7, 7))
	later.Schema = schema
	expectAll(t, []readCase{
		{"the schema combines them", x, later, grouped("0/9 1/7 1/7")},
		{"a later file may lack them", x, data.Options{Schema: schema, LabelFiles: labels}, grouped("")},
	})
}

func TestFlagsNameTheArraysOfAnArchive(t *testing.T) {
	matrix := check.NPY(2, 0.5, 2, 3, 4)
	named := arrays{"emb": matrix, "age": npyOfIntegers(30, 40), "cls": npyOfIntegers(1, 0), "env": npyOfStrings("u", "v")}
	archive := npzOf(named, arrays{"pixels": check.NPY(2, 9, 9, 9, 9), "y": npyOfIntegers(5, 6)})
	options := func(features, group string) data.Options {
		return data.Options{Features: []string{features}, Label: "cls", Group: group}
	}
	want := outcome{features: "1 2", rows: "0.5 2; 3 4", labels: "1 0", groups: "u v"}
	schema := check.Must(data.Read(strings.NewReader(archive), "input", options("emb", "env"))).Schema
	guessed := want
	guessed.warnings = "the features are the array emb"
	expectAll(t, []readCase{
		{"one array", archive, options("emb", "env"), want},
		{"under its schema", archive, data.Options{Schema: schema}, want},
		{"a later file with X", npzOf(arrays{"X": matrix}), data.Options{Schema: schema}, outcome{features: want.features, rows: want.rows}},
		{"the only matrix", npzOf(named), options("", "env"), guessed},
		{"side by side", archive, options("age,emb", "y"), outcome{features: "1 2 3", rows: "30 0.5 2; 40 3 4", labels: "1 0", groups: "5 6"}},
		{"a column of an array", archive, options("emb,2", ""), outcome{features: "2", rows: "2; 4", labels: "1 0"}},
	})
	expectRefusals(t, []refusal{
		{"two matrices", archive, data.Options{}, "no array X … --features"},
		{"a wrong name", archive, options("embs", ""), `the array "embs" … "emb"`},
		{"the labels too", archive, options("emb,cls", ""), "both the features and the labels"},
		{"unequal rows", npzOf(named, arrays{"age": npyOfIntegers(1)}), options("emb,age", ""), "age has 1 rows, but emb has 2"},
	})
}
