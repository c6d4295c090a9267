package encode

import (
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/asmop-go/asmop/internal/text/cell"
)

// This file finds texts that are different values, although a reader would take them for one.

// fold removes the differences that a reader overlooks: letter case, variant forms of letters
// such as full-width ones, and a final full stop.
func fold(level string) string {
	return strings.TrimSuffix(strings.ToLower(norm.NFKC.String(level)), ".")
}

// difference says how two texts with the same fold differ.
func difference(a, b string) string {
	if strings.EqualFold(a, b) {
		return "letter case"
	}
	return "a full stop or the form of their letters"
}

// findLookalike returns the least of the texts that has the fold of a different one among others,
// and that other.
func findLookalike(texts, others []string) (text, other string, found bool) {
	if len(texts) == 0 {
		return "", "", false
	}
	byFold := make(map[string]string, len(others))
	for _, other := range others {
		byFold[fold(other)] = other
	}
	for _, text := range slices.Sorted(slices.Values(texts)) {
		if other, ok := byFold[fold(text)]; ok && other != text {
			return text, other, true
		}
	}
	return "", "", false
}

// warnOfClasses warns if two of the files' classes look alike.
func warnOfClasses(files []*File) {
	var classes []string
	for _, f := range files {
		if f.Labels == nil {
			continue
		}
		for _, level := range f.Labels.Levels {
			if cell.LookOf(level) == cell.Word {
				classes = append(classes, cell.TextClassName(level))
			}
		}
		if a, b, found := findLookalike(classes, classes); found {
			f.warn("the labels %q and %q differ only in %s, and are two classes", a, b, difference(a, b))
			return
		}
	}
}

// needsTextLabels reports whether the labels are typed as text, and one of them would be another
// class, or missing, in a file without types.
func (f *File) needsTextLabels() bool {
	return f.Labels != nil && f.Labels.Verbatim && slices.ContainsFunc(f.Labels.Levels, func(level string) bool {
		return cell.IsMissing(level) || cell.ClassName(level) != cell.TextClassName(level)
	})
}
