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
	problem  *problem
	settings TuneSettings
	trials   *trials

	scales []columnScale
	ladder ladder // nil if the penalties were given
	// goals each get every penalty. The goals between get only the most promising one, unless the
	// penalties were given.
	goals, between []goal
	// eligibleShares are the pooled shares that may be chosen. If there are none, every goal may.
	eligibleShares []float64
}

func newSearch(p *problem, rows trialData, settings TuneSettings) (*search, error) {
	t, err := newTrials(p, rows, settings)
	if err != nil {
		return nil, err
	}
	scales, err := p.columnScales()
	s := &search{problem: p, settings: settings, trials: t, scales: scales, goals: []goal{ordinary, balanced, minMax}}
	if len(p.parts) == 1 { // all goals give one model
		s.goals = []goal{minMax}
		return s, err
	}
	s.eligibleShares = settings.PooledShares
	for _, share := range descending(settings.PooledShares) {
		if share != 0 && share != 1 {
			s.goals = append(s.goals, goal{pooled: share})
		}
	}
	if len(settings.PooledShares) == 0 {
		for _, share := range defaultShares {
			s.between = append(s.between, goal{pooled: share})
		}
	}
	return s, err
}

// descending returns the distinct values, the largest first.
func descending[T cmp.Ordered](values []T) []T {
	values = slices.Compact(slices.Sorted(slices.Values(values)))
	slices.Reverse(values)
	return values
}

// descendingOr is descending, but returns the fallback if there are no values.
func descendingOr(values []float64, fallback float64) []float64 {
	if len(values) == 0 {
		return []float64{fallback}
	}
	return descending(values)
}

// result runs the search, and returns all of a TuneResult but the final fit.
func (s *search) result(ctx context.Context) (*TuneResult, error) {
	explore := s.followPaths
	if s.settings.listsPenalties() {
		explore = s.tryGiven
	}
	if err := explore(ctx); err != nil {
		return nil, err
	}
	s.trials.finish()
	return s.conclude()
}

// tryGiven tries every goal with each of the penalties that the settings list.
func (s *search) tryGiven(ctx context.Context) error {
	goals := slices.Concat(s.goals, s.between)
	var penalties []penalty
	for _, lambda := range descendingOr(s.settings.Lambdas, defaultLambda) {
		for _, l1 := range descendingOr(s.settings.L1Penalties, 0) {
			penalties = append(penalties, penalty{lambda: lambda, l1: l1})
		}
	}
	s.trials.expect(len(goals) * len(penalties))
	for _, aim := range goals {
		var latest *trial
		for _, with := range penalties {
			t, err := s.trials.try(ctx, aim, with, offLadder, latest)
			if err != nil {
				return err
			}
			s.release(latest)
			latest = t
		}
		s.release(latest)
	}
	return nil
}

// followPaths finds each goal's best penalty, tries the goals between, and then looks closely around the choice.
func (s *search) followPaths(ctx context.Context) error {
	const beyond, closer = 2, 2 // about so many more candidates follow a path's rungs, and the choice
	var err error
	s.ladder, err = s.newLadder(ctx)
	if err != nil {
		return err
	}
	rungs, step := s.ladder.path(s.goals[0])
	s.trials.expect(len(s.goals)*(len(rungs)+beyond) + len(s.between) + closer)
	for k, aim := range s.goals {
		rungs, _ = s.ladder.path(aim)
		if k > 0 { // the other goals need not go below the penalty that suits all rows, unless they still gain
			lightest := min(s.ladder.needed(aim), s.bestFor(s.goals[0]).rung)
			rungs = slices.DeleteFunc(rungs, func(r rung) bool { return r < lightest })
		}
		if err := s.followPath(ctx, aim, rungs, step); err != nil {
			return err
		}
	}
	start := s.bestFor(minMax)
	for _, aim := range s.between {
		t, err := s.tryRung(ctx, aim, min(start.rung, s.ladder.top(aim)), start)
		if err != nil {
			return err
		}
		start = t
	}
	if err := s.tryWithoutL1(ctx); err != nil {
		return err
	}
	return s.refine(ctx)
}

