package data_test

import (
	"fmt"
	"log"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

func ExampleFromStructs() {
	type Customer struct {
		Age    *float64 `asmop:"age"`
		Plan   string   `asmop:"plan"`
		Region string   `asmop:"region,group"`
		Left   bool     `asmop:"left,label"`
		ID     string   `asmop:"-"`
	}
	set, err := data.FromStructs([]Customer{
		{Age: new(30.0), Plan: "basic", Region: "north", Left: true},
		{Age: new(50.0), Plan: "plus", Region: "south"},
		{Age: nil, Plan: "basic", Region: "south"},
	}, data.Options{Missing: data.MissingMean})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(set.Schema.Features(), set.Schema.Means, set.Groups.Levels, set.Labels.Levels)
	// Output: [age plan=basic plan=plus] map[age:40] [north south] [false true]
}

type visitPlace struct {
	Town *string `asmop:"town"`
	Age  string  `asmop:"age"` // hidden by the outer one
}

type visit struct {
	Age *int8 `asmop:"age"`
	*visitPlace
	Zip    uint32        `asmop:"zip,text"`
	Paid   bool          `asmop:"paid"`
	Day    time.Time     `asmop:"day"`
	Wait   time.Duration `asmop:"wait"`
	V      []float64     `asmop:"v"`
	A      [2]float32
	Site   int       `asmop:"site,group"`
	Night  bool      `asmop:"night,group"`
	Weight float64   `asmop:"w,weight"`
	Class  string    `asmop:"class,label"`
	Notes  chan bool `asmop:"-"`
	_      func()
}

// visits returns the same table as structs and as a CSV.
func visits(n int) (rows []*visit, file string) {
	rng := check.Rand(1)
	var text strings.Builder
	text.WriteString("age,town,zip,paid,day,wait,v[1],v[2],A[1],A[2],site,night,w,class\n")
	for range n {
		v := &visit{
			Zip: 1000 + rng.Uint32N(3), Paid: rng.IntN(2) == 0, Wait: time.Duration(rng.IntN(1e6)) * time.Second,
			Day: time.Unix(1.7e9+rng.Int64N(1e7), 5e8).In(time.FixedZone("", 3600)), A: [2]float32{float32(rng.IntN(9)) / 4, -1},
			Site: rng.IntN(3), Night: rng.IntN(2) == 0, Weight: rng.Float64(), Class: []string{"cat", "dog"}[rng.IntN(2)],
		}
		age, town, vector := "", "", ","
		if rng.IntN(5) > 0 {
			v.Age = new(int8(rng.IntN(200) - 100))
			age = fmt.Sprint(*v.Age)
		}
		if rng.IntN(5) > 0 {
			town = []string{"Köln", " Ko\u0308ln", "Wien"}[rng.IntN(3)]
			v.visitPlace = &visitPlace{Town: &town}
		}
		if rng.IntN(5) > 0 {
			v.V = check.Normal(rng, 2, 1)
			vector = fmt.Sprint(v.V[0], ",", v.V[1])
		}
		rows = append(rows, v)
		fmt.Fprintf(&text, "%s,%s,%d,%v,%s,PT%dS,%s,%v,%v,%d,%v,%v,%s\n", age, town, v.Zip, v.Paid, v.Day.Format(time.RFC3339Nano),
			v.Wait/time.Second, vector, v.A[0], v.A[1], v.Site, v.Night, v.Weight, v.Class)
	}
	return rows, text.String()
}

func TestStructsGiveTheSetOfTheirCSV(t *testing.T) {
	rows, file := visits(6000) // several batches
	for _, missing := range []data.Missing{data.MissingMean, data.MissingDrop} {
		got := check.Must(data.FromStructs(rows, data.Options{Missing: missing}))
		want := check.Must(data.Read(strings.NewReader(file), "data",
			data.Options{Missing: missing, Label: "class", Group: "site,night", Weight: "w", Text: []string{"zip"}}))
		again := check.Must(data.FromStructs(rows, data.Options{Schema: want.Schema}))
		for _, set := range []*data.Set{got, again} {
			parts := func(s *data.Set) []any {
				return []any{s.Schema, s.Labels.Values, s.Labels.Levels, s.Groups, s.Weights, s.Kept, storage(s), describe(s)}
			}
			for k, part := range parts(set) {
				if !reflect.DeepEqual(part, parts(want)[k]) {
					t.Errorf("under %s, part %d is %.600s\nwant %.600s", missing, k, fmt.Sprintf("%+v", part), fmt.Sprintf("%+v", parts(want)[k]))
				}
			}
		}
	}
}

func TestFieldsHideEachOtherAsInJSON(t *testing.T) {
	type Inner struct{ A, B, C int }
	type Other struct {
		X int `asmop:"B"`
	}
	type Outer struct {
		*Outer
		Inner
		Other
		time.Time
		A    int
		Dash int `asmop:"-,"`
	}
	set := check.Must(data.FromStructs([]Outer{{Inner: Inner{1, 2, 3}, Other: Other{4}, Time: time.Unix(86400, 0), A: 5, Dash: 6}}, data.Options{}))
	if got := set.Schema.Features(); !slices.Equal(got, []string{"C", "B", "Time", "A", "-"}) {
		t.Errorf("the features are %q", got)
	}
	expect(t, "values", describe(set), read("C,B,Time,A,-\n3,4,1,5,6\n", data.Options{Header: data.HeaderYes}))
}

func TestStringsStayTextAndLongLabelsStayApart(t *testing.T) {
	type row struct {
		Code  string
		Label int64 `asmop:",label"`
	}
	set := check.Must(data.FromStructs([]row{{"01", 1 << 53}, {"1", 1<<53 + 1}}, data.Options{}))
	if got := fmt.Sprint(set.Schema.Features(), set.Labels.Levels); got != "[Code=01 Code=1] [9007199254740992 9007199254740993]" {
		t.Errorf("got %s", got)
	}
}

func refusedStructs[T any](rows ...T) error {
	_, err := data.FromStructs(rows, data.Options{})
	return err
}

func TestStructsThatAreNoTable(t *testing.T) {
	type Left struct{ X float64 }
	type Right struct{ X float64 }
	type list struct{ V []int }
	type twoLabels struct {
		A int `asmop:",label"`
		B int `asmop:",label"`
	}
	type misspelt struct {
		A int `asmop:"a,lable"`
	}
	type listOfLabels struct {
		A []int `asmop:",label"`
	}
	type both struct {
		Left
		Right
	}
	for phrase, err := range map[string]error{
		"float64 is not a struct":                         refusedStructs(1.5),
		"no rows":                                         refusedStructs[Left](),
		"no exported fields":                              refusedStructs(struct{ _ int }{}),
		"row 2 is nil":                                    refusedStructs(&Left{}, nil),
		"field M is a map[int]int":                        refusedStructs(struct{ M map[int]int }{}),
		"field S is a []string":                           refusedStructs(struct{ S []string }{}),
		"field N is a data_test.Left":                     refusedStructs(struct{ N Left }{}),
		`Left.X and Right.X both give the column "X"`:     refusedStructs(both{}),
		`"A" and "B" are both tagged as the label`:        refusedStructs(twoLabels{}),
		`unknown option "lable"`:                          refusedStructs(misspelt{}),
		`is a list, and so cannot have the option "label`: refusedStructs(listOfLabels{}),
		"V has 1 values in row 3, but 2 in row 2":         refusedStructs(list{}, list{[]int{1, 2}}, list{[]int{1}}),
		"V has no values in any row":                      refusedStructs(list{}),
		`on row 2 in column "X"`:                          refusedStructs(Left{1}, Left{math.NaN()}),
		`on row 1 in column "T"`:                          refusedStructs(struct{ T time.Time }{}),
		"finite":                                          refusedStructs(Left{1}, Left{math.Inf(1)}),
	} {
		check.Error(t, err, phrase)
	}
	rows, _ := visits(1)
	_, err := data.FromStructs(rows, data.Options{Label: "zip"})
	check.Error(t, err, `Label is "zip"`, `"class"`)
}
