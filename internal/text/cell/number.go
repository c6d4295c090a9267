package cell

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
	"unsafe"
)

const (
	// maxDigits is the most decimal digits that always fit in a uint64.
	maxDigits = 19
	// maxExactPower is the exponent of the largest power of ten that a float64 holds exactly.
	maxExactPower = 22
	// ones has a 1 in each of its eight bytes, so c*ones repeats the byte c.
	ones = 0x0101010101010101
)

var powersOfTen = [maxExactPower + 1]float64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
	1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

var wholePowersOfTen = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}

// ScanNumber reads a plain number, such as -1.5e3, from the start of text, with decimal as
// the decimal mark. It returns the correctly rounded value and the number of bytes read.
// The length is 0 if there is no number, or if it is too large for a float64.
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
	i = negative
	if text[0] == '+' {
		i++
	}
	start := i
	for ; i < len(text) && text[i]-'0' < 10; i++ {
		mantissa = 10*mantissa + uint64(text[i]-'0')
	}
	digits := i - start
	if i < len(text) && text[i] == decimal {
		i++
		start = i
		for n := 8; n == 8 && i+8 <= len(text); i += n {
			var part uint64
			part, n = LeadingDigits(binary.LittleEndian.Uint64(text[i:]))
			mantissa = wholePowersOfTen[n]*mantissa + part
		}
		for ; i < len(text) && text[i]-'0' < 10; i++ {
			mantissa = 10*mantissa + uint64(text[i]-'0')
		}
		digits += i - start
		exponent = start - i
	}
	if digits == 0 {
		return 0, 0
	}
	if i < len(text) && text[i]|0x20 == 'e' { // e or E
		power, n := scanExponent(text[i+1:])
		exponent += power
		i += n
	}
	// The number is mantissa × 10^exponent. In the last two cases both factors are exact as
	// float64, so one multiplication or division rounds correctly.
	switch {
	case digits > maxDigits && digits-leadingZeros(text[:i]) > maxDigits: // mantissa may have overflowed
		return parseSlowly(text[:i], decimal)
	case mantissa > ExactBelow || exponent < -maxExactPower || exponent > maxExactPower:
		if exponent >= 0 || -exponent >= len(powersOfFive) || mantissa == 0 {
			return parseSlowly(text[:i], decimal)
		}
		v = divideByPowerOfTen(mantissa, -exponent)
	case exponent < 0:
		v = float64(int64(mantissa)) / powersOfTen[-exponent]
	default:
		v = float64(int64(mantissa)) * powersOfTen[exponent]
	}
	// The sign bit is set without a branch, which a column of mixed signs would mispredict.
	return math.Float64frombits(math.Float64bits(v) | uint64(negative)<<63), i
}

// LeadingDigits converts the digits at the start of the eight characters in w, whose lowest byte
// is the first. It returns their value and their number, and has no branch on that.
func LeadingDigits(w uint64) (value uint64, n int) {
	w ^= '0' * ones
	// Adding 0x76 sets the top bit of each byte that is above 9.
	n = bits.TrailingZeros64(((w+0x76*ones)|w)&(0x80*ones)) >> 3
	return joinDigits(w << uint(64-8*n)), n
}

// joinDigits returns the number whose eight decimal digits are the bytes of w, with the
// leading digit in the lowest byte. It joins neighbours into pairs, then fours, then all eight.
func joinDigits(w uint64) uint64 {
	w = w * (10<<8 + 1) >> 8
	w = (w & 0x00ff00ff00ff00ff) * (100<<16 + 1) >> 16
	return (w & 0x0000ffff0000ffff) * (10000<<32 + 1) >> 32
}

// leadingZeros counts the zeros in a number before its first non-zero digit, or its exponent.
func leadingZeros(number []byte) (zeros int) {
	for _, b := range number {
		if b > '0' {
			break
		}
		if b == '0' {
			zeros++
		}
	}
	return zeros
}

// powersOfFive are the powers of five that fit in 63 bits.
var powersOfFive = func() (powers [28]uint64) {
	powers[0] = 1
	for k := 1; k < len(powers); k++ {
		powers[k] = 5 * powers[k-1]
	}
	return powers
}()

// divideByPowerOfTen returns m/10ᵏ, correctly rounded, for m > 0. Since 10ᵏ = 5ᵏ2ᵏ, it
// divides by 5ᵏ in integers, to 62 bits or more, and multiplies by an exact power of two.
// The quotient's lowest bit is set if there is a remainder, so that its one rounding is right.
func divideByPowerOfTen(m uint64, k int) float64 {
	dividendShift := bits.LeadingZeros64(m)
	divisorShift := bits.LeadingZeros64(powersOfFive[k])
	m <<= dividendShift
	quotient, remainder := bits.Div64(m>>2, m<<62, powersOfFive[k]<<divisorShift)
	scale := math.Float64frombits(uint64(1023+divisorShift-dividendShift-62-k) << 52) // 1023 is the exponent's bias
	return float64(int64(quotient|min(remainder, 1))) * scale
}

// scanExponent reads what follows an 'e'. The length includes that letter, and is 0 if no
// digits follow.
func scanExponent(text []byte) (power, length int) {
	const maxPower = 1e6 // far beyond any float64, and keeps power from overflowing
	i := 0
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		i++
	}
	start := i
	for ; i < len(text) && text[i]-'0' < 10; i++ {
		power = min(10*power+int(text[i]-'0'), maxPower)
	}
	switch {
	case i == start:
		return 0, 0
	case text[0] == '-':
		return -power, i + 1
	}
	return power, i + 1
}

// parseSlowly leaves to strconv the numbers that ScanNumber cannot round correctly itself.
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

// ParseNumber is ScanNumber for a whole cell: it fails unless all of text is the number.
func ParseNumber(text []byte, decimal byte) (float64, bool) {
	v, n := ScanNumber(text, decimal)
	return v, n > 0 && n == len(text)
}

// AsNumber is ParseNumber for a string, with a point as the decimal mark.
func AsNumber(text string) (float64, bool) { return parseString(text, '.') }

func parseString(text string, decimal byte) (float64, bool) {
	return ParseNumber(unsafe.Slice(unsafe.StringData(text), len(text)), decimal) // ParseNumber never writes to its text
}

// FormatNumber returns the shortest text that reads back as v, so equal numbers get equal
// texts. Only very small and very large numbers have an exponent.
func FormatNumber(v float64) string {
	const longest = 32
	return string(AppendNumber(make([]byte, 0, longest), v))
}

// AppendNumber appends what [FormatNumber] returns.
func AppendNumber(text []byte, v float64) []byte {
	if size := math.Abs(v); size == 0 || size >= 1e-6 && size < 1e21 {
		return strconv.AppendFloat(text, v+0, 'f', -1, 64) // adding 0 turns −0 into 0
	}
	return strconv.AppendFloat(text, v, 'g', -1, 64)
}
