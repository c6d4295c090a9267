package fit

import (
	"cmp"
	"errors"
	"fmt"
	"hash/fnv"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/fit/internal/ranks"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/text/cell"
)

const (
	defaultFolds = 5
	// ampleRows of a group measure it well enough: its accuracy to about a point, and the
	// difference between two similar models far more closely.
	ampleRows = 2000
	// neverHeldOut is the fold of a row that is always fitted on.
	neverHeldOut = -1
)

// A partition gives each local row of each part a fold.
type partition struct {
	folds  int
	foldOf [][]int32
}

// crossValidation holds out folds of the problem's own rows, one at a time.
func (p *problem) crossValidation(s TuneSettings, sets []*data.Set) (trialData, error) {
	folds := cmp.Or(s.Folds, defaultFolds)
	if rows := rowsIn(p.sizes); rows < folds {
		return trialData{}, fmt.Errorf("%d rows are too few for %d folds; lower --folds, or give --validate", rows, folds)
	}
	strata := p.strata()
	var dealt partition
	var err error
	if s.FoldBy != nil {
		dealt, err = p.dealUnits(s, sets)
	} else {
		dealt, err = p.dealRows(strata, folds, sets[0].Groups != nil || len(s.Pairs) > 0)
	}
	if err != nil {
		return trialData{}, err
	}
	if err := p.keepRareClasses(dealt, strata); err != nil {
		return trialData{}, err
	}
	counts, err := p.countFolds(dealt)
	if err != nil {
		return trialData{}, err
	}

	rows := trialData{folds: dealt.folds, share: 1 - 1/float64(dealt.folds)}
	// One fold of a few people or sites says little of the others, however many rows it has.
	if s.Folds == 0 && s.FoldBy == nil {
		rows.folds = enoughFolds(counts)
	}
	heldOut := 0
	for i, o := range p.template.Objectives {
		rows.groups = append(rows.groups, heldOutGroup{Objective: o, Fitted: i, Rows: sumOf(counts[i][:rows.folds])})
		heldOut += rows.groups[i].Rows
	}
	if heldOut == 0 {
		return trialData{}, errors.New("every class has too few rows to hold any out; give --validate")
	}
	rows.divide = func(fold int) (*problem, []data.Part, error) {
		train, test, err := data.HoldOut(p.parts, func(part, row int) bool { return int(dealt.foldOf[part][row]) == fold })
		if err != nil {
			return nil, nil, err
		}
		q, err := p.onRows(train)
		return q, test, err
	}
	if s.FoldBy == nil {
		err = p.warnOfRepeatedRows()
	}
	return rows, err
}

// countFolds returns the number of rows in each part and fold of the whole data.
func (p *problem) countFolds(dealt partition) ([][]int, error) {
	local := make([]int, len(p.parts)*dealt.folds)
	for i, folds := range dealt.foldOf {
		for _, fold := range folds {
			if fold != neverHeldOut {
				local[i*dealt.folds+int(fold)]++
			}
		}
	}
	counts, err := ranks.SumEach(p.whole, local, ranks.AddCount)
	return slices.Collect(slices.Chunk(counts, dealt.folds)), err
}

// enoughFolds returns how many folds it takes to give ample rows to every group that can be measured.
func enoughFolds(counts [][]int) int {
	all := len(counts[0])
	needed := 0
	for _, byFold := range counts {
		if sumOf(byFold) < measurableRows {
			continue
		}
		needed = max(needed, 1)
		for needed < all && sumOf(byFold[:needed]) < ampleRows {
			needed++
		}
	}
	return cmp.Or(needed, all)
}

func sumOf(counts []int) (sum int) {
	for _, count := range counts {
		sum += count
	}
	return sum
}

// strata hold the class of each local row of each part. Where labels are numbers, all rows have the class "".
type strata struct {
	classes []string
	classOf [][]int32 // indices into classes
}

