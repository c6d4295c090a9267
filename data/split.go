package data

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data/internal/encode"
	"github.com/asmop-go/asmop/internal/cell"
	"github.com/asmop-go/asmop/internal/peers"
	"github.com/asmop-go/asmop/kernels"
)

// A Pair tells the class +1 from the class −1, by their labels as text. The zero
// value is no pair.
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

	peers  Peers
	filled *[]encode.Cell // with means; nil if none is
}

// SplitOptions adjusts [Split]. The zero value keeps every row.
type SplitOptions struct {
	// Pairs make one part for each pair of classes (--pair).
	Pairs []Pair
	// Limit, if positive, keeps the first rows of each part (--limit).
	Limit int
	// MinRows pools the groups that have fewer rows into one, [Other], which comes last
	// (--min-rows). Pool, if not nil, chooses more by their names.
	MinRows int
	Pool    func(group string) bool
	// Lenient leaves out rows without a label or a group, and then parts without a row,
	// which are otherwise an error. That suits test data.
	Lenient bool
}

// Split divides sets into objectives, and leaves out rows of weight 0. Each set is one, unless there are groups
// or pairs: then the sets are pooled, and there is one for each group in sorted
// order, and within it for each pair. A part shares the matrix of a single set, or
// of mapped ones; other pooled rows are copied.
func Split(sets []*Set, opts SplitOptions) ([]Part, error) {
	if len(sets) == 0 {
		return nil, errors.New("there is no data")
	}
	var err error
	if opts.Pairs, err = findPairs(sets, opts); err != nil {
		return nil, err
	}
	groups, err := groupRows(sets, opts)
	if err != nil {
		return nil, err
	}
	var parts []Part
	for _, group := range groups {
		for i := range max(1, len(opts.Pairs)) {
			part, rows := Part{Name: group.name, peers: sets[0].peers}, group.rows
			if len(opts.Pairs) > 0 {
				part.Pair = opts.Pairs[i]
				part.Name = strings.TrimSpace(group.name + " " + part.Pair.Positive + ":" + part.Pair.Negative)
				rows = rows.where(sets, part.Pair.matcher)
			} else if opts.Lenient {
				rows = rows.where(sets, anyLabel)
			}
			switch rows, empty, err := rows.weighty(sets).first(opts.Limit, part.peers); {
			case err != nil:
				return nil, err
			case empty && !opts.Lenient:
				return nil, fmt.Errorf("%s: the objective %q is empty: no row belongs to it", sets[0].Name, part.Name)
			case !empty:
				if err := part.gather(sets, rows); err != nil {
					return nil, err
				}
				parts = append(parts, part)
			}
		}
	}
	return parts, nil
}

// findPairs checks the pairs against the labels, which also tell where to part one that has several colons.
func findPairs(sets []*Set, opts SplitOptions) ([]Pair, error) {
	if len(opts.Pairs) == 0 || opts.Lenient {
		return opts.Pairs, nil
	}
	columns := make([]*Column, len(sets))
	for i, set := range sets {
		if columns[i] = set.Labels; set.Labels == nil {
			return nil, fmt.Errorf("%s: --pair needs labels; name them with --label or --labels", set.Name)
		}
	}
	classes, err := distinctClasses(columns, sets[0].peers)
	if err != nil {
		return nil, err
	}
	known := func(class string) bool { return slices.Contains(classes, cell.ClassName(class)) }
	pairs := slices.Clone(opts.Pairs)
	for i := range pairs {
		pair, text := &pairs[i], pairs[i].Positive+":"+pairs[i].Negative
		for at := 0; at < len(text) && (!known(pair.Positive) || !known(pair.Negative)); at++ {
			if text[at] == ':' && known(text[:at]) && known(text[at+1:]) {
				*pair = Pair{text[:at], text[at+1:]}
			}
		}
		if cell.ClassName(pair.Positive) == cell.ClassName(pair.Negative) {
			return nil, fmt.Errorf("--pair %s names one class twice", text)
		}
		for _, class := range []string{pair.Positive, pair.Negative} {
			if !known(class) {
				return nil, fmt.Errorf("%s: --pair names the class %q, but the labels are %s", sets[0].Name, class, cell.List(classes))
			}
		}
	}
	return pairs, nil
}

// where keeps the rows whose label passes the test that is made for its column.
func (sel selection) where(sets []*Set, test func(labels *Column) func(v float64) bool) selection {
	kept := make(selection, len(sel))
	for s, rows := range sel {
		if labels := sets[s].Labels; labels != nil {
			passes := test(labels)
			for _, i := range rows {
				if passes(labels.Values[i]) {
					kept[s] = append(kept[s], i)
				}
			}
		}
	}
	return kept
}

// weighty keeps the rows whose weight is positive.
func (sel selection) weighty(sets []*Set) selection {
	kept := slices.Clone(sel)
	for s, set := range sets {
		if set.Weights != nil {
			kept[s] = slices.DeleteFunc(slices.Clone(sel[s]), func(i int) bool { return !(set.Weights.Values[i] > 0) })
		}
	}
	return kept
}

func (p Pair) matcher(labels *Column) func(v float64) bool {
	positive, negative := labels.matcher(p.Positive), labels.matcher(p.Negative)
	return func(v float64) bool { return positive(v) || negative(v) }
}

func anyLabel(*Column) func(v float64) bool { return func(v float64) bool { return !math.IsNaN(v) } }

// first keeps the rows that are within a positive limit, counting through each set's
// shards by rank. It reports whether no process has a row.
func (sel selection) first(limit int, group Peers) (kept selection, empty bool, err error) {
	sizes := make([]int, len(sel))
	for s, rows := range sel {
		sizes[s] = len(rows)
	}
	all, err := peers.Gather(group, sizes)
	kept, seen := slices.Clone(sel), 0
	for s, rows := range sel {
		for rank, sizes := range all {
			if rank == peers.Rank(group) && limit > 0 {
				kept[s] = rows[:min(len(rows), max(0, limit-seen))]
			}
			seen += sizes[s]
		}
	}
	return kept, seen == 0, err
}

// gather sets the part's matrix and labels to the selected rows.
func (p *Part) gather(sets []*Set, sel selection) (err error) {
	var pieces []*kernels.Matrix
	var labels, weights columnBuilder
	var filled []encode.Cell
	labelled, weighted, count := true, slices.ContainsFunc(sets, func(s *Set) bool { return s.Weights != nil }), 0
	for s, rows := range sel {
		if len(rows) == 0 {
			continue
		}
		piece, err := sets[s].X.Select(rows)
		if err != nil {
			return err
		}
		filled = append(filled, filledAmong(sets[s].filled, rows, count)...)
		pieces, count = append(pieces, piece), count+len(rows)
		if sets[s].Weights != nil {
			weights.add(sets[s].Weights, rows)
		} else if weighted {
			weights.Values = append(weights.Values, slices.Repeat([]float64{1}, len(rows))...)
		}
		if labelled = labelled && sets[s].Labels != nil; labelled {
			labels.add(sets[s].Labels, rows)
		}
	}
	if len(pieces) == 0 {
		none, _ := sets[0].X.Select(nil) // no row can be out of range
		pieces, labelled = append(pieces, none), sets[0].Labels != nil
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
