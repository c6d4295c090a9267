// Package features names a model's features without keeping a string for each, since a
// sparse file of a few lines can have millions that are only numbered.
package features

import (
	"iter"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/asmop-go/asmop/internal/model/jsonfill"
)

// Names is a list of names. Either they are stored, or they are consecutive numbers from
// which a few are left out.
type Names struct {
	listed []string // nil if the names are numbers
	count  int
	first  int   // where the numbers start
	gaps   []int // the numbers that are left out, sorted
}

// Listed returns the given names.
func Listed(names []string) Names { return Names{listed: names, count: len(names)} }

// Numbered returns the width numbers from first on, without the excluded ones. An excluded
// name that is not among those numbers is ignored.
func Numbered(first, width int, excluded ...string) Names {
	var gaps []int
	for _, name := range excluded {
		if number, err := strconv.Atoi(name); err == nil && number >= first && number-first < width {
			gaps = append(gaps, number)
		}
	}
	slices.Sort(gaps)
	gaps = slices.Compact(gaps)
	return Names{first: first, count: max(0, width) - len(gaps), gaps: gaps}
}

// Len returns the number of names.
func (n Names) Len() int { return n.count }

// number returns name j of a list of numbers.
func (n Names) number(j int) int {
	// Gap k has gaps[k] − first − k names before it, so it follows name j if that exceeds j.
	gapsBefore := sort.Search(len(n.gaps), func(k int) bool { return n.gaps[k]-k > n.first+j })
	return n.first + j + gapsBefore
}

// Numbers yields the names as numbers. They must not be listed.
func (n Names) Numbers() iter.Seq[int] {
	return func(yield func(int) bool) {
		gaps := n.gaps
		for number := n.first; number < n.first+n.count+len(n.gaps); number++ {
			if len(gaps) > 0 && gaps[0] == number {
				gaps = gaps[1:]
			} else if !yield(number) {
				return
			}
		}
	}
}

// At returns name j.
func (n Names) At(j int) string {
	if n.listed != nil {
		return n.listed[j]
	}
	return strconv.Itoa(n.number(j))
}

// Pick returns the names at the given positions.
func (n Names) Pick(positions []int) Names {
	picked := make([]string, len(positions))
	for k, j := range positions {
		picked[k] = n.At(j)
	}
	return Listed(picked)
}

// AppendJSON appends name j to text as a JSON string.
func (n Names) AppendJSON(text []byte, j int) []byte {
	if n.listed != nil {
		return jsonfill.AppendString(text, n.listed[j])
	}
	text = append(text, '"')
	text = strconv.AppendInt(text, int64(n.number(j)), 10)
	return append(text, '"')
}

// Strings returns every name.
func (n Names) Strings() []string {
	if n.listed != nil {
		return n.listed
	}
	names := make([]string, n.count)
	for j := range names {
		names[j] = n.At(j)
	}
	return names
}

// Finder returns a function that gives the index of a name. For a name that occurs several
// times, it gives the last.
func (n Names) Finder() func(name string) (j int, ok bool) {
	if n.listed == nil {
		return n.findNumber
	}
	indices := make(map[string]int, n.count)
	for j, name := range n.listed {
		indices[name] = j
	}
	return func(name string) (int, bool) {
		j, ok := indices[name]
		return j, ok
	}
}

// findNumber is the Finder of a list of numbers.
func (n Names) findNumber(name string) (j int, ok bool) {
	// Atoi also takes +1 and 01, which are other names, and it allocates its errors.
	if name == "" || name[0] == '0' && name != "0" || strings.Trim(name, "0123456789") != "" {
		return 0, false
	}
	number, err := strconv.Atoi(name)
	if err != nil {
		return 0, false
	}
	return n.FindNumber(number)
}

// FindNumber returns the index of a number. The names must not be listed.
func (n Names) FindNumber(number int) (j int, ok bool) {
	gapsBefore, isGap := slices.BinarySearch(n.gaps, number)
	j = number - n.first - gapsBefore
	return j, !isGap && j >= 0 && j < n.count
}

// Stored returns the names that were given to [Listed], or nil if they are numbers.
func (n Names) Stored() []string { return n.listed }

// Index returns the first index of a name, or −1.
func (n Names) Index(name string) int {
	if n.listed != nil {
		return slices.Index(n.listed, name)
	}
	if j, ok := n.findNumber(name); ok {
		return j
	}
	return -1
}
