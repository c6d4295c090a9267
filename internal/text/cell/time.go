package cell

import (
	"strings"
	"time"
)

// This file reads times and durations. Both become days.

const (
	secondsInMinute = 60
	secondsInHour   = 60 * secondsInMinute
	// SecondsInDay is the length of every day: leap seconds are not counted.
	SecondsInDay = 24 * secondsInHour
	// mostFieldDigits keeps any sum of a duration's fields far from overflowing.
	mostFieldDigits = 9
)

// Days converts seconds and nanoseconds, of any signs, to days. Equal spans give the same bits
// however they are divided between the two, so that a value does not depend on its file's unit.
func Days(seconds, nanoseconds int64) float64 {
	const second = int64(time.Second)
	seconds += nanoseconds / second
	nanoseconds %= second
	switch {
	case seconds > 0 && nanoseconds < 0:
		seconds--
		nanoseconds += second
	case seconds < 0 && nanoseconds > 0:
		seconds++
		nanoseconds -= second
	}
	rest := seconds%SecondsInDay*second + nanoseconds
	return float64(seconds/SecondsInDay) + float64(rest)/float64(SecondsInDay*second)
}

// ParseTime returns the days since 1970 began of a date with its year first, such as 2024-05-31
// or 2024/5/31. A time of day may follow, after T or a blank, and then a zone. Without one, the
// time is taken to be in UTC.
func ParseTime(text string) (days float64, ok bool) {
	s := scanner{rest: text}
	year := s.number(4, 4)
	separator := "-"
	if strings.HasPrefix(s.rest, "/") {
		separator = "/"
	}
	s.expect(separator)
	month := s.number(1, 2)
	s.expect(separator)
	day := s.number(1, 2)
	if s.failed {
		return 0, false
	}
	midnight := time.Date(int(year), time.Month(month), int(day), 0, 0, 0, 0, time.UTC)
	if int64(midnight.Month()) != month { // time.Date turns 30 February into March
		return 0, false
	}
	var seconds, nanoseconds int64
	if s.accept("T") || s.accept(" ") {
		seconds, nanoseconds = s.clock(2)
		s.require(seconds <= SecondsInDay)
		seconds -= s.zone()
	}
	return Days(midnight.Unix()+seconds, nanoseconds), s.atEnd()
}

// ParseDuration returns the days of a duration as ISO 8601 writes it (P1DT12H), as a clock does
// (36:00:00), or as Python and SQL do (1 day, 12:00:00). A time of day is the duration since
// midnight. Months and years are refused, since their lengths vary.
func ParseDuration(text string) (days float64, ok bool) {
	s := scanner{rest: text}
	sign := s.sign()
	var seconds, nanoseconds int64
	switch {
	case s.accept("P"):
		seconds, nanoseconds = s.period()
	case strings.Contains(s.rest, " day"):
		// The days and the clock each have their own sign: -1 days +23:00:00 is an hour ago.
		whole := sign * s.number(1, mostFieldDigits) * SecondsInDay
		s.expect(" day")
		s.accept("s")
		if s.accept(", ") || s.accept(" ") {
			sign = s.sign()
			seconds, nanoseconds = s.clock(mostFieldDigits)
		}
		return Days(whole+sign*seconds, sign*nanoseconds), s.atEnd()
	default:
		// Two fields could also be minutes and seconds, or a ratio, unless they are a time of day.
		hasSeconds := strings.Count(s.rest, ":") == 2
		seconds, nanoseconds = s.clock(mostFieldDigits)
		s.require(hasSeconds || len(text) == len("18:30") && sign > 0 && seconds < SecondsInDay)
	}
	return Days(sign*seconds, sign*nanoseconds), s.atEnd()
}

// A scanner consumes the fields of a text. Once one is malformed, it stays failed.
type scanner struct {
	rest   string
	failed bool
}

func (s *scanner) atEnd() bool { return !s.failed && s.rest == "" }

func (s *scanner) require(condition bool) { s.failed = s.failed || !condition }

func (s *scanner) expect(prefix string) { s.require(s.accept(prefix)) }

// accept consumes a prefix if it comes next, and reports whether it did.
func (s *scanner) accept(prefix string) (found bool) {
	s.rest, found = strings.CutPrefix(s.rest, prefix)
	return found
}

func (s *scanner) atDigit() bool { return s.rest != "" && s.rest[0]-'0' < 10 }

// number consumes a whole number of fewest to most digits.
func (s *scanner) number(fewest, most int) (n int64) {
	digits := 0
	for ; digits < most && s.atDigit(); digits++ {
		n = 10*n + int64(s.rest[0]-'0')
		s.rest = s.rest[1:]
	}
	s.require(digits >= fewest)
	return n
}

// sign consumes a sign if there is one, and returns 1 or −1.
func (s *scanner) sign() int64 {
	if s.accept("-") {
		return -1
	}
	s.accept("+")
	return 1
}

// fraction consumes the fraction of a second, if there is one.
func (s *scanner) fraction() (nanoseconds int64) {
	if !s.accept(".") && !s.accept(",") {
		return 0
	}
	s.require(s.atDigit())
	for weight := int64(time.Second) / 10; s.atDigit(); weight /= 10 {
		nanoseconds += weight * s.number(1, 1)
	}
	return nanoseconds
}

// clock consumes hours and minutes, and perhaps seconds, such as 18:30 or 6:30:15.25.
func (s *scanner) clock(hourDigits int) (seconds, nanoseconds int64) {
	hours := s.number(1, hourDigits)
	s.expect(":")
	minutes := s.number(2, 2)
	if s.accept(":") {
		seconds = s.number(2, 2)
		nanoseconds = s.fraction()
	}
	s.require(minutes < 60 && seconds <= 60) // a leap second is the 60th
	return hours*secondsInHour + minutes*secondsInMinute + seconds, nanoseconds
}

// zone consumes a zone if there is one, such as Z, UTC, +02, +0200 or +02:00. It returns the
// seconds by which the zone is ahead of UTC.
func (s *scanner) zone() (seconds int64) {
	if s.rest == "" || s.accept("Z") || s.accept(" UTC") {
		return 0
	}
	s.accept(" ")
	s.require(!s.atDigit())
	sign := s.sign()
	hours := s.number(2, 2)
	var minutes int64
	if s.accept(":") || s.atDigit() {
		minutes = s.number(2, 2)
	}
	s.require(hours < 24 && minutes < 60)
	return sign * (hours*secondsInHour + minutes*secondsInMinute)
}

// period consumes what follows the P of an ISO 8601 duration.
func (s *scanner) period() (seconds, nanoseconds int64) {
	const daysInWeek = 7
	afterT := false
	for more := true; more; more = !s.failed && s.rest != "" {
		afterT = afterT || s.accept("T")
		n := s.number(1, mostFieldDigits)
		switch {
		case !afterT && s.accept("W"):
			seconds += n * daysInWeek * SecondsInDay
		case !afterT && s.accept("D"):
			seconds += n * SecondsInDay
		case afterT && s.accept("H"):
			seconds += n * secondsInHour
		case afterT && s.accept("M"):
			seconds += n * secondsInMinute
		default:
			nanoseconds = s.fraction()
			s.require(afterT && s.accept("S"))
			return seconds + n, nanoseconds
		}
	}
	return seconds, 0
}
