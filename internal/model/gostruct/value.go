package gostruct

import (
	"math"
	"reflect"
	"strconv"
	"time"
	"unsafe"

	"github.com/asmop-go/asmop/internal/text/cell"
)

// Values are read through their offsets, since package reflect would move a struct to the heap to
// give its times.

// A path leads from one address to another: it adds its first offset, and then for each further
// one follows a pointer and adds that offset.
type path []uintptr

// from returns where the path leads from an address, or nil if it meets a nil pointer.
func (p path) from(at unsafe.Pointer) unsafe.Pointer {
	at = unsafe.Add(at, p[0])
	for _, offset := range p[1:] {
		at = *(*unsafe.Pointer)(at)
		if at == nil {
			return nil
		}
		at = unsafe.Add(at, offset)
	}
	return at
}

// A sliceHeader is how a slice of any type begins.
type sliceHeader struct {
	data   unsafe.Pointer
	length int
}

// Length returns the number of a vector's elements in the struct at an address. present is false for
// a nil slice or pointer.
func (f *Field) Length(row unsafe.Pointer) (n int, present bool) {
	at := f.path.from(row)
	if at == nil || !f.IsSlice {
		return f.ArrayLength, at != nil
	}
	slice := (*sliceHeader)(at)
	return slice.length, slice.data != nil
}

// Value returns the field's value in the struct at an address. element, from 0, is for a vector. One
// that the vector lacks is a gap.
func (f *Field) Value(row unsafe.Pointer, element int) Value {
	at := f.path.from(row)
	if at == nil || !f.IsVector {
		return Value{field: f, at: at}
	}
	length := f.ArrayLength
	if f.IsSlice {
		slice := (*sliceHeader)(at)
		at, length = slice.data, slice.length
	}
	if element >= length {
		return Value{field: f}
	}
	return Value{field: f, at: f.elementPath.from(unsafe.Add(at, uintptr(element)*f.stride))}
}

// A Value is one cell of a struct.
type Value struct {
	field *Field
	at    unsafe.Pointer // nil for a gap
}

// String returns the value if it is a string.
func (v Value) String() (text string, ok bool) {
	if v.at == nil || v.field.Kind != cell.Text {
		return "", false
	}
	return *(*string)(v.at), true
}

// Number returns the number that a value of its kind stands for. It is NaN for a gap, for the zero
// time, and for a string.
func (v Value) Number() float64 {
	if v.at == nil {
		return math.NaN()
	}
	switch k := v.field.storage; {
	case k == reflect.Float64:
		return *(*float64)(v.at)
	case k == reflect.Float32:
		return float64(*(*float32)(v.at))
	case k == reflect.Int64 && v.field.Kind == cell.Duration:
		return cell.Days(0, v.signed())
	case isSigned(k):
		return float64(v.signed())
	case isUnsigned(k), k == reflect.Bool:
		return float64(v.unsigned())
	case k == reflect.Struct && !(*time.Time)(v.at).IsZero():
		t := (*time.Time)(v.at)
		return cell.Days(t.Unix(), int64(t.Nanosecond()))
	}
	return math.NaN()
}

func isSigned(k reflect.Kind) bool { return reflect.Int <= k && k <= reflect.Int64 }

func isUnsigned(k reflect.Kind) bool { return reflect.Uint <= k && k <= reflect.Uint64 }

func (v Value) signed() int64 {
	switch v.field.storage {
	case reflect.Int:
		return int64(*(*int)(v.at))
	case reflect.Int8:
		return int64(*(*int8)(v.at))
	case reflect.Int16:
		return int64(*(*int16)(v.at))
	case reflect.Int32:
		return int64(*(*int32)(v.at))
	default:
		return *(*int64)(v.at)
	}
}

// unsigned also takes a bool, which is a byte of 0 or 1.
func (v Value) unsigned() uint64 {
	switch v.field.storage {
	case reflect.Uint:
		return uint64(*(*uint)(v.at))
	case reflect.Uint8, reflect.Bool:
		return uint64(*(*uint8)(v.at))
	case reflect.Uint16:
		return uint64(*(*uint16)(v.at))
	case reflect.Uint32:
		return uint64(*(*uint32)(v.at))
	default:
		return *(*uint64)(v.at)
	}
}

// UsualText is as many bytes as [Value.AppendText] appends for any value but a string.
const UsualText = 48

// AppendText appends the value as a CSV file would have it. A gap is empty.
func (v Value) AppendText(text []byte) []byte {
	if own, ok := v.String(); ok {
		return append(text, own...)
	}
	switch number := v.Number(); {
	case math.IsNaN(number):
		return text
	case v.field.Kind == cell.Boolean:
		return strconv.AppendBool(text, number == 1)
	case v.field.Kind == cell.Time:
		t := (*time.Time)(v.at)
		return appendTime(text, time.Unix(t.Unix(), int64(t.Nanosecond())).UTC())
	case v.field.Kind == cell.Duration:
		return appendDuration(text, time.Duration(v.signed()))
	case isSigned(v.field.storage):
		return strconv.AppendInt(text, v.signed(), 10)
	case isUnsigned(v.field.storage):
		return strconv.AppendUint(text, v.unsigned(), 10)
	case v.field.storage == reflect.Float32: // so that 0.1 is not 0.10000000149011612
		return strconv.AppendFloat(text, number, 'g', -1, 32)
	default:
		return cell.AppendNumber(text, number)
	}
}

// appendTime appends a time in UTC. Midnight gives only the date.
func appendTime(text []byte, t time.Time) []byte {
	if t.Unix()%cell.SecondsInDay == 0 && t.Nanosecond() == 0 {
		return t.AppendFormat(text, time.DateOnly)
	}
	return t.AppendFormat(text, time.RFC3339Nano)
}

// appendDuration appends a duration as a clock shows it, such as 36:00:00 or -00:00:01.5.
func appendDuration(text []byte, d time.Duration) []byte {
	if d < 0 {
		text = append(text, '-')
	}
	const twoDigits = 10
	hours := int64(d.Abs() / time.Hour)
	if hours < twoDigits {
		text = append(text, '0')
	}
	text = strconv.AppendInt(text, hours, 10)
	return time.Time{}.Add(d.Abs()%time.Hour).AppendFormat(text, ":04:05.999999999")
}
