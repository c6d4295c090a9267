// Package gostruct finds the columns of a struct type, and reads their values without allocating.
// Packages data and score share it, so that a field means the same in fitting and in scoring.
// data.FromStructs documents the rules.
package gostruct

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/asmop-go/asmop/internal/text/cell"
)

// tagKey is the key of a field's tag.
const tagKey = "asmop"

// A Field is a struct's field that gives a column, or one for each element if it is a vector.
type Field struct {
	// Name is the column's, and GoName the field's own, after those of the structs that it is embedded in.
	Name, GoName string
	// Kind is that of the field's value, or of a vector's elements.
	Kind cell.Kind
	// These are the options of its tag.
	IsLabel, IsGroup, IsWeight, IsText bool
	// A vector is a slice, or else an array of ArrayLength elements.
	IsVector, IsSlice bool
	ArrayLength       int

	path        path         // from the struct to the value, or to the array or slice
	elementPath path         // from a vector's element to its value
	stride      uintptr      // the size of a vector's element
	storage     reflect.Kind // of the value

	depth  int  // the number of structs that it is embedded in
	tagged bool // whether its tag gives its name
	err    error
}

// Names returns the names of the fields' columns.
func Names(fields []Field) []string {
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.Name
	}
	return names
}

// Fields returns the fields that give columns, in their order. t is a struct, or a pointer to one.
func Fields(t reflect.Type) ([]Field, error) {
	inner, start := follow(t, path{0})
	if inner.Kind() != reflect.Struct {
		return nil, fmt.Errorf("%v is not a struct", t)
	}
	fields, err := visible(collect(inner, start, "", []reflect.Type{inner}))
	if err != nil {
		return nil, fmt.Errorf("%v: %w", inner, err)
	}
	return fields, nil
}

// follow returns what a type points to, through any number of pointers, and the path that leads there.
func follow(t reflect.Type, to path) (reflect.Type, path) {
	const mostPointers = 8 // a type may point to itself
	for n := 0; t.Kind() == reflect.Pointer && n < mostPointers; n++ {
		t = t.Elem()
		to = append(slices.Clip(to), 0)
	}
	return t, to
}

// collect returns the fields of a struct and of those that it embeds, hidden ones included. outer lists
// the struct and those that it is embedded in, and prefix has their fields' names.
func collect(t reflect.Type, start path, prefix string, outer []reflect.Type) (fields []Field) {
	for own := range t.Fields() {
		tag := own.Tag.Get(tagKey)
		name, options, _ := strings.Cut(tag, ",")
		at := slices.Clone(start)
		at[len(at)-1] += own.Offset
		inner, at := follow(own.Type, at)
		isEmbedded := own.Anonymous && inner.Kind() == reflect.Struct && !isTime(inner)
		switch {
		case tag == "-", !own.IsExported() && !isEmbedded:
		case isEmbedded && tag == "":
			if !slices.Contains(outer, inner) {
				fields = append(fields, collect(inner, at, prefix+own.Name+".", append(slices.Clip(outer), inner))...)
			}
		default:
			f := Field{Name: cell.Normalize(name), GoName: prefix + own.Name, path: at, depth: len(outer) - 1}
			f.tagged = f.Name != ""
			f.Name = cmp.Or(f.Name, own.Name)
			typeErr := f.setType(inner)
			f.err = cmp.Or(typeErr, f.setOptions(options))
			fields = append(fields, f)
		}
	}
	return fields
}

// visible returns the fields that no other of the same name hides. As in encoding/json, the least
// deeply embedded one wins, and then the one that its tag names. A tie is an error.
func visible(all []Field) (fields []Field, err error) {
	rank := func(f Field) int {
		if f.tagged {
			return 2 * f.depth
		}
		return 2*f.depth + 1
	}
	best := map[string]Field{}
	for _, f := range all {
		if other, taken := best[f.Name]; !taken || rank(f) < rank(other) {
			best[f.Name] = f
		}
	}
	for _, f := range all {
		switch winner := best[f.Name]; {
		case rank(f) > rank(winner):
		case f.GoName != winner.GoName:
			return nil, fmt.Errorf("the fields %s and %s both give the column %q", winner.GoName, f.GoName, f.Name)
		case f.err != nil:
			return nil, fmt.Errorf("the field %s %w", f.GoName, f.err)
		default:
			fields = append(fields, f)
		}
	}
	if fields == nil {
		return nil, errors.New("it has no exported fields to use as columns")
	}
	return fields, nil
}

// setType sets what follows from the field's type. Its error is worded to follow the field's name.
func (f *Field) setType(t reflect.Type) error {
	value := t
	if t.Kind() == reflect.Array || t.Kind() == reflect.Slice {
		f.IsVector = true
		f.IsSlice = t.Kind() == reflect.Slice
		if !f.IsSlice {
			f.ArrayLength = t.Len()
		}
		f.stride = t.Elem().Size()
		value, f.elementPath = follow(t.Elem(), path{0})
	}
	f.storage = value.Kind()
	f.Kind = kindOf(value)
	if f.Kind == cell.Unstated || f.IsVector && !f.Kind.Converts(cell.Number) {
		return fmt.Errorf("is a %v, and a column is a number, bool, string, time.Time, time.Duration, "+
			"or an array or slice of numbers; the tag `%s:\"-\"` leaves it out", t, tagKey)
	}
	return nil
}

// kindOf returns the kind of a type's values, or cell.Unstated if they have none.
func kindOf(t reflect.Type) cell.Kind {
	switch k := t.Kind(); {
	case t == reflect.TypeFor[time.Duration]():
		return cell.Duration
	case isTime(t):
		return cell.Time
	case k == reflect.Bool:
		return cell.Boolean
	case k == reflect.String:
		return cell.Text
	case reflect.Int <= k && k <= reflect.Uint64, k == reflect.Float32, k == reflect.Float64:
		return cell.Number
	}
	return cell.Unstated
}

// isTime reports whether a type is time.Time, or is defined as one.
func isTime(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && t.ConvertibleTo(reflect.TypeFor[time.Time]())
}

// setOptions takes what follows the name in a tag. Its error is worded to follow the field's name.
func (f *Field) setOptions(options string) error {
	for option := range strings.SplitSeq(options, ",") {
		switch option {
		case "":
			continue
		case "label":
			f.IsLabel = true
		case "group":
			f.IsGroup = true
		case "weight":
			f.IsWeight = true
		case "text":
			f.IsText = true
		default:
			return fmt.Errorf("has the unknown option %q in its tag; want label, group, weight or text", option)
		}
		if f.IsVector {
			return fmt.Errorf("is a list, and so cannot have the option %q", option)
		}
	}
	return nil
}
