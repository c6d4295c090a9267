package fit

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// This file has the two series of penalties that a search can walk.

// A ladder is a series of penalties, in which a higher rung is heavier.
type ladder interface {
	penalty(aim goal, r rung) penalty
	// path returns the rungs that a goal's path must not miss, from the heaviest down, and the step
	// in which it goes on beyond them.
	path(aim goal) (rungs []rung, step rung)
	// needed returns the rung that a goal's path must reach even if a heavier one suits all rows.
	needed(aim goal) rung
	// top returns the highest rung that is worth a fit.
	top(aim goal) rung
	// around returns the rungs to try beside a chosen one: those above it, upwards, and then the one below.
	around(aim goal, chosen rung) []rung
}

// offLadder is the rung of a trial whose penalty is in no series.
const offLadder rung = math.MinInt

func (s *search) newLadder(ctx context.Context) (ladder, error) {
	if s.settings.L1Path {
		return s.newL1Ladder(ctx)
	}
	return ridgeLadder{scales: s.scales, by: s.settings.Select}, nil
}

// A ridgeLadder has the ridge penalties …, 0.1, 0.3, 1, 3, ….
type ridgeLadder struct {
	scales []columnScale
	by     Criterion
}

func (ridgeLadder) penalty(_ goal, r rung) penalty { return penalty{lambda: r.lambda()} }
func (ridgeLadder) needed(goal) rung               { return defaultRung }
func (ridgeLadder) top(goal) rung                  { return math.MaxInt }

func (ridgeLadder) around(_ goal, chosen rung) []rung { return []rung{chosen + 1, chosen - 1} }

func (l ridgeLadder) path(goal) (rungs []rung, step rung) {
	rungs = decadesToSearch(l.scales)
	if l.by == ByAccuracy { // its peak is narrow, and lies at heavy penalties
		return slices.Insert(rungs, 0, rungs[0]+decade), 1
	}
	return rungs, decade
}

// An l1Ladder has the L1 penalties …, 0.5, 1, 2, 5, …, with one ridge penalty. For each goal it
// ends at the least that leaves no coefficient.
type l1Ladder struct {
	lambda  float64
	zeroing map[goal]float64
	// noise is about the slope that chance gives the narrowest column. A path must get so far down,
	// since in raw units it may gain nothing for decades before that column enters.
	noise float64
}

// l1Digits begin the L1 penalties of a decade.
var l1Digits = [...]int{1, 2, 5}

// l1 returns the rung's penalty in the L1 series.
func (r rung) l1() float64 {
	exponent := int(math.Floor(float64(r) / float64(len(l1Digits))))
	digit := l1Digits[int(r)-exponent*len(l1Digits)]
	l1, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", digit, exponent), 64) // the digits that a user would type
	return l1
}

// l1RungAbove returns the lowest rung whose L1 penalty is at least v.
func l1RungAbove(v float64) rung {
	r := decadeAbove(v) / decade * rung(len(l1Digits))
	for range len(l1Digits) {
		if (r - 1).l1() >= v {
			r--
		}
	}
	return r
}

func (s *search) newL1Ladder(ctx context.Context) (ladder, error) {
	l := l1Ladder{lambda: descendingOr(s.settings.Lambdas, defaultLambda)[0], zeroing: map[goal]float64{}, noise: math.Inf(1)}
	for _, c := range s.scales {
		// A constant model's loss stands for the variance of the residuals.
		l.noise = min(l.noise, math.Sqrt(c.variance*s.trials.lossUnit/float64(rowsIn(s.problem.sizes))))
	}
	for _, aim := range slices.Concat(s.goals, s.between) {
		l1, err := s.trials.zeroingL1(ctx, aim, l.lambda)
		if err != nil {
			return nil, err
		}
		l.zeroing[aim] = l1
	}
	return l, nil
}

func (l l1Ladder) penalty(aim goal, r rung) penalty {
	return penalty{lambda: l.lambda, l1: min(r.l1(), l.zeroing[aim])}
}

func (l l1Ladder) top(aim goal) rung { return l1RungAbove(l.zeroing[aim]) }

// needed is a decade below the top.
func (l l1Ladder) needed(aim goal) rung { return l.top(aim) - rung(len(l1Digits)) }

// around goes up to the top, so that the report has the chosen goal's whole path.
func (l l1Ladder) around(aim goal, chosen rung) (rungs []rung) {
	for r := chosen + 1; r <= l.top(aim); r++ {
		rungs = append(rungs, r)
	}
	return append(rungs, chosen-1)
}

func (l l1Ladder) path(aim goal) (rungs []rung, step rung) {
	lightest := min(l.needed(aim), l1RungAbove(l.noise))
	for r := l.top(aim); r >= lightest; r-- {
		rungs = append(rungs, r)
	}
	return rungs, 1
}
