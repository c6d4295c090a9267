package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
)

// The optima are dual lower bounds computed in numpy, within 1e-8 relative.
func TestTablesReachTheirKnownOptima(t *testing.T) {
	for _, c := range []struct {
		file, flags string
		rows        []int
		features    int
		optimum     float64
	}{
		{"heart_scale", "--group 2", []int{87, 183}, 12, 0.381046620594},
		{"german.numer", "--group 24", []int{370, 630}, 23, 0.494261744499},
		{"a1a", "--group 72", []int{1093, 512}, 118, 0.367291701710},
		{"adult.csv.gz", "--label classification --group sex", []int{10771, 21790}, 106, 0.387500871633},
		{"adult.csv.gz", "--label classification --group race", []int{311, 1039, 3124, 271, 27816}, 103, 0.345320762152},
		{"adult.csv.gz", "--label hours-per-week --group relationship --loss least-squares", []int{13193, 8305, 981, 5068, 3446, 1568}, 103, 67.0691744823},
	} {
		t.Run(c.file+" "+c.flags, func(t *testing.T) {
			f := runFit(t, append(strings.Fields(c.flags), check.Path(t, "ASMOP_TESTDATA", c.file))...)
			f.reaches(t, c.optimum)
			var rows []int
			for _, o := range f.Objectives {
				rows = append(rows, o.Rows)
			}
			if !slices.Equal(rows, c.rows) || len(f.Coefficients) != c.features {
				t.Errorf("got rows %v and %d features; want %v and %d", rows, len(f.Coefficients), c.rows, c.features)
			}
		})
	}
}
