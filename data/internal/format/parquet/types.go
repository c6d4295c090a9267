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
	"github.com/asmop-go/asmop/internal/text/cell"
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
	duration // a count of some unit
	interval // months, days and milliseconds
	null     // the type of a column without any value
)

// A valueType says how to turn a column's values into numbers or text.
type valueType struct {
	format.Element // its Size is 0 if the values differ in length
	physical       meta.Type
	meaning        meaning
	scale          int           // a decimal's number of digits after the point
	unit           time.Duration // the unit that a time, a timestamp or a duration counts
	// inDays says that times and durations become days. Otherwise a duration is its stored count.
	inDays bool
}

// The widest decimal type in use is Arrow's decimal256.
const (
	maxDecimalBytes = 32
	maxDecimalScale = 76
)

// physicalTypes describes each storage type, as it is read if no annotation says otherwise.
var physicalTypes = map[meta.Type]struct {
	kind    byte // as in format.Element, or 0 if it is not a number
	size    int  // in bytes, or 0 if the type does not fix it
	meaning meaning
}{
	meta.Boolean:           {kind: 'u', size: 1, meaning: boolean},
	meta.Int32:             {kind: 'i', size: 4, meaning: plainNumber},
	meta.Int64:             {kind: 'i', size: 8, meaning: plainNumber},
	meta.Int96:             {size: 12, meaning: timestamp},
	meta.Float:             {kind: 'f', size: 4, meaning: plainNumber},
	meta.Double:            {kind: 'f', size: 8, meaning: plainNumber},
	meta.ByteArray:         {meaning: opaque},
	meta.FixedLenByteArray: {meaning: opaque},
}

// typeOf combines a leaf's storage type with its annotations. The meaning is unknown if they
// contradict each other.
func typeOf(e *meta.SchemaElement) valueType {
	p := physicalTypes[e.Type.V]
	t := valueType{
		Element:  format.Element{Kind: p.kind, Size: p.size, Order: binary.LittleEndian},
		physical: e.Type.V,
		meaning:  p.meaning,
	}
	if t.physical == meta.FixedLenByteArray {
		t.Size = int(e.TypeLength.V)
	}
	if e.ConvertedType.Valid {
		t.applyConverted(e)
	}
	t.applyLogical(e.LogicalType.Value)
	isTime := t.meaning == date || t.meaning == timeOfDay || t.meaning == timestamp
	badTime := isTime && t.Kind != 'i' && t.physical != meta.Int96
	badScale := t.scale < 0 || t.scale > maxDecimalScale
	badLength := t.physical == meta.FixedLenByteArray && t.Size <= 0
	badInterval := t.meaning == interval && (t.physical != meta.FixedLenByteArray || t.Size != intervalBytes)
	if badTime || badScale || badLength || badInterval {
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
	case deprecated.Interval:
		t.meaning = interval
	case deprecated.Bson:
		t.meaning = unknown
	}
}

// applyLogical reads the annotations of newer writers, which override the older kind.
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
			t.meaning = plainNumber
			t.Kind = 'f'
		}
	case *meta.NullType:
		if t.meaning == plainNumber {
			t.meaning = null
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

// isNumber reports whether the stored values can be used as numbers as they are.
func (t *valueType) isNumber() bool {
	return t.meaning == plainNumber || t.meaning == decimal || t.meaning == duration || t.meaning == null
}

// numbers converts the first len(dst) values of a column that is not read as text.
func (t *valueType) numbers(dst []float64, v values) {
	if t.inDays {
		for i := range dst {
			dst[i] = cell.Days(t.span(v.at(i)))
		}
		return
	}
	if t.meaning != decimal {
		t.Decode(dst, v.data)
		return
	}
	// A float64 holds integers below 2⁵³ and powers of ten up to 10²² exactly, so their quotient is
	// rounded correctly. Other decimals go through text.
	const exactInteger, exactPower = 1 << 53, 22
	power := math.Pow10(t.scale)
	for i := range dst {
		if n, ok := t.integer(v.at(i)); ok && n > -exactInteger && n < exactInteger && t.scale <= exactPower {
			dst[i] = float64(n) / power
		} else {
			dst[i], _ = strconv.ParseFloat(string(t.appendDecimal(nil, v.at(i))), 64)
		}
	}
}

// integer returns a stored integer, or false if it does not fit an int64. A byte array holds it in
// big-endian two's complement.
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
		case n<<8>>8 == n: // there is room for another byte
			n = n<<8 | int64(b)
		default:
			return 0, false
		}
	}
	return n, true
}

// appendDecimal appends a decimal with all its digits. An overlong one becomes "Inf", which a
// column of numbers refuses.
func (t *valueType) appendDecimal(dst, value []byte) []byte {
	if len(value) > maxDecimalBytes {
		return append(dst, "Inf"...)
	}
	small, ok := t.integer(value)
	n := big.NewInt(small)
	if !ok {
		n.SetBytes(value)
		if int8(value[0]) < 0 { // negative, in two's complement
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(value))))
		}
	}
	power := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(t.scale)), nil)
	return append(dst, new(big.Rat).SetFrac(n, power).FloatString(t.scale)...)
}

// appendText appends a value as a CSV file would spell it. Integers keep all their digits.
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
	case interval:
		return t.appendPeriod(dst, value)
	case duration:
		if t.inDays {
			return t.appendPeriod(dst, value)
		}
	case date:
		return t.instant(value).AppendFormat(dst, time.DateOnly)
	case timeOfDay:
		return t.instant(value).AppendFormat(dst, clockLayout)
	case timestamp:
		return t.instant(value).AppendFormat(dst, time.DateOnly+" "+clockLayout)
	}
	return t.AppendText(dst, value)
}
