package fit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/fit/internal/ranks"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/internal/model/metrics"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/solver"
)

// largestLoss is the most that a row may have, since a standard error needs its square.
const largestLoss = 1e150

// trials fits candidates on every fold, and keeps what they scored. A search says which candidates,
// and changes it only through its methods.
type trials struct {
	problem  *problem
	rows     trialData
	settings TuneSettings
	all      []*trial

	objectives []model.Objective // that the held-out groups are measured by
	// kept holds the folds that have been divided, unless they are too many to keep.
	kept []fold
	// allRows is the problem on all training rows, on which coefficients are counted. It is nil unless
	// the L1 penalty is tuned.
	allRows *problem
	// weights are those of each group's local held-out rows, fold after fold.
	weights [][]float64
	// lossUnit is the mean loss of a constant model. In that unit, a row's loss fits a float32.
	lossUnit float64
	// weightUnit is the mean weight of a row. In that unit, the square of a weight fits a float64.
	weightUnit float64

	done, expected, unfinished int // fits
	cost                       solver.Cost
}

// A fold is a problem, and the rows of each group that were held out of it.
type fold struct {
	problem     *problem
	test        []data.Part
	testWeights [][]float64 // in trials.weightUnit; nil for rows that all count the same
}

// A trial is a candidate, and what its scores were made of.
type trial struct {
	Candidate
	goal goal
	rung rung // of its penalty, which may be offLadder
	// measuredLoss is the loss over the groups that can be measured, or over all if none can.
	measuredLoss float64
	// solutions are those of each fold and then that of trials.allRows, or nil once they are released.
	solutions [][]float64

	// For each group, the outcomes of the rows that trials.weights lists. Losses are in trials.lossUnit.
	losses [][]float32
	right  [][]bool
}

func newTrials(p *problem, rows trialData, s TuneSettings) (*trials, error) {
	for i, labels := range p.labels {
		if row := slices.IndexFunc(labels, func(y float64) bool { return y*y > largestLoss }); row >= 0 {
			return nil, fmt.Errorf("%s: its row %d has the label %g, too large to compare models by; correct it, or scale the labels down",
				p.parts[i].Name, row+1, labels[row])
		}
	}
	constant, err := p.constantLoss()
	if err != nil {
		return nil, err
	}
	ts := &trials{problem: p, rows: rows, settings: s, weights: make([][]float64, len(rows.groups))}
	ts.lossUnit = max(vec.Tiny, constant/vec.Sum(p.weights()))
	ts.weightUnit = vec.Sum(p.weights()) / float64(rowsIn(p.sizes))
	for _, group := range rows.groups {
		ts.objectives = append(ts.objectives, group.Objective)
	}
	if s.tunesL1() {
		ts.allRows, err = p.onRows(p.parts)
	}
	return ts, err
}

// expect says about how many candidates are to be tried.
func (ts *trials) expect(candidates int) {
	ts.expected = candidates * ts.rows.folds
	if ts.fitsAllRows() {
		ts.expected += candidates
	}
}

// fitsAllRows reports whether a candidate needs one more fit, to count its coefficients. A fold that is
// tested on other sets has all the training rows already.
func (ts *trials) fitsAllRows() bool { return ts.allRows != nil && ts.rows.validation == nil }

// finish reports the end of the search.
func (ts *trials) finish() {
	if ts.settings.Progress != nil {
		ts.settings.Progress(ts.done, ts.done)
	}
	if ts.unfinished > 0 {
		ts.settings.warnf("%d of the search's %d fits did not converge, and were measured where they stopped", ts.unfinished, ts.done)
	}
}

// try fits a candidate on every fold, and measures it. Each fit starts from that of another trial on
// the same fold, if that still has its solutions.
func (ts *trials) try(ctx context.Context, aim goal, with penalty, r rung, start *trial) (*trial, error) {
	t := &trial{
		Candidate: candidateOf(aim, with),
		goal:      aim,
		rung:      r,
		losses:    make([][]float32, len(ts.rows.groups)),
		right:     make([][]bool, len(ts.rows.groups)),
	}
	tallies := make([]metrics.Tally, len(ts.rows.groups))
	for k := range ts.rows.folds {
		f, err := ts.fold(k)
		if err != nil {
			return nil, err
		}
		x, err := ts.fit(ctx, f.problem, t, start)
		if err != nil {
			return nil, err
		}
		if err := ts.measure(f, x, t, tallies); err != nil {
			return nil, err
		}
	}
	if ts.fitsAllRows() {
		if _, err := ts.fit(ctx, ts.allRows, t, start); err != nil {
			return nil, err
		}
	}
	if ts.allRows != nil {
		t.NonZero = ts.allRows.nonZeros(t.solutions[len(t.solutions)-1])
	}
	ts.all = append(ts.all, t)
	return t, ts.score(t, tallies)
}