// tryWithoutL1 tries the pooled fit without an L1 penalty, which no path of such penalties reaches, so
// that tuning is never worse than not tuning. Without a ridge either, that fit may have no minimum.
func (s *search) tryWithoutL1(ctx context.Context) error {
	lambda := descendingOr(s.settings.Lambdas, defaultLambda)[0]
	if !s.settings.L1Path || lambda == 0 {
		return nil
	}
	_, err := s.trials.try(ctx, s.goals[0], penalty{lambda: lambda}, offLadder, s.bestFor(s.goals[0]))
	return err
}

// mostExtraSteps bounds the steps of a path beyond the rungs that it must try. They reach so far that
// only rounding changes after them.
const mostExtraSteps = 16

// followPath tries a goal with ever lighter penalties, each fit starting from the one before. It tries
// every one of the rungs, and goes on from each for as long as the latest penalty is the best.
func (s *search) followPath(ctx context.Context, aim goal, rungs []rung, step rung) error {
	var heaviest, latest *trial
	for k, r := range rungs {
		next := r - mostExtraSteps*step
		if k+1 < len(rungs) {
			next = rungs[k+1]
		}
		isGap := k+1 == len(rungs) || r-next > decade
		for ; r > next; r -= step {
			t, err := s.tryRung(ctx, aim, r, latest)
			if err != nil {
				return err
			}
			s.release(latest)
			heaviest = cmp.Or(heaviest, t)
			latest = t
			if isGap && (!s.isBestOfGoal(t) || r-step > next && s.isClearlyTooLight(r-step)) {
				break
			}
		}
	}
	s.release(latest)
	for k := 0; k < mostExtraSteps && heaviest.rung < s.ladder.top(aim) && s.isBestOfGoal(heaviest); k++ {
		t, err := s.tryRung(ctx, aim, heaviest.rung+step, heaviest)
		if err != nil {
			return err
		}
		s.release(heaviest)
		heaviest = t
	}
	return nil
}

// isClearlyTooLight reports whether a penalty has proved so for all rows. Other goals fit fewer
// rows closely, and so seldom want a lighter one; refine finds it where they do.
func (s *search) isClearlyTooLight(r rung) bool {
	const clearly = 1.05 // times the least overall loss
	best := s.bestFor(s.goals[0])
	return r < best.rung && s.trials.has(func(t *trial) bool {
		return t.goal == best.goal && t.rung == r && overallLoss(t) > clearly*overallLoss(best)
	})
}

// refine tries the penalties around the chosen one, until the choice has them all.
func (s *search) refine(ctx context.Context) error {
	for range mostExtraSteps {
		chosen, err := s.choose()
		if err != nil || chosen.rung == offLadder {
			return err
		}
		tried := len(s.trials.all)
		latest := chosen
		for _, r := range s.ladder.around(chosen.goal, chosen.rung) {
			if s.trials.has(func(t *trial) bool { return t.goal == chosen.goal && t.rung == r }) {
				continue
			}
			if r < chosen.rung {
				latest = chosen
			}
			latest, err = s.tryRung(ctx, chosen.goal, r, latest)
			if err != nil {
				return err
			}
		}
		if len(s.trials.all) == tried {
			break
		}
	}
	return nil
}

func (s *search) tryRung(ctx context.Context, aim goal, r rung, start *trial) (*trial, error) {
	return s.trials.try(ctx, aim, s.ladder.penalty(aim, r), r, start)
}

// release frees a trial's solutions, which may be large, unless a later fit is likely to start from them.
func (s *search) release(t *trial) {
	if t != nil {
		s.trials.release(t, s.bestFor(t.goal))
	}
}
