package fit

import (
	"cmp"
	"context"
	"slices"
)

// This file decides which candidates to try. ladder.go has their penalties, trials.go fits and
// measures them, and choice.go chooses among them.

// A goal is what a fit minimises, apart from the penalty.
type goal struct {
	pooled      float64
	equalGroups bool
}

// A penalty is what a fit adds to every loss.
type penalty struct{ lambda, l1 float64 }

func candidateOf(aim goal, with penalty) Candidate {
	return Candidate{Lambda: with.lambda, L1: with.l1, Pooled: aim.pooled, EqualGroups: aim.equalGroups}
}

// The goals that every report shows.
var (
	ordinary = goal{pooled: 1}
	balanced = goal{pooled: 1, equalGroups: true}
	minMax   = goal{pooled: 0}
)

// defaultShares are those between the ordinary fit and min-max.
var defaultShares = []float64{0.75, 0.5, 0.25}

// A search looks for the best penalty and goal.
type search struct {
	*trials
	scales []columnScale
	ladder ladder // nil if the penalties were given
	// goals each get every penalty. The goals between get only the most promising one, unless the
	// penalties were given.
	goals, between []goal
}

func newSearch(p *problem, rows trialData, s TuneSettings) (*search, error) {
	t, err := newTrials(p, rows, s)
	if err != nil {
		return nil, err
	}
	scales, err := p.columnScales()
	g := &search{trials: t, scales: scales, goals: []goal{ordinary, balanced, minMax}}
	if len(p.parts) == 1 { // all goals give one model
		g.goals = []goal{minMax}
		g.PooledShares = nil
		return g, err
	}
	for _, share := range falling(s.PooledShares) {
		if share != 0 && share != 1 {
			g.goals = append(g.goals, goal{pooled: share})
		}
	}
	if len(s.PooledShares) == 0 {
		for _, share := range defaultShares {
			g.between = append(g.between, goal{pooled: share})
		}
	}
	return g, err
}

func falling[T cmp.Ordered](values []T) []T {
	values = slices.Compact(slices.Sorted(slices.Values(values)))
	slices.Reverse(values)
	return values
}

// fallingOr is falling, but returns the fallback if there are no values.
func fallingOr(values []float64, fallback float64) []float64 {
	if len(values) == 0 {
		return []float64{fallback}
	}
	return falling(values)
}

// result runs the search, and returns all of a TuneResult but the final fit.
func (g *search) result(ctx context.Context) (*TuneResult, error) {
	explore := g.followPaths
	if g.listsPenalties() {
		explore = g.tryGiven
	}
	if err := explore(ctx); err != nil {
		return nil, err
	}
	g.finish()
	return g.conclude()
}

// tryGiven tries every goal with each of the penalties that the settings list.
func (g *search) tryGiven(ctx context.Context) error {
	goals := slices.Concat(g.goals, g.between)
	var penalties []penalty
	for _, lambda := range fallingOr(g.Lambdas, defaultLambda) {
		for _, l1 := range fallingOr(g.L1Penalties, 0) {
			penalties = append(penalties, penalty{lambda: lambda, l1: l1})
		}
	}
	g.expect(len(goals) * len(penalties))
	for _, aim := range goals {
		var latest *trial
		for _, with := range penalties {
			t, err := g.try(ctx, aim, with, latest)
			if err != nil {
				return err
			}
			g.release(latest)
			latest = t
		}
		g.release(latest)
	}
	return nil
}

// followPaths finds each goal's best penalty, tries the goals between, and then looks closely around the choice.
func (g *search) followPaths(ctx context.Context) error {
	const beyond, closer = 2, 2 // about so many more candidates follow a path's rungs, and the choice
	var err error
	g.ladder, err = g.newLadder(ctx)
	if err != nil {
		return err
	}
	rungs, step := g.ladder.path(g.goals[0])
	g.expect(len(g.goals)*(len(rungs)+beyond) + len(g.between) + closer)
	for k, aim := range g.goals {
		rungs, _ = g.ladder.path(aim)
		if k > 0 { // the other goals need not go below the penalty that suits all rows, unless they still gain
			lightest := min(g.ladder.needed(aim), g.bestFor(g.goals[0]).rung)
			rungs = slices.DeleteFunc(rungs, func(r rung) bool { return r < lightest })
		}
		if err := g.followPath(ctx, aim, rungs, step); err != nil {
			return err
		}
	}
	start := g.bestFor(minMax)
	for _, aim := range g.between {
		t, err := g.tryRung(ctx, aim, min(start.rung, g.ladder.top(aim)), start)
		if err != nil {
			return err
		}
		start = t
	}
	if err := g.tryUntuned(ctx); err != nil {
		return err
	}
	return g.refine(ctx)
}