// best returns the admitted trial that ranks first. One that was tried later must win by more than
// the fits' accuracy, so that a search does not wander along a plateau.
func (ts *trials) best(rank ranking, admitted func(*trial) bool) (best *trial) {
	const margin = 1e-4
	for _, t := range ts.all {
		if admitted(t) && (best == nil || rank(t) < (1-margin)*rank(best)) {
			best = t
		}
	}
	return best
}

// has reports whether a trial so far passes a test.
func (ts *trials) has(test func(*trial) bool) bool { return slices.ContainsFunc(ts.all, test) }

// release frees the solutions, which may be large, of a trial and the earlier ones with its goal.
// It spares one, from which a later fit is likely to start.
func (ts *trials) release(t, spared *trial) {
	for _, earlier := range ts.all[:slices.Index(ts.all, t)+1] {
		if earlier.goal == t.goal && earlier != spared {
			earlier.solutions = nil
		}
	}
}

// zeroingL1 returns the least L1 penalty that leaves a goal no coefficient, on all training rows.
func (ts *trials) zeroingL1(ctx context.Context, aim goal, lambda float64) (float64, error) {
	if err := ts.allRows.setCandidate(new(candidateOf(aim, penalty{lambda: lambda}))); err != nil {
		return 0, err
	}
	l1, err := ts.allRows.zeroingL1(ctx, &ts.cost)
	if err != nil {
		return 0, fmt.Errorf("the search for the heaviest L1 penalty ended: %w", err)
	}
	return l1, nil
}

// fold returns the k-th fold. The folds must first be asked for in their order.
func (ts *trials) fold(k int) (fold, error) {
	const mostKept = 10 // a fold may hold a copy of the rows
	if k < len(ts.kept) {
		return ts.kept[k], nil
	}
	p, test, err := ts.rows.divide(k)
	if err != nil {
		return fold{}, err
	}
	f := fold{problem: p, test: test, testWeights: make([][]float64, len(test))}
	for i, part := range test {
		for _, weight := range weightsOf(part) {
			f.testWeights[i] = append(f.testWeights[i], weight/ts.weightUnit)
		}
		if len(ts.all) == 0 {
			ts.weights[i] = append(ts.weights[i], f.testWeights[i]...)
		}
	}
	if k < mostKept {
		ts.kept = append(ts.kept, f)
	}
	return f, nil
}

// fit finds a trial's next solution, which is that on the rows of f.
func (ts *trials) fit(ctx context.Context, f *problem, t, start *trial) ([]float64, error) {
	// A candidate need only be so near its minimum that its held-out figures are right to far less
	// than their noise. Under a heavy penalty the signs of the scores depend on a small part of the loss.
	const nearForLoss, nearForAccuracy = 1e-5, 1e-8
	if err := f.setCandidate(&t.Candidate); err != nil {
		return nil, err
	}
	f.solver.Start = nil
	if start != nil && start.solutions != nil {
		f.solver.Start = start.solutions[len(t.solutions)]
	}
	switch {
	case ts.settings.Tol != 0 || ts.settings.listsPenalties(): // what the user asks for is solved in full
	case ts.settings.tunesL1() && (f == ts.allRows || !ts.fitsAllRows()): // and so is a fit whose coefficients are counted
	case ts.settings.Select == ByAccuracy:
		f.solver.Near = nearForAccuracy
	default:
		f.solver.Near = nearForLoss
	}
	solved, err := f.run(ctx, f.solver)
	if err != nil {
		return nil, fmt.Errorf("the search ended after %d fits: %w", ts.done, err)
	}
	t.solutions = append(t.solutions, solved.X)
	if f != ts.allRows {
		solved.Passes *= ts.rows.share
	}
	addWork(&ts.cost, solved.Cost)
	if solved.Stop != solver.Converged && solved.Stop != solver.Near {
		ts.unfinished++
	}
	ts.done++
	if ts.settings.Progress != nil {
		ts.settings.Progress(ts.done, max(ts.expected, ts.done+1))
	}
	return solved.X, nil
}

