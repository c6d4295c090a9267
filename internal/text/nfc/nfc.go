// Package nfc puts text into Unicode's composed form, NFC, so that the two ways to write a letter
// such as ö compare equal. It stands in for golang.org/x/text/unicode/norm, which package score must
// not import, and its tests hold it to that package.
//
// The method is that of Unicode's Annex 15: take each character apart, sort the accents of each
// letter by their combining classes, and join again what can be joined.
package nfc

import (
	"cmp"
	"slices"
	"unicode/utf8"
)

const (
	// firstAccent is the first character that can keep a text from being composed.
	firstAccent = '\u0300'
	// mostAccents is the longest run of accents that is sorted. After so many, Unicode's stream-safe
	// format inserts a joiner, which starts a new run.
	mostAccents = 30
	joiner      = '\u034f'
)

// A span is the characters from first to last, which are accents of one combining class. Class 0
// stands for characters that are no accents, but join the one before them or never stay as they are.
type span struct {
	first, last rune
	class       uint8
}

// A decomposition is a character, and the characters that it is made of.
type decomposition struct {
	whole rune
	parts string
}

// A composition is two characters, and the one that they join to.
type composition struct{ first, second, whole rune }

// lookUp returns a character's combining class, and whether it may keep a text from being composed.
func lookUp(r rune) (class uint8, unsettled bool) {
	if r < firstAccent {
		return 0, false
	}
	i, _ := slices.BinarySearchFunc(spans[:], r, func(s span, r rune) int { return cmp.Compare(s.last, r) })
	if i == len(spans) || r < spans[i].first {
		return 0, false
	}
	return spans[i].class, true
}

// IsSettled reports whether text is certain to be composed already. Most text is.
func IsSettled(text string) bool {
	for _, r := range text {
		if r < firstAccent {
			continue
		}
		if _, unsettled := lookUp(r); unsettled {
			return false
		}
	}
	return true
}

// Append appends the composed form of text to dst. Bytes that are not UTF-8 stay as they are.
func Append(dst []byte, text string) []byte {
	var c cluster
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError {
			dst = append(c.flush(dst), text[:size]...)
		} else {
			dst = c.addParts(dst, r)
		}
		text = text[size:]
	}
	return c.flush(dst)
}

// A cluster is a letter and the accents that have followed it so far, sorted by class. At the start
// of a text, it may lack the letter.
type cluster struct {
	characters [1 + mostAccents]rune
	classes    [1 + mostAccents]uint8
	length     int
	accents    int
}

// addParts adds the characters that r is made of, and appends to dst the clusters that they end.
func (c *cluster) addParts(dst []byte, r rune) []byte {
	i, found := slices.BinarySearchFunc(decompositions[:], r, func(d decomposition, r rune) int { return cmp.Compare(d.whole, r) })
	if !found { // Hangul's syllables stay whole, since they would only be joined again
		return c.add(dst, r)
	}
	for _, part := range decompositions[i].parts {
		dst = c.add(dst, part)
	}
	return dst
}

// add is addParts for a character that has no parts.
func (c *cluster) add(dst []byte, r rune) []byte {
	class, _ := lookUp(r)
	if class == 0 {
		return c.addLetter(dst, r)
	}
	if c.accents == mostAccents {
		dst = c.addLetter(dst, joiner)
	}
	at := c.length
	for ; at > 0 && c.classes[at-1] > class; at-- {
		c.characters[at], c.classes[at] = c.characters[at-1], c.classes[at-1]
	}
	c.characters[at], c.classes[at] = r, class
	c.length++
	c.accents++
	return dst
}

// addLetter starts a new cluster. In a few scripts its letter is joined with the one before.
func (c *cluster) addLetter(dst []byte, r rune) []byte {
	c.joinAccents()
	if c.length == 1 {
		if whole, ok := join(c.characters[0], r); ok {
			r = whole
			c.length = 0
		}
	}
	dst = c.emit(dst)
	c.characters[0], c.classes[0] = r, 0
	c.length = 1
	return dst
}

// joinAccents joins to the letter each accent that no remaining accent of its class comes before.
func (c *cluster) joinAccents() {
	kept := min(1, c.length)
	for i := 1; i < c.length; i++ {
		whole, ok := join(c.characters[0], c.characters[i])
		if ok && c.classes[kept-1] < c.classes[i] {
			c.characters[0] = whole
			continue
		}
		c.characters[kept], c.classes[kept] = c.characters[i], c.classes[i]
		kept++
	}
	c.length = kept
}

// flush appends the cluster's composed form to dst, and empties it.
func (c *cluster) flush(dst []byte) []byte {
	c.joinAccents()
	return c.emit(dst)
}

// emit appends the cluster to dst as it is, and empties it.
func (c *cluster) emit(dst []byte) []byte {
	for _, r := range c.characters[:c.length] {
		dst = utf8.AppendRune(dst, r)
	}
	c.length = 0
	c.accents = 0
	return dst
}

// Hangul's syllables are numbered by their leading consonant, their vowel and their trailing
// consonant, so they need no table. The trailing consonant 0 stands for none.
const (
	firstSyllable                   = 0xac00
	firstLeading, leadingConsonants = 0x1100, 19
	firstVowel, vowels              = 0x1161, 21
	noTrailing, trailingConsonants  = 0x11a7, 28
	syllables                       = leadingConsonants * vowels * trailingConsonants
)

// join returns the character that two make together, if there is one.
func join(first, second rune) (whole rune, ok bool) {
	leading, syllable := first-firstLeading, first-firstSyllable
	vowel, trailing := second-firstVowel, second-noTrailing
	switch {
	case second < firstAccent:
		return 0, false
	case 0 <= leading && leading < leadingConsonants && 0 <= vowel && vowel < vowels:
		return firstSyllable + (leading*vowels+vowel)*trailingConsonants, true
	case 0 <= syllable && syllable < syllables && 0 < trailing && trailing < trailingConsonants:
		return first + trailing, syllable%trailingConsonants == 0
	}
	i, found := slices.BinarySearchFunc(compositions[:], composition{first: first, second: second}, compareParts)
	if !found {
		return 0, false
	}
	return compositions[i].whole, true
}

func compareParts(a, b composition) int {
	return cmp.Or(cmp.Compare(a.first, b.first), cmp.Compare(a.second, b.second))
}