// tryUntuned tries the pooled fit without an L1 penalty, which no path of such penalties reaches, so
// that tuning is never worse than not tuning. Without a ridge either, that fit may have no minimum.
func (g *search) tryUntuned(ctx context.Context) error {
	lambda := fallingOr(g.Lambdas, defaultLambda)[0]
	if !g.L1Path || lambda == 0 {
		return nil
	}
	t, err := g.try(ctx, g.goals[0], penalty{lambda: lambda}, g.bestFor(g.goals[0]))
	if err == nil {
		t.rung = offLadder
	}
	return err
}

// mostBeyond bounds the steps of a path beyond the rungs that it must try. They reach so far that
// only rounding changes after them.
const mostBeyond = 16

// followPath tries a goal with ever lighter penalties, each fit starting from the one before. It tries
// every one of the rungs, and goes on from each for as long as the latest penalty is the best.
func (g *search) followPath(ctx context.Context, aim goal, rungs []rung, step rung) error {
	var heaviest, latest *trial
	for k, r := range rungs {
		next := r - mostBeyond*step
		if k+1 < len(rungs) {
			next = rungs[k+1]
		}
		isGap := k+1 == len(rungs) || r-next > decade
		for ; r > next; r -= step {
			t, err := g.tryRung(ctx, aim, r, latest)
			if err != nil {
				return err
			}
			g.release(latest)
			heaviest = cmp.Or(heaviest, t)
			latest = t
			if isGap && (!g.leads(t) || r-step > next && g.hasLost(r-step)) {
				break
			}
		}
	}
	g.release(latest)
	for k := 0; k < mostBeyond && heaviest.rung < g.ladder.top(aim) && g.leads(heaviest); k++ {
		t, err := g.tryRung(ctx, aim, heaviest.rung+step, heaviest)
		if err != nil {
			return err
		}
		g.release(heaviest)
		heaviest = t
	}
	return nil
}

// hasLost reports whether a penalty has proved clearly too light for all rows. Other goals fit fewer
// rows closely, and so seldom want a lighter one; refine finds it where they do.
func (g *search) hasLost(r rung) bool {
	const clearly = 1.05 // times the least overall loss
	best := g.bestFor(g.goals[0])
	return r < best.rung && slices.ContainsFunc(g.all, func(t *trial) bool {
		return t.goal == best.goal && t.rung == r && overallLoss(t) > clearly*overallLoss(best)
	})
}

// refine tries the penalties around the chosen one, until the choice has them all.
func (g *search) refine(ctx context.Context) error {
	for range mostBeyond {
		chosen, err := g.choose()
		if err != nil || chosen.rung == offLadder {
			return err
		}
		tried := len(g.all)
		latest := chosen
		for _, r := range g.ladder.around(chosen.goal, chosen.rung) {
			if slices.ContainsFunc(g.all, func(t *trial) bool { return t.goal == chosen.goal && t.rung == r }) {
				continue
			}
			if r < chosen.rung {
				latest = chosen
			}
			latest, err = g.tryRung(ctx, chosen.goal, r, latest)
			if err != nil {
				return err
			}
		}
		if len(g.all) == tried {
			break
		}
	}
	return nil
}

func (g *search) tryRung(ctx context.Context, aim goal, r rung, start *trial) (*trial, error) {
	t, err := g.try(ctx, aim, g.ladder.penalty(aim, r), start)
	if err == nil {
		t.rung = r
	}
	return t, err
}

// release frees a trial's solutions, which may be large, unless a later fit is likely to start from them.
func (g *search) release(t *trial) {
	if t == nil {
		return
	}
	best := g.bestFor(t.goal)
	for _, earlier := range g.all[:slices.Index(g.all, t)+1] {
		if earlier.goal == t.goal && earlier != best {
			earlier.solutions = nil
		}
	}
}