// measure adds the outcomes of a fold's held-out rows to a trial and its tallies.
func (ts *trials) measure(f fold, x []float64, t *trial, tallies []metrics.Tally) error {
	outcomes, err := f.problem.newModel(x).Outcomes(f.test, ts.objectives)
	if err != nil {
		return err
	}
	for i, rows := range outcomes {
		metrics.Add(&tallies[i], rows, f.testWeights[i])
		// Of the figures of a regression, a Score has only those of squared errors.
		if o := ts.objectives[i]; len(rows) > 0 && loss.Of(o.Loss).Errors == loss.SquaredErrors && !o.Signed {
			labels, err := f.test[i].Numbers()
			if err != nil {
				return err
			}
			metrics.AddErrors(&tallies[i], loss.Of(o.Loss), rows, labels, f.testWeights[i])
		}
		for row, outcome := range rows {
			if !(outcome.Loss <= largestLoss) {
				return fmt.Errorf("%s: a held-out row with the label %s has the loss %.3g, too large to compare models by; correct the row, or scale its columns down",
					ts.objectives[i].Name, f.test[i].Labels.Text(row), outcome.Loss)
			}
			t.losses[i] = append(t.losses[i], float32(min(outcome.Loss/ts.lossUnit, math.MaxFloat32)))
			t.right[i] = append(t.right[i], outcome.Right == 1)
		}
	}
	return nil
}

// score fills in a trial's scores, from its tallies over the whole data.
func (ts *trials) score(t *trial, local []metrics.Tally) error {
	tallies, err := ranks.SumEach(ts.problem.whole, local, (*metrics.Tally).Merge)
	if err != nil {
		return err
	}
	var total metrics.Tally
	for _, sum := range tallies {
		total.Merge(sum)
	}
	t.Overall = scoreOf("", total)
	if ts.settings.Select == ByAccuracy && t.Overall.Accuracy == nil {
		return errors.New("--select accuracy needs labels that are classes")
	}
	if !vec.Finite(t.Overall.LossError) {
		return errors.New("the held-out rows' weights are too large for a standard error; scale them down")
	}
	var measured metrics.Mean
	for i, sum := range tallies {
		s := scoreOf(ts.objectives[i].Name, sum)
		s.TooSmall = !ts.rows.groups[i].isMeasurable()
		t.Groups = append(t.Groups, s)
		if !s.TooSmall {
			measured.Merge(sum.Loss)
		}
	}
	t.measuredLoss = t.Overall.Loss
	if measured.Rows > 0 {
		t.measuredLoss = measured.Value()
	}
	t.Worst = worstOf(t.Groups, ByLoss)
	if t.Overall.Accuracy != nil {
		t.LeastAccurate = worstOf(t.Groups, ByAccuracy)
	}
	return nil
}

func scoreOf(name string, t metrics.Tally) Score {
	s := Score{Name: name, Rows: t.Rows()}
	if s.Rows == 0 { // a group of rows that are never held out
		return s
	}
	s.Loss = t.Loss.Value()
	s.LossError = t.Loss.StandardError()
	s.RMSE, s.R2 = t.SquaredErrors()
	s.Accuracy = t.Accuracy()
	if s.Accuracy != nil {
		s.AccuracyError = t.Right.StandardError()
	}
	return s
}

// pairedErrors returns, for each trial, the standard error of its mean difference from another over
// the rows that decide for it: those of its own worst group.
func (ts *trials) pairedErrors(other *trial, by Criterion) (map[*trial]float64, error) {
	differences := make([]metrics.Mean, len(ts.all))
	for k, t := range ts.all {
		for _, i := range t.decidingGroups(by) {
			for row := range t.losses[i] {
				weight := 1.0
				if len(ts.weights[i]) > 0 {
					weight = ts.weights[i][row]
				}
				differences[k].Add(ts.rowCost(t, by, i, row)-ts.rowCost(other, by, i, row), weight)
			}
		}
	}
	differences, err := ranks.SumEach(ts.problem.whole, differences, (*metrics.Mean).Merge)
	noise := map[*trial]float64{}
	for k, t := range ts.all {
		noise[t] = differences[k].StandardError()
	}
	return noise, err
}

// rowCost is [Score.cost] for one held-out row of a group.
func (ts *trials) rowCost(t *trial, by Criterion, group, row int) float64 {
	switch {
	case by == ByLoss:
		return ts.lossUnit * float64(t.losses[group][row])
	case t.right[group][row]:
		return 0
	}
	return 1
}
