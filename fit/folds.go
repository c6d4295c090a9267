package fit

import (
	"errors"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/cell"
	"github.com/asmop-go/asmop/internal/peers"
	"github.com/asmop-go/asmop/model"
)

// A trialData is where a search gets its rows to fit on and to test on.
type trialData struct {
	folds int
	// groups are the objectives that the held-out groups are measured by, under those groups' names.
	groups []model.Objective
	// divide returns a fold's problem, and its held-out rows of every group.
	divide func(fold int) (*problem, []data.Part, error)
}

// crossValidation holds out each of so many folds in turn.
func (p *problem) crossValidation(folds int) (trialData, error) {
	if rows := rowsIn(p.sizes); rows < folds {
		return trialData{}, fmt.Errorf("%d rows are too few for %d folds; lower --folds, or give --validate", rows, folds)
	}
	foldOf, err := p.assignFolds(folds)
	return trialData{folds, p.template.Objectives, func(fold int) (*problem, []data.Part, error) {
		train, test, err := data.HoldOut(p.parts, func(part, row int) bool { return int(foldOf[part][row]) == fold })
		if err != nil {
			return nil, nil, err
		}
		q, err := p.on(train)
		return q, test, err
	}}, err
}

// validation holds out other sets. With several ranks, those of rank 0 count.
func (p *problem) validation(sets []*data.Set) (trialData, error) {
	var test []data.Part
	var mine []model.Objective
	var err error
	if peers.Rank(p.ranks.peers()) == 0 {
		if test, mine, err = p.template.Divide(sets, model.ReportOptions{}); err != nil {
			return trialData{}, err
		}
		for i := range mine {
			mine[i].Name = test[i].Name
		}
	}
	all, err := peers.Gather(p.ranks.peers(), mine)
	if err != nil {
		return trialData{}, err
	}
	none, err := p.parts[0].X.Select(nil)
	for len(test) < len(all[0]) {
		test = append(test, data.Part{X: none})
	}
	return trialData{1, all[0], func(int) (*problem, []data.Part, error) {
		q, err := p.on(p.parts)
		return q, test, err
	}}, err
}

// on returns the same problem on other rows, from no start. It leaves out the objectives that have none.
func (p *problem) on(parts []data.Part) (*problem, error) {
	sizes, err := sizesOf(parts, p.ranks)
	if err != nil {
		return nil, err
	}
	q := &problem{settings: p.settings, ranks: p.ranks, template: new(*p.template), solver: p.settings.forSolver()}
	q.template.Objectives, q.template.Schema, q.solver.Callback = nil, nil, nil // names would only cost time
	for i, part := range parts {
		if sizes[i].Rows > 0 {
			q.parts, q.template.Objectives = append(q.parts, part), append(q.template.Objectives, p.template.Objectives[i])
		}
	}
	if q.parts == nil {
		return nil, errors.New("a fold holds all the rows; lower --folds")
	}
	if err := q.build(); err != nil || q.classWeights == nil {
		return q, err
	}
	weights, err := q.pooledClassWeights()
	if k := slices.Index(weights, 0); k >= 0 && err == nil {
		return nil, fmt.Errorf("the class %q has too few rows to hold any out; remove it, or give --validate", q.template.PerClass[k].Name)
	}
	return q, err
}

// assignFolds returns the fold of every row of each part. A stratum is the rows of one group
// and class, and each run of its rows is dealt out to the folds in a random order. That
// depends neither on the shards, nor on which of the pairs a row is seen in.
func (p *problem) assignFolds(folds int) ([][]int32, error) {
	strata, counts := make([][]string, len(p.parts)), make([]map[string]int, len(p.parts))
	for i, part := range p.parts {
		rows, _ := part.X.Dims()
		strata[i], counts[i] = make([]string, rows), map[string]int{}
		classes := map[float64]string{}
		for row := range rows {
			if v := part.Labels.Values[row]; p.template.Objectives[i].Signed || p.template.PerClass != nil {
				if classes[v] == "" {
					classes[v] = p.classOf(part.Labels.Text(row))
				}
				strata[i][row] = classes[v]
			}
			counts[i][strata[i][row]]++
		}
	}
	all, err := peers.Gather(p.ranks.peers(), counts)
	if err != nil {
		return nil, err
	}
	foldOf := make([][]int32, len(p.parts))
	for i, part := range p.parts {
		dealers := map[string]*dealer{}
		for class := range counts[i] {
			name := fnv.New64()
			fmt.Fprintf(name, "%q %q", groupOf(part), class)
			dealers[class] = &dealer{rng: rand.New(rand.NewPCG(p.settings.Seed, name.Sum64())), folds: folds}
			for _, shard := range all[:peers.Rank(p.ranks.peers())] {
				for range shard[i][class] {
					dealers[class].next()
				}
			}
		}
		for _, class := range strata[i] {
			foldOf[i] = append(foldOf[i], dealers[class].next())
		}
	}
	return foldOf, nil
}

// classOf returns the class that a label is fitted as.
func (p *problem) classOf(label string) string {
	class, fitted := cell.ClassName(label), p.template.Classes
	if fitted.Negative == data.Other && class != fitted.Positive {
		return data.Other
	}
	return class
}

// groupOf returns a part's name without its pair.
func groupOf(part data.Part) string {
	return strings.TrimSuffix(part.Name, part.Pair.Positive+":"+part.Pair.Negative)
}

// A dealer hands out every fold once before it repeats one.
type dealer struct {
	rng   *rand.Rand
	folds int
	left  []int
}

func (d *dealer) next() (fold int32) {
	if len(d.left) == 0 {
		d.left = d.rng.Perm(d.folds)
	}
	fold, d.left = int32(d.left[0]), d.left[1:]
	return fold
}
