package cell

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
	"unsafe"
)

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22}

// ScanNumber reads a plain decimal number from the start of text and returns its
// length, or 0 if there is none or it is too large. It rounds correctly.
func ScanNumber(text []byte, decimal byte) (v float64, length int) {
	var mantissa uint64
	var i, exponent int
	if len(text) == 0 {
		return 0, 0
	}
	negative := 0
	if text[0] == '-' {
		negative = 1
	}
	if i = negative; text[0] == '+' {
		i++
	}
	start := i
	for ; i < len(text) && text[i]-'0' < 10; i++ {
		mantissa = 10*mantissa + uint64(text[i]-'0')
	}
	digits := i - start
	if i < len(text) && text[i] == decimal {
		i++
		for start = i; i+8 <= len(text); i += 8 {
			eight, ok := eightDigits(binary.LittleEndian.Uint64(text[i:]))
			if !ok {
				break
			}
			mantissa = 1e8*mantissa + eight
		}
		for ; i < len(text) && text[i]-'0' < 10; i++ {
			mantissa = 10*mantissa + uint64(text[i]-'0')
		}
		digits, exponent = digits+i-start, start-i
	}
	if digits == 0 {
		return 0, 0
	}
	if i < len(text) && text[i]|0x20 == 'e' {
		power, n := scanExponent(text[i+1:])
		exponent, i = exponent+power, i+n
	}
	// Two exact numbers give a correctly rounded product or quotient.
	switch {
	case digits > 19 && digits-leadingZeros(text[:i]) > 19:
		return parseSlowly(text[:i], decimal)
	case mantissa > 1<<53 || exponent < -22 || exponent > 22:
		if exponent >= 0 || -exponent >= len(powersOfFive) || mantissa == 0 {
			return parseSlowly(text[:i], decimal)
		}
		v = divideByPowerOfTen(mantissa, -exponent)
	case exponent < 0:
		v = float64(int64(mantissa)) / powersOfTen[-exponent]
	default:
		v = float64(int64(mantissa)) * powersOfTen[exponent]
	}
	// Signs are as good as random, so a branch on them would be mispredicted.
	return math.Float64frombits(math.Float64bits(v) | uint64(negative)<<63), i
}

// ShortNumber converts the first n of the eight characters in w, if they are digits
// with at most a minus sign and a decimal mark. It has no branch on their number.
func ShortNumber(w uint64, n int, decimal byte) (v float64, ok bool) {
	const ones = 0x0101010101010101
	var negative uint64
	if byte(w) == '-' {
		negative = 1
	}
	n -= int(negative)
	w = (w ^ '0'*ones) >> (8 * negative & 63) << (uint(64-8*n) & 63) // digits, with zeros before them
	scale := 1.0
	if others := ((w + 0x76*ones) | w) & (0x80 * ones); others != 0 {
		mark := uint(bits.TrailingZeros64(others)) & 56
		if others&(others-1) != 0 || byte(w>>mark) != decimal^'0' {
			return 0, false
		}
		before := uint64(1)<<mark - 1
		w, scale, n = w&before<<8|w&(^before<<8), powersOfTen[7-mark/8], n-1
	}
	return math.Float64frombits(math.Float64bits(float64(int64(joinDigits(w)))/scale) | negative<<63), n > 0
}

// eightDigits converts eight characters at once, if all are digits.
func eightDigits(w uint64) (uint64, bool) {
	const ones = 0x0101010101010101
	if ((w+0x46*ones)|(w-'0'*ones))&(0x80*ones) != 0 {
		return 0, false
	}
	return joinDigits(w & (0x0f * ones)), true
}

// joinDigits returns the number whose digits are the bytes of w, the first lowest.
func joinDigits(w uint64) uint64 {
	w = w * (10<<8 + 1) >> 8
	w = (w & 0x00ff00ff00ff00ff) * (100<<16 + 1) >> 16
	return (w & 0x0000ffff0000ffff) * (10000<<32 + 1) >> 32
}

// leadingZeros counts the zeros before a number's first other digit or exponent.
func leadingZeros(number []byte) (zeros int) {
	for _, b := range number {
		if b > '0' {
			break
		} else if b == '0' {
			zeros++
		}
	}
	return zeros
}

// powersOfFive are all that fit 63 bits.
var powersOfFive = func() (powers [28]uint64) {
	powers[0] = 1
	for k := 1; k < len(powers); k++ {
		powers[k] = 5 * powers[k-1]
	}
	return powers
}()

// divideByPowerOfTen returns m/10ᵏ, correctly rounded, for m > 0. It divides by 5ᵏ
// to 62 bits or more, and lets the last bit stand for any remainder.
func divideByPowerOfTen(m uint64, k int) float64 {
	up, down := bits.LeadingZeros64(m), bits.LeadingZeros64(powersOfFive[k])
	m <<= up
	quotient, remainder := bits.Div64(m>>2, m<<62, powersOfFive[k]<<down)
	scale := math.Float64frombits(uint64(1023+down-up-62-k) << 52)
	return float64(int64(quotient|min(remainder, 1))) * scale
}

// scanExponent reads what follows an 'e'. The length includes that letter.
func scanExponent(text []byte) (power, length int) {
	i := 0
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		i++
	}
	start := i
	for ; i < len(text) && text[i]-'0' < 10; i++ {
		power = min(10*power+int(text[i]-'0'), 1e6)
	}
	switch {
	case i == start:
		return 0, 0
	case text[0] == '-':
		return -power, i + 1
	}
	return power, i + 1
}

func parseSlowly(number []byte, decimal byte) (v float64, length int) {
	if decimal != '.' {
		number = bytes.Replace(number, []byte{decimal}, []byte{'.'}, 1)
	}
	v, err := strconv.ParseFloat(unsafe.String(&number[0], len(number)), 64)
	if err != nil {
		return 0, 0
	}
	return v, len(number)
}

// ParseNumber reports whether all of text is a plain number.
func ParseNumber(text []byte, decimal byte) (float64, bool) {
	v, n := ScanNumber(text, decimal)
	return v, n > 0 && n == len(text)
}

// AsNumber parses a finite decimal number.
func AsNumber(text string) (float64, bool) {
	return ParseNumber(unsafe.Slice(unsafe.StringData(text), len(text)), '.') // which only reads
}

// FormatNumber gives every number one spelling.
func FormatNumber(v float64) string {
	if size := math.Abs(v); size == 0 || size >= 1e-6 && size < 1e21 {
		return strconv.FormatFloat(v+0, 'f', -1, 64) // −0 + 0 is 0
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
