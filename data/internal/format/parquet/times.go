package parquet

import (
	"encoding/binary"
	"fmt"
	"time"

	meta "github.com/parquet-go/parquet-go/format"

	"github.com/asmop-go/asmop/internal/text/cell"
)

const (
	// unixJulianDay is the Julian day of 1 January 1970.
	unixJulianDay = 2_440_588
	clockLayout   = "15:04:05.999999999"
	// An interval is three unsigned numbers of four bytes: months, days and milliseconds.
	intervalBytes = 12
	// daysInMonth is the length that SQL gives a month when it compares intervals.
	daysInMonth = 30
)

// isTemporal reports whether the values are times or durations.
func (t *valueType) isTemporal() bool {
	return t.meaning == date || t.meaning == timeOfDay || t.meaning == timestamp || t.meaning == duration || t.meaning == interval
}

// span returns the length of a duration, or how long after 1970 began a time is.
func (t *valueType) span(value []byte) (seconds, nanoseconds int64) {
	word := func(n int) int64 { return int64(binary.LittleEndian.Uint32(value[4*n:])) }
	switch {
	case t.meaning == interval:
		const perSecond = int64(time.Second / time.Millisecond)
		days := word(0)*daysInMonth + word(1)
		return days*cell.SecondsInDay + word(2)/perSecond, word(2) % perSecond * int64(time.Millisecond)
	case t.physical == meta.Int96: // the nanoseconds since midnight in eight bytes, and then the Julian day
		return (word(2) - unixJulianDay) * cell.SecondsInDay, int64(binary.LittleEndian.Uint64(value))
	}
	n, _ := t.integer(value)
	if t.meaning == date {
		return n * cell.SecondsInDay, 0
	}
	perSecond := int64(time.Second / t.unit)
	return n / perSecond, n % perSecond * int64(t.unit)
}

// instant converts a date, a time of day or a timestamp.
func (t *valueType) instant(value []byte) time.Time { return time.Unix(t.span(value)).UTC() }

// appendPeriod appends a duration as ISO 8601 writes it, such as P1DT90.5S.
func (t *valueType) appendPeriod(dst, value []byte) []byte {
	seconds, nanoseconds := t.span(value)
	if seconds < 0 || nanoseconds < 0 {
		dst = append(dst, '-')
		seconds, nanoseconds = -seconds, -nanoseconds
	}
	dst = fmt.Appendf(dst, "P%dDT%d", seconds/cell.SecondsInDay, seconds%cell.SecondsInDay)
	dst = time.Unix(0, nanoseconds).AppendFormat(dst, ".999999999")
	return append(dst, 'S')
}
