package main

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/text/cell"
	"github.com/asmop-go/asmop/model"
)

// A predictReport is the metrics of predict. Scripts depend on its JSON names.
type predictReport struct {
	Groups  []model.Metrics `json:"groups"`
	Overall *model.Metrics  `json:"overall,omitempty"`
	// Worst is the group with the largest loss, if there are several.
	Worst    *model.Metrics `json:"worst,omitempty"`
	Positive string         `json:"positive,omitempty"`
}

// A metricsColumn is a column of the table of groups.
type metricsColumn = tableColumn[model.Metrics]

var (
	commonColumns = []metricsColumn{
		{"group", func(r model.Metrics) string { return printable(r.Name) }},
		{"rows", func(r model.Metrics) string { return strconv.Itoa(r.Rows) }},
		{"loss", func(r model.Metrics) string { return orDash("%.7g", &r.Loss) }},
		{"with penalty", func(r model.Metrics) string { return orDash("%.7g", &r.Value) }},
	}
	regressionColumns = []metricsColumn{
		{"RMSE", func(r model.Metrics) string { return orDash("%.5g", r.RMSE) }},
		{"R²", func(r model.Metrics) string { return orDash("%.4f", r.R2) }},
	}
	devianceColumns = []metricsColumn{
		{"deviance", func(r model.Metrics) string { return orDash("%.5g", r.Deviance) }},
		{"D²", func(r model.Metrics) string { return orDash("%.4f", r.D2) }},
	}
	accuracyColumn = metricsColumn{"accuracy", func(r model.Metrics) string { return percent(r.Accuracy) }}
	binaryColumns  = []metricsColumn{
		accuracyColumn,
		{"AUC", func(r model.Metrics) string { return orDash("%.4f", r.AUC) }},
		{"predicted positive", func(r model.Metrics) string { return percent(r.PredictedPositive) }},
		{"true positive rate", func(r model.Metrics) string { return percent(r.TruePositiveRate) }},
		{"false positive rate", func(r model.Metrics) string { return percent(r.FalsePositiveRate) }},
	}
	recallColumns = []metricsColumn{accuracyColumn, {"lowest recall", lowestRecall}}
)

func lowestRecall(r model.Metrics) string {
	recall := *r.Recall
	classes := slices.Sorted(maps.Keys(recall))
	worst := slices.MinFunc(classes, func(a, b string) int { return cmp.Compare(recall[a], recall[b]) })
	return percent(new(recall[worst])) + " of " + printable(worst)
}

// columnsFor returns the columns that apply to at least one of the groups.
func columnsFor(groups []model.Metrics) []metricsColumn {
	columns := slices.Clone(commonColumns)
	if slices.ContainsFunc(groups, func(r model.Metrics) bool { return r.RMSE != nil }) {
		columns = append(columns, regressionColumns...)
	}
	if slices.ContainsFunc(groups, func(r model.Metrics) bool { return r.Deviance != nil }) {
		columns = append(columns, devianceColumns...)
	}
	switch {
	case groups[0].Recall != nil:
		columns = append(columns, recallColumns...)
	case slices.ContainsFunc(groups, func(r model.Metrics) bool { return r.Accuracy != nil }):
		columns = append(columns, binaryColumns...)
	}
	return columns
}

func (p predictReport) print(t table) error {
	metrics := p.Groups
	if len(metrics) == 0 {
		return nil
	}
	lines := make([]groupLine, len(metrics))
	for i, r := range metrics {
		lines[i] = groupLine{rows: r.Rows, loss: r.Loss, accuracy: r.Accuracy}
	}
	shown, rest := shortlist(lines)
	listed := vec.Map(shown, func(i int) model.Metrics { return metrics[i] })
	if p.Overall != nil {
		listed = append(listed, renamed(*p.Overall, "overall"))
	}
	if p.Worst != nil {
		listed = append(listed, renamed(*p.Worst, "worst: "+printable(p.Worst.Name)))
	}
	printLines(t, columnsFor(metrics), listed)
	printOmitted(t, rest)
	if p.Positive != "" {
		fmt.Fprintf(t, "The positive class is %q.\n", p.Positive)
	}
	all := p.Overall
	if all == nil && len(metrics) == 1 {
		all = &metrics[0]
	}
	if all != nil && all.Recall != nil {
		printRecall(t, *all.Recall)
	}
	return nil
}

func renamed(r model.Metrics, name string) model.Metrics {
	r.Name = name
	return r
}

// printRecall lists the recall of every class, or only the lowest if there are many classes.
func printRecall(w io.Writer, recall map[string]float64) {
	classes := slices.Collect(maps.Keys(recall))
	cell.Sort(classes)
	if len(classes) > mostListed {
		slices.SortStableFunc(classes, func(a, b string) int { return cmp.Compare(recall[a], recall[b]) })
		classes = classes[:worstListed]
	}
	fmt.Fprintln(w, "\nclass\trecall")
	for _, class := range classes {
		fmt.Fprintf(w, "%s\t%s\n", printable(class), percent(new(recall[class])))
	}
	if more := len(recall) - len(classes); more > 0 {
		fmt.Fprintf(w, "%s classes; --json lists all\n", cell.AndMore(more))
	}
}
