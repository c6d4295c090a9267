package jsonl

import "github.com/asmop-go/asmop/internal/cell"

// An arrayLifter takes arrays of plain numbers out of JSON text and converts them
// itself, since both JSON parsers are slow on numbers. It leaves [0] in the place
// of each, and is the sink that puts them back.
type arrayLifter struct {
	jsonSink
	rest    []byte
	numbers []float64
	starts  []int // of each array in numbers, and the end of the last
	next    int   // the array to put back
}

// lift fills rest, and reports whether every array holds only plain numbers. The
// text ends in "\n".
func (l *arrayLifter) lift(text []byte) bool {
	l.rest, l.numbers, l.starts = l.rest[:0], l.numbers[:0], append(l.starts[:0], 0)
	from, quoted := 0, false
	for at := 0; at < len(text); at++ {
		switch b := text[at]; {
		case b == '\\':
			at++
		case b == '"':
			quoted = !quoted
		case b == '[' && !quoted:
			l.rest = append(append(l.rest, text[from:at]...), "[0"...)
			if at = l.scanArray(text, at); at < 0 {
				return false
			}
			from, l.starts = at, append(l.starts, len(l.numbers))
		}
	}
	l.rest = append(l.rest, text[from:]...)
	return true
}

// scanArray returns the offset of the bracket that closes the one at an offset, or −1.
func (l *arrayLifter) scanArray(text []byte, at int) int {
	for {
		at = skipSpaces(text, at+1)
		v, n := cell.ScanNumber(text[at:], '.')
		if n == 0 || !jsonAllows(text[at:]) || isLongInteger(text[at:at+n], v) {
			return -1
		}
		l.numbers = append(l.numbers, v)
		if at = skipSpaces(text, at+n); text[at] == ']' {
			return at
		} else if text[at] != ',' {
			return -1
		}
	}
}

func skipSpaces(text []byte, at int) int {
	for text[at] == ' ' {
		at++
	}
	return at
}

// jsonAllows rules out the numbers that only scanNumber takes: +1, .5, 1. and 01.
func jsonAllows(number []byte) bool {
	start := 0
	if number[0] == '-' {
		start = 1
	}
	end := start
	for number[end]-'0' < 10 {
		end++
	}
	return (end == start+1 || end > start && number[start] != '0') && (number[end] != '.' || number[end+1]-'0' < 10)
}

// into returns a sink that gives another the text as it was before lift.
func (l *arrayLifter) into(sink jsonSink) jsonSink {
	l.jsonSink, l.next = sink, 0
	return l
}

func (l *arrayLifter) value(key []byte, index int, v jsonValue) error {
	if index == 0 {
		return l.jsonSink.value(key, 0, v)
	}
	l.next++
	for i, number := range l.numbers[l.starts[l.next-1]:l.starts[l.next]] {
		if err := l.jsonSink.value(key, i+1, jsonValue{number: number, isNumber: true}); err != nil {
			return err
		}
	}
	return nil
}
