package data

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data/internal/encode"
	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/text/cell"
	"github.com/asmop-go/asmop/kernels"
)

// A Pair names the class that is +1 and the class that is −1, by their labels as text. The
// zero value means that there is no pair.
type Pair struct {
	Positive string `json:"positive"`
	Negative string `json:"negative"`
}

// A Part is the rows of one objective.
type Part struct {
	// Name is that of its group and its pair, or else of its set.
	Name string
	// X has at least one row, unless they all lie in other [Peers]' shards.
	X *kernels.Matrix
	// Labels are as in the files, or nil; [Part.Signs] turns them into ±1.
	Labels *Column
	// Weights are positive, or nil if all rows count alike.
	Weights *Column
	// Pair is the pair that chose the rows, or the zero value.
	Pair Pair

	peers   Peers
	threads int // as in Set
	// filled lists the cells of X where a mean replaced a missing number, or is nil if there
	// are none. It is a pointer so that parts stay comparable.
	filled *[]encode.Cell
}

// SplitOptions adjusts [Split]. The zero value keeps every row.
type SplitOptions struct {
	// Pairs make one part for each pair of classes (--pair).
	Pairs []Pair
	// Limit, if positive, keeps only the first Limit rows of each part (--limit).
	Limit int
	// MinRows pools the groups that have fewer rows into one, [Other], which comes last
	// (--min-rows). Pool, if not nil, also pools the groups for which it returns true.
	MinRows int
	Pool    func(group string) bool
	// Lenient leaves out rows without a label or a group. It also leaves out parts without
	// a row, which are otherwise an error. It is meant for test data.
	Lenient bool
}

// Split divides sets into parts, one for each objective. It leaves out rows of weight 0.
//
// Without groups or pairs, each set becomes one part. Otherwise the sets are pooled, and there
// is a part for each group in sorted order, and within a group for each pair.
//
// A part shares its sets' matrices if its rows come from a single set, or from mapped sets.
// Otherwise its rows are copied.
func Split(sets []*Set, opts SplitOptions) ([]Part, error) {
	if err := checkSets(sets); err != nil {
		return nil, err
	}
	pairs, err := resolvePairs(sets, opts)
	if err != nil {
		return nil, err
	}
	groups, err := groupRows(sets, opts)
	if err != nil {
		return nil, err
	}
	var parts []Part
	for _, group := range groups {
		for i := range max(1, len(pairs)) {
			part := Part{Name: group.name, peers: sets[0].peers, threads: sets[0].threads}
			rows := group.rows
			if len(pairs) > 0 {
				part.Pair = pairs[i]
				part.Name = strings.TrimSpace(group.name + " " + part.Pair.Positive + ":" + part.Pair.Negative)
				rows = rows.withLabel(sets, part.Pair.matcher)
			} else if opts.Lenient {
				rows = rows.withLabel(sets, anyLabel)
			}
			rows, empty, err := rows.withPositiveWeight(sets).first(opts.Limit, part.peers)
			if err != nil {
				return nil, err
			}
			if empty && opts.Lenient {
				continue
			}
			if empty {
				return nil, fmt.Errorf("%s: the objective %q is empty: no row belongs to it", sets[0].Name, part.Name)
			}
			if err := part.setRows(sets, rows); err != nil {
				return nil, err
			}
			parts = append(parts, part)
		}
	}
	return parts, nil
}

// checkSets refuses a list that is empty, or in which a set or its matrix is nil.
func checkSets(sets []*Set) error {
	if len(sets) == 0 {
		return errors.New("there is no data")
	}
	for i, set := range sets {
		switch {
		case set == nil:
			return fmt.Errorf("set %d is nil", i+1)
		case set.X == nil:
			return fmt.Errorf("set %d has no matrix", i+1)
		}
	}
	return nil
}

// resolvePairs returns opts.Pairs, after checking that each names two different classes of
// the labels. Under opts.Lenient they are not checked, since test data may lack a class.
func resolvePairs(sets []*Set, opts SplitOptions) ([]Pair, error) {
	if len(opts.Pairs) == 0 || opts.Lenient {
		return opts.Pairs, nil
	}
	columns := make([]*Column, len(sets))
	for i, set := range sets {
		if set.Labels == nil {
			return nil, fmt.Errorf("%s: --pair needs labels; name them with --label or --labels", set.Name)
		}
		columns[i] = set.Labels
	}
	classes, err := distinctClasses(columns, sets[0].peers, sets[0].threads)
	if err != nil {
		return nil, err
	}
	known := func(class string) bool { return cell.FindClass(classes, class) >= 0 }
	pairs := make([]Pair, len(opts.Pairs))
	for i, pair := range opts.Pairs {
		// A class may itself hold a colon, so that --pair A:B was split at the wrong one. Look
		// for a colon that has a known class on both sides.
		text := pair.Positive + ":" + pair.Negative
		for at := 0; at < len(text) && (!known(pair.Positive) || !known(pair.Negative)); at++ {
			if text[at] == ':' && known(text[:at]) && known(text[at+1:]) {
				pair = Pair{Positive: text[:at], Negative: text[at+1:]}
			}
		}
		for _, class := range []string{pair.Positive, pair.Negative} {
			if !known(class) {
				return nil, fmt.Errorf("%s: --pair names the class %q, but the labels are %s", sets[0].Name, class, cell.List(classes))
			}
		}
		if cell.FindClass(classes, pair.Positive) == cell.FindClass(classes, pair.Negative) {
			return nil, fmt.Errorf("--pair %s names one class twice", text)
		}
		pairs[i] = pair
	}
	return pairs, nil
}

// setRows sets the part's matrix, labels and weights to the selected rows of the sets.
// The part has labels only if every set that gives it rows has. Its matrix keeps the
// selection's lists, which must not change afterwards.
func (p *Part) setRows(sets []*Set, sel selection) (err error) {
	var pieces []*kernels.Matrix
	var labels, weights columnBuilder
	var filled []encode.Cell
	labelled := true
	weighted := slices.ContainsFunc(sets, func(s *Set) bool { return s.Weights != nil })
	rowsSoFar := 0
	for s, rows := range sel {
		if len(rows) == 0 {
			continue
		}
		set := sets[s]
		piece, err := (*matrix.Matrix)(set.X).Adopt(rows)
		if err != nil {
			return err
		}
		pieces = append(pieces, (*kernels.Matrix)(piece))
		filled = append(filled, cellsInRows(set.filled, rows, rowsSoFar)...)
		rowsSoFar += len(rows)
		if set.Weights != nil {
			weights.add(set.Weights, rows, p.threads)
		} else if weighted {
			weights.Values = append(weights.Values, slices.Repeat([]float64{1}, len(rows))...)
		}
		labelled = labelled && set.Labels != nil
		if labelled {
			labels.add(set.Labels, rows, p.threads)
		}
	}
	if len(pieces) == 0 {
		// A part without rows still needs a matrix of the right width.
		none, _ := sets[0].X.Select(nil) // it fails only for a row that is out of range
		pieces = append(pieces, none)
		labelled = sets[0].Labels != nil
	}
	if labelled {
		p.Labels = &labels.Column
	}
	if weighted {
		p.Weights = &weights.Column
	}
	if filled != nil {
		p.filled = &filled
	}
	p.X, err = kernels.Stack(pieces...)
	return err
}
