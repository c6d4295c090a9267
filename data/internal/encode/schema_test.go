package encode_test

import (
	"reflect"
	"testing"

	"github.com/asmop-go/asmop/data/internal/encode"
	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/internal/text/cell"
)

func TestLearnedSchemas(t *testing.T) {
	for name, c := range map[string]struct {
		got  *schema.Schema
		want schema.Schema
	}{
		"named": {
			got: learn(schema.MissingMean, encode.Roles{Label: "6", Group: "G", Weight: "w", Drop: list("d")},
				cells("a c d g w y", "1 z 0 u 1 0; 4 x 0 v 1 1")),
			want: schema.Schema{
				Named: true, First: 1, Width: 6, Label: "y", Group: "g", Weight: "w", Drop: list("d"),
				Fields:  []schema.Field{{Name: "a", Kind: cell.Number}, {Name: "c", Kind: cell.Text, Levels: list("x", "z")}},
				Missing: schema.MissingMean, Means: map[string]float64{"a": 2.5},
			},
		},
		"an array lists no fields": {
			got:  learn(schema.MissingDrop, encode.Roles{Label: "2"}, array(3, 1, 2, 3)),
			want: schema.Schema{First: 1, Width: 3, Label: "2", Missing: schema.MissingDrop},
		},
		"unless they were listed": {
			got:  learn(schema.MissingError, encode.Roles{Features: list("3")}, array(3, 1, 2, 3)),
			want: schema.Schema{First: 1, Width: 3, Fields: []schema.Field{{Name: "3", Kind: cell.Number}}},
		},
		"indexed from 0": {
			got:  learn(schema.MissingError, encode.Roles{}, indexed(0, 3, 1, 2, 3)),
			want: schema.Schema{LIBSVM: true, First: 0, Width: 3},
		},
	} {
		if !reflect.DeepEqual(*c.got, c.want) {
			t.Errorf("%s:\n got %+v\nwant %+v", name, *c.got, c.want)
		}
		if err := c.got.Check(); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestDamagedSchemasAreRefused(t *testing.T) {
	for _, s := range []schema.Schema{{}, {First: -1, Width: 1}, {First: 2, Width: 1}, {Named: true, Width: 1}} {
		check.Error(t, s.Check(), "the schema is damaged")
	}
}

func TestFilesShareOneSchema(t *testing.T) {
	first := cells("a c", "1 z")
	runAll(t, []testCase{
		{name: "any order, pooled levels", in: first, second: cells("c a", "x 2"), want: "a c=x c=z: 1 0 1 // 2 1 0"},
		{name: "a table and an array", in: cells("", "1 2"), second: array(2, 3, 4), want: "1 2: 1 2 // 3 4"},
		{name: "fewer", in: first, second: cells("a", "1"), err: "f2 has 1 features, but f1 has 2"},
		{name: "another name", in: first, second: cells("a d", "1 x"), err: `f2 has the column "d", but f1 has only "a", "c"`},
		{name: "another type", in: first, second: cells("a c", "1 2"), err: `"c" holds text in f1, but numbers in f2; --text "c"`},
		{name: "no names", in: first, second: array(2, 1, 2), err: "f1 and f2 cannot be matched"},
	})
}

func TestApplyingANamedSchema(t *testing.T) {
	model := encode.Encoder{Schema: &schema.Schema{
		Named: true, First: 1, Width: 5, Label: "y", Groups: list("g"), Weight: "w",
		Fields: []schema.Field{{Name: "a"}, {Name: "c", Levels: list("1", "x")}},
	}}
	withMeans := encode.Encoder{Schema: learn(schema.MissingMean, encode.Roles{}, cells("a", "1; 5"))}
	byLabel := encode.Encoder{Schema: learn(schema.MissingError, encode.Roles{Label: "y", Group: "g,y"}, cells("a g y", "1 u 0"))}
	runAll(t, []testCase{
		{name: "any order", encoder: model, in: cells("y note w c g a", "1 hi 2 x u 7"), want: "a c=1 c=x: 7 0 1 | labels 1 | groups u | weights 2"},
		{name: "only features", encoder: model, in: cells("a c", "7 1"), want: "a c=1 c=x: 7 1 0"},
		{name: "other spellings", encoder: model, in: cells("A C", "7 1.0"), want: "a c=1 c=x: 7 1 0"},
		{name: "labels from elsewhere", encoder: model, roles: encode.Roles{HasLabelFile: true}, in: cells("a c y", "7 x 1"), want: "a c=1 c=x: 7 0 1"},
		{
			name: "rows without a label or a group stay", encoder: model, in: cells("a c g y", "7 x _ 1; 8 x u _"),
			want: "a c=1 c=x: 7 0 1; 8 0 1 | labels 1 NaN | groups NaN u", warnings: list("1 of 2 rows lack a group"),
		},
		{name: "an empty group column", encoder: model, in: cells("a c g", "7 x _"), want: "a c=1 c=x: 7 0 1", warnings: list("1 of 1 rows")},
		{name: "grouped by the label", encoder: byLabel, roles: encode.Roles{Label: "z"}, in: cells("a g z", "7 u 1"), want: "a: 7 | labels 1 | groups u | groups 1"},
		{name: "grouped by an absent label", encoder: byLabel, in: cells("a g", "7 u"), want: "a: 7"},
		{
			name: "unseen levels", encoder: model, in: cells("a c", "7 r; 8 x"), second: cells("a c", "9 q; 6 r"),
			want: "a c=1 c=x: 7 0 0; 8 0 1 // 9 0 0; 6 0 0", warnings: list(`without effect: "c=q", "c=r"`),
		},
		{name: "the training mean", encoder: withMeans, in: cells("a", "_; 9"), want: "a: 3; 9", warnings: list("1 missing")},
		{
			name: "another policy", encoder: encode.Encoder{Schema: withMeans.Schema, Missing: schema.MissingDrop}, in: cells("a", "_; 9"),
			want: "a: 9 | kept [1]", warnings: list("dropped 1 of 2"),
		},

		{name: "absent", encoder: model, in: cells("a y", "1 0"), err: `lacks the model's columns "c"; its own are "a", "y"`},
		{name: "ambiguous case", encoder: encode.Encoder{Schema: learn(schema.MissingError, encode.Roles{}, cells("ab", "1"))}, in: cells("Ab AB", "1 2"), err: "lacks"},
		{name: "word", encoder: model, in: cells("a c", "x x"), err: "as the model needs"},
		{name: "no known level", encoder: model, in: cells("a c", repeat(10, 2, "1 q#")), err: `holds "q0", "q1", but the model knows only "1", "x"`},
		{name: "dropping a feature", encoder: model, roles: encode.Roles{Drop: list("a")}, in: cells("a c", "1 x"), err: "one of the model's features"},
		{name: "no means", encoder: encode.Encoder{Schema: model.Schema, Missing: schema.MissingMean}, in: cells("a c", "_ x"), err: "holds no means"},
		{name: "indexed rows", encoder: withMeans, in: indexed(1, 1, 1), err: "fitted on a table"},
	})
}

func TestApplyingANumberedSchema(t *testing.T) {
	numbered := encode.Encoder{Schema: &schema.Schema{First: 1, Width: 3, Label: "2"}}
	sparse := encode.Encoder{Schema: &schema.Schema{LIBSVM: true, First: 1, Width: 3, Weight: "2"}}
	text := encode.Encoder{Schema: learn(schema.MissingError, encode.Roles{}, cells("", "x"))}
	runAll(t, []testCase{
		{name: "with the label", encoder: numbered, in: array(3, 4, 5, 6), want: "1 3: 4 6 | labels 5"},
		{name: "without it", encoder: numbered, in: array(2, 4, 6), want: "1 3: 4 6", warnings: list("the label, column 2")},
		{name: "narrower", encoder: sparse, in: indexed(1, 2, 4, 5), want: "1 3: 4 0 | labels 0 | weights 5"},
		{name: "wider", encoder: sparse, in: indexed(0, 5, 9, 4, 5, 6, 9), want: "1 3: 4 6 | labels 0 | weights 5", warnings: list(`"index 0", "indices above 3"`)},
		{name: "wrong width", encoder: numbered, in: array(1, 4), err: "it has 1 columns, but the model was fitted on 3"},
		{name: "numbers for text", encoder: text, in: array(1, 4), err: `column "1" holds text, and this file holds only numbers`},
	})
}
