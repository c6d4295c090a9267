package model

import (
	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/internal/model/metrics"
)

// A tally holds the sums from which the [Metrics] of some rows follow. Only the AUC needs memory
// for each row. The zero value has no rows.
type tally struct {
	sums metrics.Tally
	// figures says which figures of classes apply.
	figures loss.Metrics
	scored  []metrics.ScoredRow // under loss.BinaryRates
	recall  []metrics.Mean      // under loss.ClassRecall, by class

	// Rows whose label is none of the model's classes. They count in nothing above.
	unseenRows   int
	unseenWeight float64
}

// add counts rows that e has evaluated under the objective.
func (t *tally) add(e evaluator, o Objective, rows evaluatedRows) {
	if len(rows.outcomes) == 0 {
		return
	}
	d := e.lossOf(o)
	t.keepCommonFigures(d.Metrics(rows.labels))
	metrics.Add(&t.sums, rows.outcomes, rows.weights)
	if !o.Signed {
		metrics.AddErrors(&t.sums, d, rows.outcomes, rows.labels, rows.weights)
	}
	switch t.figures {
	case loss.BinaryRates:
		for i, score := range rows.scores {
			t.scored = append(t.scored, metrics.ScoredRow{Score: score, SignedWeight: rows.labels[i] * rows.weights[i]})
		}
	case loss.ClassRecall:
		t.makeClasses(len(e.PerClass))
		for i, label := range rows.labels {
			t.recall[int(label)].Add(rows.outcomes[i].Right, rows.weights[i])
		}
	}
}

// keepCommonFigures keeps the figures that apply both to the rows so far and to rows with those figures.
// They differ only for a regression, some of whose labels are ±1 by chance.
func (t *tally) keepCommonFigures(figures loss.Metrics) {
	if t.sums.Rows() > 0 && figures != t.figures {
		figures = loss.LossOnly
		t.scored = nil
	}
	t.figures = figures
}

func (t *tally) makeClasses(classes int) {
	if t.recall == nil {
		t.recall = make([]metrics.Mean, classes)
	}
}

// merge adds the sums of another tally. It leaves the other's scored rows where they are.
func (t *tally) merge(other *tally) {
	t.unseenRows += other.unseenRows
	t.unseenWeight += other.unseenWeight
	if other.sums.Rows() == 0 {
		return
	}
	t.keepCommonFigures(other.figures)
	t.sums.Merge(other.sums)
	for k, right := range other.recall {
		t.makeClasses(len(other.recall))
		t.recall[k].Merge(right)
	}
}

// metrics returns the metrics of the rows of all the tallies together, of which one at least
// must have a row.
func (e evaluator) metrics(name string, o Objective, tallies ...*tally) Metrics {
	var all tally
	var scored [][]metrics.ScoredRow
	for _, t := range tallies {
		all.merge(t)
		scored = append(scored, t.scored)
	}
	r := Metrics{Name: name, Objective: o.Name, Rows: all.sums.Rows() + all.unseenRows, UnseenRows: all.unseenRows}
	r.Loss = all.sums.Loss.Value()
	r.Value = r.Loss + o.Lambda/2*e.norm*e.norm + e.Settings.L1*e.l1Norm
	r.RMSE, r.R2 = all.sums.SquaredErrors()
	r.Deviance, r.D2 = all.sums.Deviance(e.lossOf(o))
	if all.figures != loss.LossOnly {
		r.Accuracy = metrics.Rate(all.sums.Right.Sum, all.sums.Right.Weight+all.unseenWeight)
	}
	switch all.figures {
	case loss.BinaryRates:
		rates := metrics.RatesOf(scored, e.cutoff)
		r.TruePositiveRate = rates.TruePositive
		r.FalsePositiveRate = rates.FalsePositive
		r.PredictedPositive = rates.PredictedPositive
		r.AUC = rates.AUC
	case loss.ClassRecall:
		recall := map[string]float64{}
		for k, right := range all.recall {
			if right.Weight > 0 {
				recall[e.PerClass[k].Name] = right.Value()
			}
		}
		r.Recall = &recall
	}
	return r
}
