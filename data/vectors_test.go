package data_test

import (
	"archive/zip"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

// under returns the options that apply the schema of a file.
func under(content string, opts data.Options) data.Options {
	return data.Options{Schema: check.Must(data.Read(strings.NewReader(content), "training", opts)).Schema}
}

func TestAShorterArrayIsAnErrorOnlyAmongNumbersThatAreUsed(t *testing.T) {
	const file = `{"v":[1,2,3],"x":1}` + "\n" + `{"v":[4,5],"x":2}` + "\n"
	check.Contains(t, read(file, data.Options{Missing: data.MissingMean}).err, "line 2", `"v" has the length 2, but 3`)
	expectAll(t, []readCase{
		{"dropped", file, data.Options{Drop: []string{"v"}}, outcome{features: "x", rows: "1; 2"}},
		{"text", `{"v":["a","b"]}` + "\n" + `{"v":["a"]}`, data.Options{}, outcome{features: "v[1]=a v[2]= v[2]=b", rows: "1 0 1; 1 1 0"}},
		{
			"empty", `{"v":[1,2]}` + "\n" + `{"v":[]}`, data.Options{Missing: data.MissingDrop},
			outcome{features: "v[1] v[2]", rows: "1 2", warnings: "dropped 1"},
		},
	})
}

func TestAFlagNamesAWholeVector(t *testing.T) {
	const table = "v[1],x,v[2]\n1,2,3\n"
	archive := string(check.NPZ(zip.Store, map[string][]byte{"v": check.NPY(1, 1, 3), "x": check.NPY(1, 2)}))
	both := []string{"v,x"}
	onlyX := outcome{features: "x", rows: "2"}
	expectAll(t, []readCase{
		{"elements apart", table, data.Options{Drop: []string{"v"}}, onlyX},
		{"another case", `{"v":[1,3],"x":2}`, data.Options{Drop: []string{"V"}}, onlyX},
		{"from 0", "v[0],v[1],x\n1,3,2\n", data.Options{Drop: []string{"v"}}, onlyX},
		{"the exact name first", "V,v[1]\n1,2\n", data.Options{Drop: []string{"v"}}, outcome{features: "V", rows: "1"}},
		{"listed", table, data.Options{Features: []string{"v"}}, outcome{features: "v[1] v[2]", rows: "1 3"}},
		{"as text", table, data.Options{Text: []string{"v"}}, outcome{features: "v[1]=1 x v[2]=3", rows: "1 2 1"}},
		{"an array of features", archive, data.Options{Features: both, Drop: []string{"v"}}, outcome{features: "1", rows: "2"}},
		{"an unused array", archive, data.Options{Features: []string{"x"}, Drop: []string{"v"}}, outcome{features: "1", rows: "2"}},
	})
	check.Contains(t, read(archive, data.Options{Features: both, Drop: both}).err, `--drop names the array "v", which the features come from`)
}

func TestATableUnderTheSchemaOfAnArray(t *testing.T) {
	array := string(check.NPY(2, 1, 2, 3, 4, 5, 6))
	check.Contains(t, read(`{"id":7,"v":[1,2]}`, under(array, data.Options{})).err, `"v" holds lists of 2`, "fitted on 3")
	expectAll(t, []readCase{
		{
			"a list and the label", `{"v":[1,2],"y":7}`, under(array, data.Options{Label: "3"}),
			outcome{features: "1 2", rows: "1 2", labels: "7", warnings: "by position"},
		},
		{
			"booleans", `{"v":[true,false,true]}`, under(array, data.Options{}),
			outcome{features: "1 2 3", rows: "1 0 1", warnings: "by position"},
		},
	})
}

func TestASchemaWithoutLengthsRefusesALongerList(t *testing.T) {
	const file, longer = `{"v":[1,2,3],"y":0}`, `{"v":[1,2,3,4],"y":0}`
	for name, opts := range map[string]data.Options{
		"whole":   labelY,
		"dropped": {Label: "y", Drop: []string{"v[3]"}},
		"listed":  {Label: "y", Features: []string{"v[1]"}},
	} {
		old := under(file, opts)
		old.Schema.Vectors = nil
		expect(t, name, read(file, old), read(file, opts))
		check.Contains(t, read(longer, old).err, `"v" holds lists of 4 values`)
	}
}
