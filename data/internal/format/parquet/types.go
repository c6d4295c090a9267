package parquet

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"math"
	"math/big"
	"strconv"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go/deprecated"
	meta "github.com/parquet-go/parquet-go/format"

	"github.com/asmop-go/asmop/data/internal/format"
)

// A meaning is what a column's stored values stand for.
type meaning uint8

const (
	unknown meaning = iota
	plainNumber
	decimal
	boolean
	text
	opaque // bytes, such as a UUID, or text from a writer that does not mark it
	date
	timeOfDay
	timestamp
)

// A valueType says how to turn a column's values into numbers or text.
type valueType struct {
	format.Element // its Size is 0 if the values differ in length
	physical       meta.Type
	meaning        meaning
	scale          int           // of a decimal
	unit           time.Duration // of a time
}

// longestDecimal is the bytes of the widest decimal in use, and largestScale its digits.
const longestDecimal, largestScale = 32, 76

var physicalTypes = map[meta.Type]struct {
	kind    byte
	size    int
	meaning meaning
}{
	meta.Boolean: {'u', 1, boolean}, meta.Int32: {'i', 4, plainNumber}, meta.Int64: {'i', 8, plainNumber}, meta.Int96: {0, 12, timestamp},
	meta.Float: {'f', 4, plainNumber}, meta.Double: {'f', 8, plainNumber}, meta.ByteArray: {0, 0, opaque}, meta.FixedLenByteArray: {0, 0, opaque},
}

func typeOf(e *meta.SchemaElement) valueType {
	p := physicalTypes[e.Type.V]
	t := valueType{Element: format.Element{Kind: p.kind, Size: p.size, Order: binary.LittleEndian}, physical: e.Type.V, meaning: p.meaning}
	if t.physical == meta.FixedLenByteArray {
		t.Size = int(e.TypeLength.V)
	}
	if e.ConvertedType.Valid {
		t.applyConverted(e)
	}
	t.applyLogical(e.LogicalType.Value)
	timed := t.meaning >= date && t.physical != meta.Int96
	if timed && t.Kind != 'i' || t.scale < 0 || t.scale > largestScale || t.physical == meta.FixedLenByteArray && t.Size <= 0 {
		t.meaning = unknown
	}
	return t
}

// applyConverted reads the annotations of older writers.
func (t *valueType) applyConverted(e *meta.SchemaElement) {
	switch e.ConvertedType.V {
	case deprecated.UTF8:
		t.meaning = text
	case deprecated.Decimal:
		t.meaning, t.scale = decimal, int(e.Scale.V)
	case deprecated.Date:
		t.meaning = date
	case deprecated.TimeMillis:
		t.meaning, t.unit = timeOfDay, time.Millisecond
	case deprecated.TimeMicros:
		t.meaning, t.unit = timeOfDay, time.Microsecond
	case deprecated.TimestampMillis:
		t.meaning, t.unit = timestamp, time.Millisecond
	case deprecated.TimestampMicros:
		t.meaning, t.unit = timestamp, time.Microsecond
	case deprecated.Uint8, deprecated.Uint16, deprecated.Uint32, deprecated.Uint64:
		t.Kind = 'u'
	case deprecated.Bson, deprecated.Interval:
		t.meaning = unknown
	}
}

func (t *valueType) applyLogical(logical meta.LogicalTypeValue) {
	switch l := logical.(type) {
	case *meta.StringType:
		t.meaning = text
	case *meta.DecimalType:
		t.meaning, t.scale = decimal, int(l.Scale)
	case *meta.DateType:
		t.meaning = date
	case *meta.TimeType:
		t.meaning, t.unit = timeOfDay, unitOf(l.Unit)
	case *meta.TimestampType:
		t.meaning, t.unit = timestamp, unitOf(l.Unit)
	case *meta.IntType:
		if !l.IsSigned {
			t.Kind = 'u'
		}
	case *meta.Float16Type:
		if t.Size == 2 {
			t.meaning, t.Kind = plainNumber, 'f'
		}
	case *meta.BsonType, *meta.GeometryType, *meta.GeographyType:
		t.meaning = unknown
	}
}