func (p *problem) strata() strata {
	s := strata{classes: []string{""}, classOf: make([][]int32, len(p.parts))}
	indexOf := map[string]int32{}
	for i, part := range p.parts {
		rows, _ := part.X.Dims()
		s.classOf[i] = make([]int32, rows)
		if !p.template.Objectives[i].Signed && p.template.PerClass == nil {
			continue
		}
		known := map[float64]int32{} // by the label as this part stores it
		for row := range rows {
			label := part.Labels.Values[row]
			index, ok := known[label]
			if !ok {
				class := p.classOf(part.Labels.Text(row))
				if indexOf[class] == 0 {
					indexOf[class] = int32(len(s.classes))
					s.classes = append(s.classes, class)
				}
				index = indexOf[class]
				known[label] = index
			}
			s.classOf[i][row] = index
		}
	}
	return s
}

// classOf returns the class that a label is fitted as.
func (p *problem) classOf(label string) string {
	class, fitted := cell.ClassName(label), p.template.Classes
	if s := p.template.Schema; s != nil && s.TextLabels {
		class = cell.TextClassName(label)
	}
	if fitted.Negative == data.Other && class != fitted.Positive {
		return data.Other
	}
	return class
}

// dealRows deals each run of the rows of one group and class out to the folds, in a random order.
// That depends neither on how the whole data is stored, nor on which of the pairs a row is seen in.
// divided says that the parts are groups or pairs. Otherwise their names are those of files, which must not matter.
func (p *problem) dealRows(s strata, folds int, divided bool) (partition, error) {
	counts := make([]map[string]int, len(p.parts))
	for i, classes := range s.classOf {
		rows := make([]int, len(s.classes))
		for _, class := range classes {
			rows[class]++
		}
		counts[i] = map[string]int{}
		for class, count := range rows {
			if count > 0 {
				counts[i][s.classes[class]] = count
			}
		}
	}
	before, err := p.whole.RowsBefore(counts)
	if err != nil {
		return partition{}, err
	}
	dealt := partition{folds: folds, foldOf: make([][]int32, len(p.parts))}
	for i, part := range p.parts {
		group := fmt.Sprint(p.sizes[i].Rows)
		if divided {
			group = strings.TrimSuffix(part.Name, part.Pair.Positive+":"+part.Pair.Negative)
		}
		dealers := make([]*dealer, len(s.classes))
		dealt.foldOf[i] = make([]int32, len(s.classOf[i]))
		for row, class := range s.classOf[i] {
			if name := s.classes[class]; dealers[class] == nil {
				dealers[class] = &dealer{rng: p.randomFor(fmt.Sprintf("%q %q", group, name)), folds: folds}
				for range before[i][name] {
					dealers[class].next()
				}
			}
			dealt.foldOf[i][row] = dealers[class].next()
		}
	}
	return dealt, nil
}

// randomFor returns random numbers that depend on the seed and a name alone.
func (p *problem) randomFor(name string) *rand.Rand {
	hash := fnv.New64()
	fmt.Fprint(hash, name)
	return rand.New(rand.NewPCG(p.settings.Seed, hash.Sum64()))
}

// A dealer hands out every fold once before it repeats one.
type dealer struct {
	rng   *rand.Rand
	folds int
	left  []int
}

func (d *dealer) next() int32 {
	if len(d.left) == 0 {
		d.left = d.rng.Perm(d.folds)
	}
	fold := d.left[0]
	d.left = d.left[1:]
	return int32(fold)
}

