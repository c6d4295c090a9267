package model

import "github.com/asmop-go/asmop/internal/loss"

// A tally holds the sums from which the metrics of some rows follow. Only the AUC needs memory
// for each row. Every sum is weighted. The zero value has no rows.
type tally struct {
	rows                int
	weight, loss, right float64
	// figures says which figures apply besides the loss.
	figures loss.Metrics

	scored      []scoredRow // under loss.BinaryRates
	classRight  []float64   // under loss.ClassRecall, by class
	classWeight []float64
	residuals   loss.Residuals // under loss.SquaredErrors
	deviances   loss.Deviances // under loss.Deviance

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
	t.narrow(d.Metrics(rows.labels))
	t.rows += len(rows.outcomes)
	for i, outcome := range rows.outcomes {
		t.weight += rows.weights[i]
		t.loss += rows.weights[i] * outcome.Loss
		t.right += rows.weights[i] * outcome.Right
	}
	switch t.figures {
	case loss.BinaryRates:
		for i, score := range rows.scores {
			t.scored = append(t.scored, scoredRow{score: score, signedWeight: rows.labels[i] * rows.weights[i]})
		}
	case loss.ClassRecall:
		t.makeClasses(len(e.PerClass))
		for i, label := range rows.labels {
			t.classRight[int(label)] += rows.weights[i] * rows.outcomes[i].Right
			t.classWeight[int(label)] += rows.weights[i]
		}
	}
	if d.Errors == loss.SquaredErrors && !o.Signed {
		for i, label := range rows.labels {
			t.residuals.Add(label, rows.outcomes[i].Loss, rows.weights[i])
		}
	}
	if d.Errors == loss.Deviance {
		for i, label := range rows.labels {
			t.deviances.Add(d, label, rows.outcomes[i].Loss, rows.weights[i])
		}
	}
}

// narrow keeps the figures that apply both to the rows so far and to rows with those figures.
// They differ only for a regression, some of whose labels are ±1 by chance.
func (t *tally) narrow(figures loss.Metrics) {
	if t.rows > 0 && figures != t.figures {
		figures = loss.LossOnly
		t.scored = nil
	}
	t.figures = figures
}

func (t *tally) makeClasses(classes int) {
	if t.classWeight == nil {
		t.classRight = make([]float64, classes)
		t.classWeight = make([]float64, classes)
	}
}

// merge adds the sums of another tally. It leaves the other's scored rows where they are.
func (t *tally) merge(other *tally) {
	t.unseenRows += other.unseenRows
	t.unseenWeight += other.unseenWeight
	if other.rows == 0 {
		return
	}
	t.narrow(other.figures)
	t.rows += other.rows
	t.weight += other.weight
	t.loss += other.loss
	t.right += other.right
	t.residuals.Merge(other.residuals)
	t.deviances.Merge(other.deviances)
	for k := range other.classWeight {
		t.makeClasses(len(other.classWeight))
		t.classRight[k] += other.classRight[k]
		t.classWeight[k] += other.classWeight[k]
	}
}

// metrics returns the metrics of the rows of all the tallies together, of which one at least
// must have a row.
func (e evaluator) metrics(name string, o Objective, tallies ...*tally) Metrics {
	var sum tally
	var scored [][]scoredRow
	for _, t := range tallies {
		sum.merge(t)
		scored = append(scored, t.scored)
	}
	r := Metrics{Name: name, Objective: o.Name, Rows: sum.rows + sum.unseenRows, UnseenRows: sum.unseenRows}
	r.Loss = sum.loss / sum.weight
	r.Value = r.Loss + o.Lambda/2*e.norm*e.norm + e.Settings.L1*e.l1Norm
	r.RMSE, r.R2 = sum.residuals.RMSE(), sum.residuals.R2()
	r.Deviance, r.D2 = sum.deviances.Mean(), sum.deviances.D2(e.lossOf(o))
	if sum.figures != loss.LossOnly {
		r.Accuracy = rate(sum.right, sum.weight+sum.unseenWeight)
	}
	switch sum.figures {
	case loss.BinaryRates:
		r.setBinaryRates(scored, e.cutoff)
	case loss.ClassRecall:
		r.setRecall(&sum, e.PerClass)
	}
	return r
}
