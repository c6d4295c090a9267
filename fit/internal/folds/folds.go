// Package folds deals the rows of a fit's parts out to the folds of a cross-validation. The folds depend
// on the seed and the whole data, and not on how that is divided among ranks.
package folds

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/asmop-go/asmop/fit/internal/ranks"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

const (
	// Default is the number of folds, unless the user gives one.
	Default = 5
	// ampleRows of a group measure it well enough: its accuracy to about a point, and the
	// difference between two similar models far more closely.
	ampleRows = 2000
	// neverHeldOut is the fold of a row that is always fitted on.
	neverHeldOut = -1
)

// A Partition gives each local row of each part a fold.
type Partition struct {
	Folds  int
	FoldOf [][]int32
}

// Count returns the counts of each part, in the whole data.
func (dealt Partition) Count(whole ranks.Whole) ([]Counts, error) {
	local := make([]int, len(dealt.FoldOf)*dealt.Folds)
	for i, folds := range dealt.FoldOf {
		for _, fold := range folds {
			if fold != neverHeldOut {
				local[i*dealt.Folds+int(fold)]++
			}
		}
	}
	counts, err := ranks.SumEach(whole, local, ranks.AddCount)
	return slices.Collect(slices.Chunk(Counts(counts), dealt.Folds)), err
}

// Enough returns how many folds it takes to give ample rows to every part that has leastRows or more.
func Enough(counts []Counts, leastRows int) int {
	all := len(counts[0])
	needed := 0
	for _, byFold := range counts {
		if byFold.InFirst(all) < leastRows {
			continue
		}
		needed = max(needed, 1)
		for needed < all && byFold.InFirst(needed) < ampleRows {
			needed++
		}
	}
	return cmp.Or(needed, all)
}

// Counts are the numbers of a part's rows in each fold.
type Counts []int

// InFirst returns the number of rows in so many folds.
func (c Counts) InFirst(folds int) (sum int) {
	for _, count := range c[:folds] {
		sum += count
	}
	return sum
}

// Strata hold the class of each local row of each part. Where labels are numbers, all rows have the class "".
type Strata struct {
	Classes []string  // the first is ""
	ClassOf [][]int32 // indices into Classes
}

// DealRows deals each run of the rows of one group and class out to the folds, in a random order.
// That depends neither on how the whole data is stored, nor on which of the pairs a row is seen in.
// groups has a text for each part's group.
func DealRows(whole ranks.Whole, s Strata, groups []string, folds int, seed uint64) (Partition, error) {
	counts := make([]map[string]int, len(groups))
	for i, classes := range s.ClassOf {
		rows := make([]int, len(s.Classes))
		for _, class := range classes {
			rows[class]++
		}
		counts[i] = map[string]int{}
		for class, count := range rows {
			if count > 0 {
				counts[i][s.Classes[class]] = count
			}
		}
	}
	before, err := whole.RowsBefore(counts)
	if err != nil {
		return Partition{}, err
	}
	dealt := Partition{Folds: folds, FoldOf: make([][]int32, len(groups))}
	for i, group := range groups {
		dealers := make([]*dealer, len(s.Classes))
		dealt.FoldOf[i] = make([]int32, len(s.ClassOf[i]))
		for row, class := range s.ClassOf[i] {
			if name := s.Classes[class]; dealers[class] == nil {
				dealers[class] = &dealer{rng: Random(seed, fmt.Sprintf("%q %q", group, name)), folds: folds}
				for range before[i][name] {
					dealers[class].next()
				}
			}
			dealt.FoldOf[i][row] = dealers[class].next()
		}
	}
	return dealt, nil
}

// Random returns random numbers that depend on a seed and a name alone.
func Random(seed uint64, name string) *rand.Rand {
	hash := fnv.New64()
	fmt.Fprint(hash, name)
	return rand.New(rand.NewPCG(seed, hash.Sum64()))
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

// DealUnits keeps the rows of each unit, such as a person, together. unitOf has the unit of each local row of
// each part. From the largest to the smallest, each unit goes to the fold that has the fewest rows so
// far. Zero folds means the default, or fewer if there are few units.
func DealUnits(whole ranks.Whole, unitOf [][]string, folds int, seed uint64) (Partition, error) {
	sizes := map[string]int{}
	for _, units := range unitOf {
		for _, unit := range units {
			sizes[unit]++
		}
	}
	sizes, err := whole.SumByName(sizes)
	if err != nil {
		return Partition{}, err
	}
	dealt := Partition{Folds: cmp.Or(folds, min(Default, max(2, len(sizes))))}
	if len(sizes) < dealt.Folds {
		return Partition{}, fmt.Errorf("--fold-by has %d different values, too few for %d folds", len(sizes), dealt.Folds)
	}
	units := slices.Sorted(maps.Keys(sizes))
	Random(seed, "units").Shuffle(len(units), func(a, b int) { units[a], units[b] = units[b], units[a] })
	slices.SortStableFunc(units, func(a, b string) int { return sizes[b] - sizes[a] })
	foldOf := make(map[string]int32, len(units))
	filled := make([]int, dealt.Folds)
	for _, unit := range units {
		fold := slices.Index(filled, slices.Min(filled))
		foldOf[unit] = int32(fold)
		filled[fold] += sizes[unit]
	}
	for _, units := range unitOf {
		dealt.FoldOf = append(dealt.FoldOf, vec.Map(units, func(unit string) int32 { return foldOf[unit] }))
	}
	return dealt, nil
}

// KeepRareClasses never holds out the rows of a class that lies in a single fold, since a model
// that has not seen the class cannot be measured on it. It returns those classes.
func (dealt Partition) KeepRareClasses(whole ranks.Whole, s Strata) ([]string, error) {
	type presence struct {
		Class string
		Fold  int32
	}
	var local []presence
	seen := make([]bool, len(s.Classes)*dealt.Folds)
	for i, classes := range s.ClassOf {
		for row, class := range classes {
			fold := dealt.FoldOf[i][row]
			if at := int(class)*dealt.Folds + int(fold); !seen[at] && class > 0 {
				seen[at] = true
				local = append(local, presence{Class: s.Classes[class], Fold: fold})
			}
		}
	}
	all, err := ranks.Concatenate(whole, local)
	if err != nil {
		return nil, err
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
		return nil, nil
	}
	for i, classes := range s.ClassOf {
		for row, class := range classes {
			if _, isRare := onlyFold[s.Classes[class]]; isRare {
				dealt.FoldOf[i][row] = neverHeldOut
			}
		}
	}
	return slices.Sorted(maps.Keys(onlyFold)), nil
}
