package fit_test

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/solver"
	"github.com/asmop-go/asmop/solver/front"
)

// eachEmptySlice runs call once for each slice field of S, with only that field set, to an empty slice.
// The outcome must be that of the zero S, unless refused gives a phrase of the field's error.
func eachEmptySlice[S, R any](t *testing.T, name string, refused map[string]string, call func(S) (R, error)) {
	var zero S
	want := string(check.Must(json.Marshal(check.Must(call(zero)))))
	for _, field := range sliceFields(reflect.TypeFor[S](), nil) {
		t.Run(name+"/"+field.Name, func(t *testing.T) {
			var settings S
			reflect.ValueOf(&settings).Elem().FieldByIndex(field.Index).Set(reflect.MakeSlice(field.Type, 0, 0))
			outcome, err := call(settings)
			if phrase, isRefused := refused[field.Name]; isRefused {
				check.Error(t, err, phrase)
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			if got := string(check.Must(json.Marshal(outcome))); got != want {
				t.Errorf("an empty slice gives %s; nil gives %s", got, want)
			}
		})
	}
}

// sliceFields returns the exported slice fields of a struct and of the structs in it. Each Index starts with path.
func sliceFields(structure reflect.Type, path []int) (fields []reflect.StructField) {
	for field := range structure.Fields() {
		field.Index = append(path[:len(path):len(path)], field.Index...)
		switch {
		case !field.IsExported():
		case field.Type.Kind() == reflect.Slice:
			fields = append(fields, field)
		case field.Type.Kind() == reflect.Struct:
			fields = append(fields, sliceFields(field.Type, field.Index)...)
		}
	}
	return fields
}

func TestAnEmptySliceIsTheDefaultOrAClearError(t *testing.T) {
	ctx := t.Context()
	sets := []*data.Set{twoSmallGroups()}
	bowls := []solver.Objective{&bowl{0}, &bowl{1}}

	refused := map[string]string{"LabelFiles": "0 label files", "GroupFiles": "0 group files"}
	for name, text := range map[string]string{
		"CSV":        "a,b\n1,x\n2,y\n",
		"LIBSVM":     "1 1:2 3:4\n-1 2:5\n",
		"JSON Lines": `{"a": 1, "b": [2, 3]}`,
	} {
		eachEmptySlice(t, "Read "+name, refused, func(opts data.Options) (*data.Set, error) {
			return data.Read(strings.NewReader(text), "rows", opts)
		})
	}
	eachEmptySlice(t, "Split", nil, func(opts data.SplitOptions) ([]data.Part, error) { return data.Split(sets, opts) })
	eachEmptySlice(t, "MarshalJSON", nil, func(s model.Settings) ([]byte, error) {
		return model.Model{Coefficients: []float64{1}, Settings: s}.MarshalJSON()
	})

	eachEmptySlice(t, "Model", nil, func(s fit.Settings) (*model.Model, error) {
		r, err := fit.Model(ctx, sets, s)
		if err != nil {
			return nil, err
		}
		return r.Model, nil
	})
	refused = map[string]string{"Preferences": "neither --preference", "FoldBy": "FoldBy has 0 columns"}
	eachEmptySlice(t, "Tune", refused, func(s fit.TuneSettings) ([]*fit.Candidate, error) {
		r, err := fit.Tune(ctx, sets, s)
		if err != nil {
			return nil, err
		}
		return append(r.Candidates, r.Chosen), nil
	})
	refused = map[string]string{"Reference": "--reference has 0 values"}
	eachEmptySlice(t, "Front", refused, func(s fit.FrontSettings) (*model.Model, error) {
		r, err := fit.Front(ctx, sets, s)
		if err != nil {
			return nil, err
		}
		return r.Model, nil
	})

	refused = map[string]string{
		"Start":       "Start has length 0",
		"Preferences": "Preferences has length 0",
		"Offsets":     "Offsets has length 0",
		"Sizes":       "Sizes has length 0",
	}
	eachEmptySlice(t, "Minimize", refused, func(s solver.Settings) (bool, error) {
		r, err := solver.Minimize(ctx, bowls, s)
		return r != nil, err
	})
	refused["Preferences"] = "no preferences"
	refused["Offsets"] = "offsets"
	refused["Reference"] = "needs 2 finite values"
	eachEmptySlice(t, "Trace", refused, func(s front.Settings) (bool, error) {
		f, err := front.Trace(ctx, bowls, s)
		return f != nil, err
	})
}