// dealUnits keeps the rows of each unit together. A unit is a value of TuneSettings.FoldBy. From the
// largest to the smallest, each goes to the fold that has the fewest rows so far.
func (p *problem) dealUnits(s TuneSettings, sets []*data.Set) (partition, error) {
	unitOf, err := p.unitsOfRows(s.FoldBy, sets)
	if err != nil {
		return partition{}, err
	}
	sizes := map[string]int{}
	for _, units := range unitOf {
		for _, unit := range units {
			sizes[unit]++
		}
	}
	sizes, err = p.whole.SumByName(sizes)
	if err != nil {
		return partition{}, err
	}
	dealt := partition{folds: cmp.Or(s.Folds, min(defaultFolds, max(2, len(sizes))))}
	if len(sizes) < dealt.folds {
		return partition{}, fmt.Errorf("--fold-by has %d different values, too few for %d folds", len(sizes), dealt.folds)
	}
	units := slices.Sorted(maps.Keys(sizes))
	p.randomFor("units").Shuffle(len(units), func(a, b int) { units[a], units[b] = units[b], units[a] })
	slices.SortStableFunc(units, func(a, b string) int { return sizes[b] - sizes[a] })
	foldOf := make(map[string]int32, len(units))
	filled := make([]int, dealt.folds)
	for _, unit := range units {
		fold := slices.Index(filled, slices.Min(filled))
		foldOf[unit] = int32(fold)
		filled[fold] += sizes[unit]
	}
	for _, units := range unitOf {
		folds := make([]int32, len(units))
		for row, unit := range units {
			folds[row] = foldOf[unit]
		}
		dealt.foldOf = append(dealt.foldOf, folds)
	}
	return dealt, nil
}

// unitsOfRows returns the unit of each local row of each part.
func (p *problem) unitsOfRows(columns []*data.Column, sets []*data.Set) ([][]string, error) {
	if len(columns) != len(sets) {
		return nil, settingsErrorf("FoldBy has %d columns for %d sets", len(columns), len(sets))
	}
	var units []string // of the rows of all sets
	for k, set := range sets {
		rows, _ := set.X.Dims()
		if columns[k] == nil || len(columns[k].Values) != rows {
			return nil, settingsErrorf("FoldBy needs a value for each of the %d rows of %s", rows, nameOf(set, k))
		}
		for row := range rows {
			unit := columns[k].Text(row)
			if math.IsNaN(columns[k].Values[row]) || unit == "" {
				if set.Kept != nil {
					row = set.Kept[row]
				}
				return nil, fmt.Errorf("%s: row %d has no value in the column of --fold-by", nameOf(set, k), row+1)
			}
			units = append(units, unit)
		}
	}
	rowsOfParts, err := sourceRows(sets, p.settings.forSplit())
	unitOf := make([][]string, len(rowsOfParts))
	for i, rows := range rowsOfParts {
		unitOf[i] = vec.Map(rows, func(row int) string { return units[row] })
	}
	return unitOf, err
}

// keepRareClasses never holds out the rows of a class that lies in a single fold, since a model
// that has not seen the class cannot be measured on it.
func (p *problem) keepRareClasses(dealt partition, s strata) error {
	type presence struct {
		Class string
		Fold  int32
	}
	var local []presence
	seen := make([]bool, len(s.classes)*dealt.folds)
	for i, classes := range s.classOf {
		for row, class := range classes {
			fold := dealt.foldOf[i][row]
			if at := int(class)*dealt.folds + int(fold); !seen[at] && class > 0 {
				seen[at] = true
				local = append(local, presence{Class: s.classes[class], Fold: fold})
			}
		}
	}
	all, err := ranks.Concatenate(p.whole, local)
	if err != nil {
		return err
	}
	onlyFold := map[string]int32{}
	spread := map[string]bool{}
	for _, found := range all {
		fold, ok := onlyFold[found.Class]
		spread[found.Class] = spread[found.Class] || ok && fold != found.Fold
		onlyFold[found.Class] = found.Fold
	}
	maps.DeleteFunc(onlyFold, func(class string, _ int32) bool { return spread[class] })
	if len(onlyFold) == 0 {
		return nil
	}
	for i, classes := range s.classOf {
		for row, class := range classes {
			if _, isRare := onlyFold[s.classes[class]]; isRare {
				dealt.foldOf[i][row] = neverHeldOut
			}
		}
	}
	p.settings.warnf("some classes have too few rows to hold any out, so they are fitted but not measured: %s",
		cell.List(slices.Sorted(maps.Keys(onlyFold))))
	return nil
}
