package fit

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/asmop-go/asmop/internal/compute/vec"
)

// This file compares the trials, and chooses one.

// cost returns the figure that a criterion wants low: the loss, or the share of wrong predictions.
func (s Score) cost(by Criterion) float64 {
	switch {
	case by == ByLoss:
		return s.Loss
	case s.Accuracy == nil: // it has no rows
		return 0
	}
	return 1 - *s.Accuracy
}

// worstOf returns the index of the group with the largest cost, of those that can be measured if any can.
func worstOf(groups []Score, by Criterion) (worst int) {
	for i, s := range groups {
		switch w := groups[worst]; {
		case s.TooSmall != w.TooSmall:
			if w.TooSmall {
				worst = i
			}
		case s.cost(by) > w.cost(by), w.Rows == 0:
			worst = i
		}
	}
	return worst
}

func (t *trial) worstGroup(by Criterion) int {
	if by == ByAccuracy {
		return t.LeastAccurate
	}
	return t.Worst
}

// worstCost returns the cost of the worst group, or that of all rows if no group can be measured.
func (t *trial) worstCost(by Criterion) float64 {
	if worst := t.Groups[t.worstGroup(by)]; !worst.TooSmall {
		return worst.cost(by)
	}
	return t.Overall.cost(by)
}

// decidingGroups returns the groups whose rows worstCost is the mean over.
func (t *trial) decidingGroups(by Criterion) []int {
	if worst := t.worstGroup(by); !t.Groups[worst].TooSmall {
		return []int{worst}
	}
	return vec.Range(len(t.Groups))
}

// A ranking gives each trial a figure, of which less is better.
type ranking func(*trial) float64

// overallLoss leaves out the groups that are too small, since one stray row could outweigh all others.
func overallLoss(t *trial) float64 { return t.measuredLoss }

// byWorst ranks by the worst group. Accuracies often tie, and the mean over the groups then decides.
func byWorst(by Criterion) ranking {
	if by == ByLoss {
		return func(t *trial) float64 { return t.worstCost(ByLoss) }
	}
	return func(t *trial) float64 {
		const tieBreak = 0.01 // a point of mean accuracy counts as a hundredth of one in the worst group
		sum, measured := 0.0, 0.0
		for _, s := range t.Groups {
			if !s.TooSmall {
				sum += s.cost(ByAccuracy)
				measured++
			}
		}
		return t.worstCost(ByAccuracy) + tieBreak*sum/max(1, measured)
	}
}

func hasGoal(aim goal) func(*trial) bool { return func(t *trial) bool { return t.goal == aim } }

// bestFor returns the trial with a goal's best penalty. The ordinary fit is tuned as it usually is, for all rows.
func (s *search) bestFor(aim goal) *trial {
	if aim == ordinary {
		return s.trials.best(overallLoss, hasGoal(aim))
	}
	return s.trials.best(byWorst(s.settings.Select), hasGoal(aim))
}

// isBestOfGoal reports whether a trial is its goal's best, by any figure that may decide.
func (s *search) isBestOfGoal(t *trial) bool {
	return t == s.bestFor(t.goal) || t == s.trials.best(byWorst(ByLoss), hasGoal(t.goal))
}

// isEligible reports whether the settings allow a trial to be chosen.
func (s *search) isEligible(t *trial) bool {
	return len(s.eligibleShares) == 0 || !t.EqualGroups && slices.Contains(s.eligibleShares, t.Pooled)
}

// choose applies the rule that [TuneResult] states to the trials so far.
func (s *search) choose() (*trial, error) {
	best := s.trials.best(byWorst(s.settings.Select), s.isEligible)
	noise, err := s.trials.pairedErrors(best, s.settings.Select)
	isAsGood := func(t *trial) bool {
		return s.isEligible(t) && t.worstCost(s.settings.Select) <= best.worstCost(s.settings.Select)+noise[t]
	}
	chosen := best
	if s.settings.Select == ByLoss {
		chosen = s.trials.best(overallLoss, isAsGood)
	}
	if s.settings.tunesL1() {
		chosen = s.sparsest(chosen, isAsGood)
	}
	return chosen, err
}

// sparsest returns the admitted trial with the fewest coefficients, of those that are within one
// standard error of a rival over all rows. Of equally sparse ones it returns the best there.
func (s *search) sparsest(rival *trial, admitted func(*trial) bool) *trial {
	overall, noise := overallLoss, rival.Overall.LossError
	if s.settings.Select == ByAccuracy {
		overall = func(t *trial) float64 { return t.Overall.cost(ByAccuracy) }
		noise = rival.Overall.AccuracyError
	}
	asGood := []*trial{rival}
	for _, t := range s.trials.all {
		if admitted(t) && t.NonZero < rival.NonZero && overall(t) <= overall(rival)+noise {
			asGood = append(asGood, t)
		}
	}
	return slices.MinFunc(asGood, func(a, b *trial) int {
		return cmp.Or(cmp.Compare(a.NonZero, b.NonZero), cmp.Compare(overall(a), overall(b)))
	})
}

// conclude returns all of a TuneResult but the final fit.
func (s *search) conclude() (*TuneResult, error) {
	chosen, err := s.choose()
	if err != nil {
		return nil, err
	}
	// With one objective, the only goal stands for all three.
	usual := s.trials.best(overallLoss, hasGoal(s.goals[0]))
	r := &TuneResult{
		Chosen:   &chosen.Candidate,
		Ordinary: &usual.Candidate,
		MinMax:   &s.bestFor(minMax).Candidate,
		Balanced: &cmp.Or(s.bestFor(balanced), usual).Candidate,
	}
	r.Gain, r.GainError, err = s.gain(usual, chosen, s.settings.Select)
	if err != nil {
		return nil, err
	}
	for _, t := range s.trials.all {
		if s.isEligible(t) {
			r.Candidates = append(r.Candidates, &t.Candidate)
		}
	}
	slices.SortStableFunc(r.Candidates, func(a, b *Candidate) int {
		return cmp.Or(cmp.Compare(b.Lambda, a.Lambda), cmp.Compare(b.L1, a.L1), cmp.Compare(b.Pooled, a.Pooled))
	})
	onAccuracy, err := s.adviseOnAccuracy(chosen)
	for _, advice := range [...]string{s.problem.adviseOnUnits(s.scales), onAccuracy} {
		if advice != "" {
			r.Advice = append(r.Advice, advice)
		}
	}
	return r, err
}

// gain returns how much better the worst group does under one trial than under another, and the standard error.
func (s *search) gain(from, to *trial, by Criterion) (gain, standardError float64, err error) {
	noise, err := s.trials.pairedErrors(to, by)
	return from.worstCost(by) - to.worstCost(by), noise[from], err
}

// adviseOnAccuracy returns advice if another candidate is clearly more accurate in its worst group, and otherwise "".
func (s *search) adviseOnAccuracy(chosen *trial) (string, error) {
	const chanceErrors = 3 // the best of many candidates may gain so many standard errors by chance
	if chosen.Overall.Accuracy == nil {
		return "", nil
	}
	best := s.trials.best(byWorst(ByAccuracy), s.isEligible)
	gain, standardError, err := s.gain(chosen, best, ByAccuracy)
	if gain <= chanceErrors*standardError {
		return "", err
	}
	return fmt.Sprintf("--select accuracy would raise the worst group's held-out accuracy from %.1f%% to %.1f%% or more.",
		100*(1-chosen.worstCost(ByAccuracy)), 100*(1-best.worstCost(ByAccuracy))), err
}
