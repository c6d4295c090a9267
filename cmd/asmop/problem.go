package main

import (
	"fmt"
	"time"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver"
)

// A problem is the objectives that the flags make of the files.
type problem struct {
	parts      []data.Part
	losses     []kernels.Loss
	lambdas    []float64
	classes    data.Pair   // the zero value if pairs or numbers are used instead
	targets    [][]float64 // each part's labels as its loss sees them
	objectives []solver.Objective

	loading time.Duration
	loaded  time.Time // everything after this counts as solving
}

func (f *fitFlags) load(paths []string) (*problem, error) {
	start := time.Now()
	sets, err := data.Load(paths, f.Options)
	if err != nil {
		return nil, err
	}
	p := &problem{loading: time.Since(start), loaded: time.Now()}
	if p.parts, err = data.Split(sets, f.pairs, f.limit); err != nil {
		return nil, err
	}
	if p.losses, err = oneEach("loss", f.losses, kernels.Logistic, len(p.parts)); err != nil {
		return nil, err
	}
	if p.lambdas, err = oneEach("lambda", f.lambdas, 1e-3, len(p.parts)); err != nil {
		return nil, err
	}
	if err := p.codeLabels(f.positive); err != nil {
		return nil, fmt.Errorf("%s: %w", paths[0], err)
	}
	_, width := p.parts[0].X.Dims()
	for i, part := range p.parts {
		if _, cols := part.X.Dims(); cols != width {
			return nil, fmt.Errorf("%s has %d features, but %s has %d", part.Name, cols, p.parts[0].Name, width)
		}
		objective, err := kernels.NewObjective(part.X, p.targets[i], p.losses[i],
			kernels.Options{Lambda: p.lambdas[i], Scale: 1 / f.divideBy, Threads: f.threads})
		if err != nil {
			return nil, fmt.Errorf("%s: %w", part.Name, err)
		}
		p.objectives = append(p.objectives, objective)
	}
	return p, nil
}

// codeLabels sets the targets. Least squares keeps the labels as they are, unless
// a pair or a positive class is named.
func (p *problem) codeLabels(positive string) (err error) {
	signed := func(i int) bool {
		return p.losses[i] != kernels.LeastSquares || positive != "" || p.parts[i].Pair != data.Pair{}
	}
	var unpaired []data.Part
	for i, part := range p.parts {
		if signed(i) && part.Pair == (data.Pair{}) {
			unpaired = append(unpaired, part)
		}
	}
	if len(unpaired) > 0 {
		if p.classes, err = data.Classes(unpaired, positive); err != nil {
			return err
		}
	}
	p.targets = make([][]float64, len(p.parts))
	for i, part := range p.parts {
		if signed(i) {
			p.targets[i], err = part.Signs(p.classes)
		} else {
			p.targets[i], err = part.Numbers()
		}
		if err != nil {
			return err
		}
	}
	return nil
}
