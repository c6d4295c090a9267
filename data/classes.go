package data

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// Classes returns the two classes of the parts' labels.
//
// positive names the class that is +1 (--positive). If it is empty, the larger of two
// classes is positive, compared as numbers or else as text. With more than two classes,
// positive is required, and the negative class is [Other], which stands for all the rest.
// If the labels hold a single class, one side of the pair is empty.
func Classes(parts []Part, positive string) (Pair, error) {
	classes, err := AllClasses(parts)
	if err != nil {
		return Pair{}, err
	}
	if len(classes) == 0 {
		return Pair{}, errors.New("there are no labels")
	}
	if positive == "" {
		return defaultPair(classes)
	}
	at := cell.FindClass(classes, positive)
	if at < 0 {
		return Pair{}, fmt.Errorf("--positive is %q, but the labels are %s", positive, cell.List(classes))
	}
	switch len(classes) {
	case 1:
		return Pair{Positive: classes[at]}, nil
	case 2:
		return Pair{Positive: classes[at], Negative: classes[1-at]}, nil
	}
	// If the labels hold both "yes" and "yes.", one of them would silently count as negative.
	if slices.ContainsFunc(classes, func(class string) bool { return cell.DifferByStop(class, classes[at]) }) {
		return Pair{}, fmt.Errorf("the labels spell %q both with a full stop and without: %s; give it one spelling",
			positive, cell.List(classes))
	}
	return Pair{Positive: classes[at], Negative: Other}, nil
}

// defaultPair chooses the positive class when the user has named none. classes is sorted,
// and not empty.
func defaultPair(classes []string) (Pair, error) {
	switch {
	case len(classes) > 2:
		return Pair{}, fmt.Errorf("a two-class loss needs two label values, but there are %d: %s; "+
			"--loss softmax fits them all, %s one against the rest, %s one against another, and --loss least-squares fits numbers",
			len(classes), cell.List(classes), cell.Flag("--positive", classes[0]), cell.Flag("--pair", classes[0]+":"+classes[1]))
	case len(classes) == 2:
		return Pair{Positive: classes[1], Negative: classes[0]}, nil
	case slices.Contains([]string{"-1", "0", "no", "false"}, classes[0]):
		return Pair{Negative: classes[0]}, nil
	}
	return Pair{Positive: classes[0]}, nil
}

// AllClasses returns the classes of the parts' labels, sorted as numbers or else as text.
func AllClasses(parts []Part) ([]string, error) {
	if len(parts) == 0 {
		return nil, errors.New("there is no data")
	}
	columns := make([]*Column, len(parts))
	for i, part := range parts {
		if part.Labels == nil {
			return nil, errNoLabels(part.Name)
		}
		columns[i] = part.Labels
	}
	return distinctClasses(columns, parts[0].peers, parts[0].threads)
}

func errNoLabels(name string) error {
	return fmt.Errorf("%s has no labels; name their column with --label, or their file with --labels", name)
}

// Signs returns the part's labels as +1 and −1. If the part has a Pair of its own, that is
// used in place of classes. A label of neither class is an error, unless the negative class
// is [Other].
func (p Part) Signs(classes Pair) ([]float64, error) {
	if p.Labels == nil {
		return nil, errNoLabels(p.Name)
	}
	classes = cmp.Or(p.Pair, classes)
	positive, negative := p.Labels.matcher(classes.Positive), p.Labels.matcher(classes.Negative)
	return p.recode(func(v float64) (float64, error) {
		switch {
		case positive(v):
			return 1, nil
		case negative(v), classes.Negative == Other && !math.IsNaN(v):
			return -1, nil
		}
		return 0, fmt.Errorf("%s: the label %q is neither %q nor %q", p.Name, p.Labels.text(v), classes.Positive, classes.Negative)
	})
}

// Codes returns, for each row, the index of its label in classes. A label that is not among
// them is an error.
func (p Part) Codes(classes []string) ([]float64, error) {
	return p.recode(func(v float64) (float64, error) {
		if k := cell.FindClass(classes, p.Labels.text(v)); k >= 0 {
			return float64(k), nil
		}
		return 0, fmt.Errorf("%s: the label %q is none of %s", p.Name, p.Labels.text(v), cell.List(classes))
	})
}

// recode returns the part's labels as translate maps them. See [table.Recode] for its calls.
func (p Part) recode(translate func(v float64) (float64, error)) ([]float64, error) {
	if p.Labels == nil {
		return nil, errNoLabels(p.Name)
	}
	recoded := vec.Large[float64](len(p.Labels.Values))
	err := table.Recode(recoded, p.Labels.Values, p.threads, translate)
	if err != nil {
		return nil, err
	}
	return recoded, nil
}

// Numbers returns the part's labels, which must be numbers.
func (p Part) Numbers() ([]float64, error) {
	if p.Labels != nil && p.Labels.Levels == nil {
		return p.Labels.Values, nil
	}
	return p.recode(func(v float64) (float64, error) {
		if number, ok := cell.AsNumber(p.Labels.text(v)); ok {
			return number, nil
		}
		return 0, fmt.Errorf("%s: a regression needs numbers, but a label is %q; for least squares, --positive turns two classes into ±1", p.Name, p.Labels.text(v))
	})
}

// matcher returns a function that reports whether an element of c.Values is the given class.
func (c *Column) matcher(class string) func(v float64) bool {
	if c.Levels == nil {
		number, ok := cell.AsNumber(class)
		return func(v float64) bool { return ok && v == number }
	}
	matches := make([]bool, len(c.Levels))
	for i, level := range c.Levels {
		matches[i] = c.className(level) == c.className(class)
	}
	return func(v float64) bool { return !math.IsNaN(v) && matches[int(v)] }
}

// distinctClasses returns the sorted classes that occur in the columns, on any of the peers.
func distinctClasses(columns []*Column, group Peers, threads int) ([]string, error) {
	classes := map[string]bool{}
	for _, c := range columns {
		for _, v := range table.Distinct(c.Values, threads) {
			if !math.IsNaN(v) {
				classes[c.className(c.text(v))] = true
			}
		}
	}
	return poolValues(group, slices.Collect(maps.Keys(classes)))
}
