package main

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
)

// writePredictions writes one line for each row. A model of several pairs gets a
// label column for each.
func writePredictions(w io.Writer, m *model.Model, sets []*data.Set) error {
	var header []string
	for _, c := range sets[0].Carried {
		header = append(header, asText(c.Name))
	}
	header, pairs := append(header, "score"), m.Pairs()
	probability := len(m.Objectives) == 0 || slices.ContainsFunc(m.Objectives, func(o model.Objective) bool { return o.Loss != kernels.LeastSquares })
	if probability {
		header = append(header, "probability")
	}
	if pairs == nil && m.Classes != (data.Pair{}) {
		pairs = []data.Pair{m.Classes}
	}
	for _, pair := range pairs {
		if header = append(header, "label"); len(pairs) > 1 {
			header[len(header)-1] += " " + pair.Positive + ":" + pair.Negative
		}
	}
	dropped := slices.ContainsFunc(sets, func(s *data.Set) bool { return s.Kept != nil })
	if dropped {
		header = append(header, "row")
	}
	if len(sets) > 1 {
		header = append(header, "file")
	}
	out := csv.NewWriter(w)
	_ = out.Write(header) // Error reports every failure, below
	var record []string
	for _, set := range sets {
		scores, err := m.Scores(set.X)
		if err != nil {
			return fmt.Errorf("%s: %w", set.Name, err)
		}
		for i, score := range scores {
			record = record[:0]
			for _, c := range set.Carried {
				if record = append(record, ""); !math.IsNaN(c.Values[i]) {
					record[len(record)-1] = asText(c.Text(i))
				}
			}
			record = append(record, strconv.FormatFloat(score, 'g', -1, 64))
			if probability {
				record = append(record, strconv.FormatFloat(model.Probability(score), 'g', -1, 64))
			}
			for _, pair := range pairs {
				if record = append(record, asText(pair.Negative)); score > 0 {
					record[len(record)-1] = asText(pair.Positive)
				}
			}
			if set.Kept != nil {
				i = set.Kept[i]
			}
			if dropped {
				record = append(record, strconv.Itoa(i+1))
			}
			if len(sets) > 1 {
				record = append(record, asText(set.Name))
			}
			_ = out.Write(record)
		}
	}
	out.Flush()
	return out.Error()
}

// asText puts an apostrophe before text that a spreadsheet would run as a formula.
func asText(cell string) string {
	if cell == "" || !strings.ContainsAny(cell[:1], "=+-@\t\r\n") {
		return cell
	}
	if _, err := strconv.ParseFloat(cell, 64); err == nil && strings.Trim(cell, "+-.e0123456789") == "" {
		return cell
	}
	return "'" + cell
}

func percent(rate *float64) string {
	if rate == nil {
		return "-"
	}
	return fmt.Sprintf("%.2f%%", 100**rate)
}

// A predictReport is the metrics of predict. Scripts depend on its JSON names.
type predictReport struct {
	Groups   []model.Metrics `json:"groups"`
	Overall  *model.Metrics  `json:"overall,omitempty"`
	Positive string          `json:"positive,omitempty"`
}

func printMetrics(w io.Writer, name string, r model.Metrics) {
	area := "-"
	if r.AUC != nil {
		area = fmt.Sprintf("%.4f", *r.AUC)
	}
	fmt.Fprintf(w, "%s\t%d\t%.7g\t%.7g\t%s\t%s\t%s\t%s\t%s\n", name, r.Rows, r.Loss, r.Value,
		percent(r.Accuracy), area, percent(r.PredictedPositive), percent(r.TruePositiveRate), percent(r.FalsePositiveRate))
}

func (p predictReport) print(w io.Writer) error {
	metrics := p.Groups
	if len(metrics) == 0 {
		return nil
	}
	table := newTable(w)
	fmt.Fprintln(table, "group\trows\tloss\twith penalty\taccuracy\tAUC\tpredicted positive\ttrue positive rate\tfalse positive rate")
	lines := make([]groupLine, len(metrics))
	for i, r := range metrics {
		lines[i] = groupLine{rows: r.Rows, loss: r.Loss, accuracy: r.Accuracy}
	}
	shown, rest := shortlist(lines)
	for _, i := range shown {
		printMetrics(table, printable(metrics[i].Name), metrics[i])
	}
	if p.Overall != nil {
		printMetrics(table, "overall", *p.Overall)
	}
	if sumUp(table, rest); p.Positive != "" {
		fmt.Fprintf(table, "The positive class is %q.\n", p.Positive)
	}
	return table.Flush()
}