func unitOf(unit meta.TimeUnit) time.Duration {
	switch unit.Value.(type) {
	case *meta.MilliSeconds:
		return time.Millisecond
	case *meta.MicroSeconds:
		return time.Microsecond
	}
	return time.Nanosecond
}

func (t *valueType) isNumber() bool { return t.meaning == plainNumber || t.meaning == decimal }

// numbers converts the first len(dst) values of a column of numbers or booleans.
func (t *valueType) numbers(dst []float64, v values) {
	if t.meaning != decimal {
		t.Decode(dst, v.data)
		return
	}
	const exactInteger, exactPower = 1 << 53, 22 // the quotient of two such is rounded correctly
	power := math.Pow10(t.scale)
	for i := range dst {
		if n, ok := t.integer(v.at(i)); ok && n > -exactInteger && n < exactInteger && t.scale <= exactPower {
			dst[i] = float64(n) / power
		} else {
			dst[i], _ = strconv.ParseFloat(string(t.appendDecimal(nil, v.at(i))), 64)
		}
	}
}

// integer returns a value that fits an int64. Byte arrays are big-endian.
func (t *valueType) integer(value []byte) (n int64, ok bool) {
	switch t.physical {
	case meta.Int32:
		return int64(int32(binary.LittleEndian.Uint32(value))), true
	case meta.Int64:
		return int64(binary.LittleEndian.Uint64(value)), true
	}
	for i, b := range value {
		switch {
		case i == 0:
			n = int64(int8(b))
		case n<<8>>8 == n:
			n = n<<8 | int64(b)
		default:
			return 0, false
		}
	}
	return n, true
}

func (t *valueType) appendDecimal(dst, value []byte) []byte {
	if len(value) > longestDecimal {
		return append(dst, "Inf"...)
	}
	small, ok := t.integer(value)
	n := big.NewInt(small)
	if !ok {
		if n.SetBytes(value); int8(value[0]) < 0 {
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(value))))
		}
	}
	power := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(t.scale)), nil)
	return append(dst, new(big.Rat).SetFrac(n, power).FloatString(t.scale)...)
}

const (
	secondsInDay = 24 * 60 * 60
	// unixJulianDay is 1 January 1970 in the days of a 96-bit timestamp.
	unixJulianDay = 2_440_588
	clockLayout   = "15:04:05.999999999"
)

// appendText appends a value as a CSV file would have it. Integers keep all their digits.
func (t *valueType) appendText(dst, value []byte) []byte {
	switch t.meaning {
	case text:
		return append(dst, value...)
	case opaque:
		if utf8.Valid(value) && !bytes.ContainsFunc(value, unicode.IsControl) {
			return append(dst, value...)
		}
		return hex.AppendEncode(dst, value)
	case boolean:
		return strconv.AppendBool(dst, value[0] != 0)
	case decimal:
		return t.appendDecimal(dst, value)
	case date:
		days, _ := t.integer(value)
		return time.Unix(days*secondsInDay, 0).UTC().AppendFormat(dst, time.DateOnly)
	case timeOfDay:
		return t.instant(value).AppendFormat(dst, clockLayout)
	case timestamp:
		return t.instant(value).AppendFormat(dst, time.DateOnly+" "+clockLayout)
	}
	return t.AppendText(dst, value)
}

func (t *valueType) instant(value []byte) time.Time {
	if t.physical == meta.Int96 {
		days := int64(binary.LittleEndian.Uint32(value[8:])) - unixJulianDay
		return time.Unix(days*secondsInDay, int64(binary.LittleEndian.Uint64(value))).UTC()
	}
	n, _ := t.integer(value)
	perSecond := int64(time.Second / t.unit)
	return time.Unix(n/perSecond, n%perSecond*int64(t.unit)).UTC()
}
