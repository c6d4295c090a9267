package model

import (
	"encoding/json"
	"reflect"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
)

// fill sets everything in v to a value other than zero.
func fill(v reflect.Value) {
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			fill(v.Field(i))
		}
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem())
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		fill(v.Index(0))
	case reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
		v.SetMapIndex(reflect.ValueOf("key"), reflect.ValueOf(1).Convert(v.Type().Elem()))
	case reflect.Bool:
		v.SetBool(true)
	default:
		v.Set(reflect.ValueOf(1).Convert(v.Type()))
	}
}

func TestEveryFieldOfAModelReachesItsFile(t *testing.T) {
	var m Model
	fill(reflect.ValueOf(&m).Elem())
	if again := modelOf(m.saved()); !reflect.DeepEqual(again, &m) {
		t.Errorf("got %+v\nwant %+v", again, &m)
	}
	type withoutMethods Model
	got, want := check.Must(json.Marshal(m.saved())), check.Must(json.Marshal(withoutMethods(m)))
	if string(got) != string(want) {
		t.Errorf("the file's fields are %s\nand the model's %s", got, want)
	}
}
