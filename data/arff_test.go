package data_test

import (
	"fmt"
	"testing"

	"github.com/asmop-go/asmop/data"
)

const arffHeader = "% notes, with commas\n@RELATION 'a demo'\n\n@attribute 'body mass' REAL\n@attribute c{10, 20,'it\\'s'} % codes\n@attribute n integer\n@attribute y {no,yes}\n@data\n"

func TestARFF(t *testing.T) {
	want := outcome{features: "body mass c=10 c=20 n", rows: "1.5 1 0 0; 0 0 1 3", labels: "no yes"}
	wide := "@relation r\n" + lines(20_000, func(i int) string { return fmt.Sprintf("@attribute word%d numeric", i) }) + "@data\n"
	expectAll(t, []readCase{
		{"dense", arffHeader + "1.5,10,0,no\n% between\n\n0, '20' ,3,\"yes\" % after\n", labelY, want},
		{"blanks and tabs", arffHeader + "1.5 10 0 no\r\n0\t20\t3\tyes", labelY, want},
		{"sparse", arffHeader + "{0 1.5}\n{1 20, 2 3,3 'yes'}\n", labelY, want},
		{"escape", arffHeader + `1,'it\'s',2,no`, labelY, outcome{features: "body mass c=it's n", rows: "1 1 2", labels: "no"}},
		{"long header", wide + "{19999 2}\n{}\n", data.Options{Features: []string{"word19999"}}, outcome{features: "word19999", rows: "2; 0"}},
	})
	expectRefusals(t, []refusal{
		{"undeclared value", arffHeader + "1,10,0,no\n1,30,0,no\n", labelY, `line 10 … "30" … "c"`},
		{"short row", arffHeader + "1,10\n", labelY, "line 9 … 2 values … 4 attributes"},
		{"long row", arffHeader + "1,10,0,no,5\n", labelY, "line 9 … more values"},
		{"weight", arffHeader + "1,10,0,no,{2}\n", labelY, "line 9 … --weight"},
		{"word", arffHeader + "tall,10,0,no\n", labelY, `line 9 … "tall" is not a number`},
		{"missing", arffHeader + "?,10,0,no\n", labelY, "is missing … line 9 … body mass"},
		{"falling index", arffHeader + "{2 1, 0 1}\n", labelY, "line 9 … must rise"},
		{"open brace", arffHeader + "{2 1\n", labelY, "line 9 … does not close"},
		{"no rows", arffHeader, labelY, "no rows"},
		{"no @data", "@relation r\n@attribute a real\n", labelY, "@data"},
		{"relational", "@relation r\n@attribute bag relational\n", labelY, `line 2 … "bag" … relational`},
	})
}
