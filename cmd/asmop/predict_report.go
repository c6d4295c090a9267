package main

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"

	"github.com/asmop-go/asmop/internal/text/cell"
	"github.com/asmop-go/asmop/model"
)

// percent formats a rate, or gives a dash for one that does not apply.
func percent(rate *float64) string {
	if rate == nil {
		return "-"
	}
	return fmt.Sprintf("%.2f%%", 100*(*rate))
}

// A predictReport is the metrics of predict. Scripts depend on its JSON names.
type predictReport struct {
	Groups  []model.Metrics `json:"groups"`
	Overall *model.Metrics  `json:"overall,omitempty"`
	// Worst is the group with the largest loss, if there are several.
	Worst    *model.Metrics `json:"worst,omitempty"`
	Positive string         `json:"positive,omitempty"`
}

// figure formats a number that may not apply.
func figure(format string, v *float64) string {
	if v == nil {
		return "-"
	}
	return fmt.Sprintf(format, *v)
}

// A metricsColumn is a column of the table, after the group's name.
type metricsColumn struct {
	heading string
	cell    func(model.Metrics) string
}

var (
	lossColumns = []metricsColumn{
		{"rows", func(r model.Metrics) string { return strconv.Itoa(r.Rows) }},
		{"loss", func(r model.Metrics) string { return figure("%.7g", &r.Loss) }},
		{"with penalty", func(r model.Metrics) string { return figure("%.7g", &r.Value) }},
	}
	regressionColumns = []metricsColumn{
		{"RMSE", func(r model.Metrics) string { return figure("%.5g", r.RMSE) }},
		{"R²", func(r model.Metrics) string { return figure("%.4f", r.R2) }},
	}
	devianceColumns = []metricsColumn{
		{"deviance", func(r model.Metrics) string { return figure("%.5g", r.Deviance) }},
		{"D²", func(r model.Metrics) string { return figure("%.4f", r.D2) }},
	}
	accuracyColumn = metricsColumn{"accuracy", func(r model.Metrics) string { return percent(r.Accuracy) }}
	binaryColumns  = []metricsColumn{
		accuracyColumn,
		{"AUC", func(r model.Metrics) string { return figure("%.4f", r.AUC) }},
		{"predicted positive", func(r model.Metrics) string { return percent(r.PredictedPositive) }},
		{"true positive rate", func(r model.Metrics) string { return percent(r.TruePositiveRate) }},
		{"false positive rate", func(r model.Metrics) string { return percent(r.FalsePositiveRate) }},
	}
	softmaxColumns = []metricsColumn{accuracyColumn, {"lowest recall", lowestRecall}}
)

func lowestRecall(r model.Metrics) string {
	recall := *r.Recall
	classes := slices.Sorted(maps.Keys(recall))
	worst := slices.MinFunc(classes, func(a, b string) int { return cmp.Compare(recall[a], recall[b]) })
	return percent(new(recall[worst])) + " of " + printable(worst)
}

// columnsFor returns the columns that apply to at least one of the groups.
func columnsFor(groups []model.Metrics) []metricsColumn {
	columns := slices.Clone(lossColumns)
	if slices.ContainsFunc(groups, func(r model.Metrics) bool { return r.RMSE != nil }) {
		columns = append(columns, regressionColumns...)
	}
	if slices.ContainsFunc(groups, func(r model.Metrics) bool { return r.Deviance != nil }) {
		columns = append(columns, devianceColumns...)
	}
	switch {
	case groups[0].Recall != nil:
		columns = append(columns, softmaxColumns...)
	case slices.ContainsFunc(groups, func(r model.Metrics) bool { return r.Accuracy != nil }):
		columns = append(columns, binaryColumns...)
	}
	return columns
}

func (p predictReport) print(w io.Writer) error {
	metrics := p.Groups
	if len(metrics) == 0 {
		return nil
	}
	table := newTable(w)
	columns := columnsFor(metrics)
	printLine := func(name string, r model.Metrics) {
		fmt.Fprint(table, name)
		for _, c := range columns {
			fmt.Fprint(table, "\t", c.cell(r))
		}
		fmt.Fprintln(table)
	}
	fmt.Fprint(table, "group")
	for _, c := range columns {
		fmt.Fprint(table, "\t", c.heading)
	}
	fmt.Fprintln(table)
	lines := make([]groupLine, len(metrics))
	for i, r := range metrics {
		lines[i] = groupLine{rows: r.Rows, loss: r.Loss, accuracy: r.Accuracy}
	}
	shown, rest := shortlist(lines)
	for _, i := range shown {
		printLine(printable(metrics[i].Name), metrics[i])
	}
	if p.Overall != nil {
		printLine("overall", *p.Overall)
	}
	if p.Worst != nil {
		printLine("worst: "+printable(p.Worst.Name), *p.Worst)
	}
	printOmitted(table, rest)
	if p.Positive != "" {
		fmt.Fprintf(table, "The positive class is %q.\n", p.Positive)
	}
	all := p.Overall
	if all == nil && len(metrics) == 1 {
		all = &metrics[0]
	}
	if all != nil && all.Recall != nil {
		printRecall(table, *all.Recall)
	}
	return table.Flush()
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
		fmt.Fprintf(w, "and %d more classes; --json lists all\n", more)
	}
}
