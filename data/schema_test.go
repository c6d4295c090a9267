package data_test

import (
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

func loadAll(t *testing.T, opts data.Options, contents ...string) ([]*data.Set, error) {
	var paths []string
	for _, content := range contents {
		paths = append(paths, check.File(t, "input", content))
	}
	return data.Load(paths, opts)
}

func TestFilesShareTheirFeatures(t *testing.T) {
	for name, c := range map[string]struct {
		opts        data.Options
		files, rows [2]string
		features    string
	}{
		"levels and order": {labelY, [2]string{"a,c,y\n1,z,0\n", "y,c,a\n1,x,2\n"}, [2]string{"1 0 1", "2 1 0"}, "a c=x c=z"},
		"CSV and JSON":     {labelY, [2]string{"a,b,y\n1,2,0\n", `{"b":4,"a":3,"y":1}`}, [2]string{"1 2", "3 4"}, "a b"},
		"LIBSVM's range":   {data.Options{}, [2]string{"1 2:5\n", "1 0:7\n"}, [2]string{"0 0 5", "7 0 0"}, "0 1 2"},
		"pooled means":     {data.Options{Missing: data.MissingMean}, [2]string{"a,b\n1,1\n,1\n", "a,b\n5,1\n"}, [2]string{"1 1; 3 1", "5 1"}, "a b"},
	} {
		for i, set := range check.Must(loadAll(t, c.opts, c.files[:]...)) {
			if got := describe(set); got.features != c.features || got.rows != c.rows[i] {
				t.Errorf("%s, file %d: got %q; want %q and %q", name, i, got, c.features, c.rows[i])
			}
		}
	}
	for other, phrase := range map[string]string{
		"a,c\n1,2\n": `has the column "c"`, "a,b,c\n1,2,3\n": "has 3 features", "a,b\n1,x\n": `--text "b"`, "1 1:2\n": "cannot be matched",
	} {
		_, err := loadAll(t, data.Options{}, "a,b\n1,2\n", other)
		check.Error(t, err, phrase)
	}
}

func TestASchemaEncodesLaterFiles(t *testing.T) {
	like := func(training string, opts data.Options) data.Options {
		return data.Options{Schema: check.Must(load(t, training, opts)).Schema}
	}
	named, sparse := like("a,c,y\n1,x,0\n2,z,1\n", labelY), like("1 1:1 3:1\n", data.Options{})
	numbered := like("0,5,6\n1,7,8\n", data.Options{Label: "1"})
	means := like("a,y\n1,0\n5,1\n", data.Options{Label: "y", Missing: data.MissingMean})
	expectAll(t, []readCase{
		{"any order", "y,note,c,a\n1,hi,z,7\n", named, outcome{features: "a c=x c=z", rows: "7 0 1", labels: "1"}},
		{"JSON", `{"c":"x","a":7}`, named, outcome{features: "a c=x c=z", rows: "7 1 0"}},
		{"a row without a label", "a,c,y\n7,x,\n8,x,1\n", named, outcome{features: "a c=x c=z", rows: "7 1 0; 8 1 0", labels: "NaN 1"}},
		{"unseen levels", "a,c\n1,q\n2,r\n3,q\n", named, outcome{features: "a c=x c=z", rows: "1 0 0; 2 0 0; 3 0 0", warnings: `"c=q", "c=r"`}},
		{"narrower", "1 2:4\n", sparse, outcome{features: "1 2 3", rows: "0 4 0", labels: "1"}},
		{"wider", "1 3:4 9:1\n", sparse, outcome{features: "1 2 3", rows: "0 0 4", labels: "1", warnings: "indices above 3"}},
		{"index 0", "1 0:4 1:2\n", sparse, outcome{features: "1 2 3", rows: "2 0 0", labels: "1", warnings: "index 0"}},
		{"only labels", "1\n0\n", sparse, outcome{features: "1 2 3", rows: "0 0 0; 0 0 0", labels: "1 0"}},
		{"numbered", "1,3,4\n", numbered, outcome{features: "2 3", rows: "3 4", labels: "1"}},
		{"numbered, no label", "3,4\n", numbered, outcome{features: "2 3", rows: "3 4", warnings: "one column fewer"}},
		{"the training mean", "a,y\n,0\n9,1\n", means, outcome{features: "a", rows: "3; 9", labels: "0 1", warnings: "1 missing"}},
	})
	expectRefusals(t, []refusal{
		{"absent column", "a,y\n1,0\n", named, `lacks the model's columns "c"`},
		{"word", "a,c\nx,x\n", named, `line 2, column "a": "x" is not a number, as the model needs`},
		{"width", "1,2,3,4\n", numbered, "4 columns, but the model was fitted on 3"},
		{"format", "1 1:1\n", named, "fitted on a table"},
		{"no means", "a,c\n,x\n", data.Options{Schema: named.Schema, Missing: data.MissingMean}, "holds no means"},
		{"damaged", "1,2\n", data.Options{Schema: &data.Schema{Width: -1}}, "schema is damaged"},
	})
}
