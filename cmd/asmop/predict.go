package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"github.com/spf13/cobra"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/internal/model/head"
	"github.com/asmop-go/asmop/internal/sys/safefile"
	"github.com/asmop-go/asmop/model"
)

type predictFlags struct {
	readFlags
	model, out string
	point      pointFlag
	limit      int
	threshold  float64
	json, raw  bool
}

func predictCommand() *cobra.Command {
	var f predictFlags
	cmd := &cobra.Command{
		Use:   "predict --model MODEL [flags] FILE...",
		Short: "Score a file's rows, and measure each group if there are labels",
		Long: "Write a CSV of each row's score, probability and predicted label. If the file has\n" +
			"labels, also print each group's loss, accuracy, AUC and rates, its RMSE and R², or its deviance.\n" +
			"Columns are matched to the model's by name.",
		Example: `  asmop predict --model model.json new.csv > scores.csv

  # Keep each row's id beside its score, and measure by any column
  asmop predict --model model.json --carry id --group race test.csv > scores.csv

  # Only the metrics, for a script
  asmop predict --model model.json --json test.csv`,
		Args: cobra.MinimumNArgs(1),
		RunE: f.predict,
	}
	flags := cmd.Flags()
	flags.StringVar(&f.model, "model", "", "the `MODEL` file that --out saved")
	f.point.register(cmd)
	flags.Float64Var(&f.threshold, "threshold", 0.5, "predict the positive class where its probability is above `P`")
	endSection(cmd, "Model")
	flags.StringVar(&f.out, "out", "", "write the CSV to `FILE` instead of standard output")
	flags.Var((*columnsFlag)(&f.Carry), "carry", "copy these `COLUMNS`, such as an identifier, into the CSV")
	flags.BoolVar(&f.raw, "raw", false, "write text as it is, without the apostrophes that stop a spreadsheet's formulas")
	flags.BoolVar(&f.json, "json", false, "print the metrics as JSON, and the CSV only to --out")
	flags.IntVar(&f.limit, "limit", 0, "measure only the first `N` rows of each group")
	endSection(cmd, "Output")
	f.registerColumns(cmd, "measure by these `COLUMNS`, features too (default the model's groups)")
	flags.Lookup("missing").Usage = "what to do about missing values; unless it is given, what the model did"
	endSection(cmd, "Columns")
	f.registerFiles(cmd)
	return cmd
}

func (f *predictFlags) predict(cmd *cobra.Command, paths []string) error {
	if f.model == "" {
		return usagef("predict needs --model, which names the saved model")
	}
	if f.limit < 0 {
		return usagef("--limit must not be negative")
	}
	if !(f.threshold > 0 && f.threshold < 1) {
		return usagef("--threshold is %v; it must be between 0 and 1", f.threshold)
	}
	inputs := append(f.inputs(paths), f.model)
	if err := cmp.Or(f.check(paths), checkOutputs(inputs, f.out)); err != nil {
		return err
	}
	warnOfExtension(cmd, "--out", f.out, csvFormat)
	m, _, err := f.point.load(cmd, f.model)
	if err != nil {
		return err
	}
	if cmd.Flags().Changed("threshold") && headOf(m).Loss.Task != loss.Binary {
		return usagef("--threshold needs a model that gives the probability of one class against another")
	}
	opts := f.options(cmd)
	opts.Schema = m.Schema
	if m.Schema != nil && cmd.Flags().Changed("missing") {
		// --missing error is the option's zero value, which data.Load takes to mean the
		// schema's own choice. So the schema must change too.
		m.Schema.Missing = opts.Missing
	}
	meter, err := m.NewMeter(model.MeterOptions{
		ReportOptions: model.ReportOptions{Limit: f.limit, Audit: f.Group != ""},
		Files:         len(paths),
		Cutoff:        head.Cutoff(f.threshold),
	})
	if err != nil {
		return err
	}
	err = f.withOutput(cmd, func(out io.Writer) error {
		w := f.newPredictionWriter(out, m, opts, len(paths))
		return data.Stream(paths, opts, func(b data.Block) error {
			meter.Add(b)
			if out == nil {
				return nil
			}
			return w.write(b)
		})
	})
	if err != nil {
		return err
	}
	if reason := whyNotCalibrated(m); reason != "" {
		fmt.Fprintf(cmd.ErrOrStderr(), "asmop: note: the model %s, so its probabilities are not the frequencies in the data\n", reason)
	}
	return f.measure(cmd, m, meter)
}

// withOutput calls score with the destination of the CSV, which is nil if none is wanted. --out is
// replaced only if score succeeds.
func (f *predictFlags) withOutput(cmd *cobra.Command, score func(out io.Writer) error) error {
	switch {
	case f.out == "" && f.json:
		return score(nil)
	case f.out == "":
		return score(cmd.OutOrStdout())
	}
	var scoreErr error
	err := safefile.WriteSlowly(f.out, func(out io.Writer) error {
		scoreErr = score(out)
		return scoreErr
	})
	if inPath, ok := errors.AsType[*fs.PathError](scoreErr); scoreErr == nil || ok && inPath.Op == "write" {
		return err
	}
	return scoreErr // a fault of the input, which safefile would report as one of writing
}

// whyNotCalibrated returns what keeps a model's probabilities from being calibrated, or "".
func whyNotCalibrated(m *model.Model) string {
	isOrdinary := m.Settings.Pooled == 1 && !m.Settings.EqualGroups
	switch s := m.Schema; {
	case !headOf(m).Loss.Classifies():
		return ""
	case s != nil && !isOrdinary && slices.Contains(s.GroupColumns(), cmp.Or(s.Label, "label")):
		return "was fitted to groups that the label divides"
	case m.Settings.Select != "":
		return "was chosen by " + printable(m.Settings.Select)
	}
	return ""
}

// report returns the metrics that the meter has gathered.
func (f *predictFlags) report(m *model.Model, meter *model.Meter) (predictReport, error) {
	groups, overall, err := meter.Report()
	r := predictReport{Groups: groups, Positive: m.Classes.Positive}
	if len(groups) > 1 {
		r.Worst = &groups[byFallingKey(len(groups), func(i int) float64 { return groups[i].Loss })[0]]
	}
	// A group whose classes are all unseen is not listed, and counts only in the overall figures.
	if overall != nil && overall.Rows > groups[0].Rows && f.limit == 0 {
		r.Overall = overall
	}
	return r, err
}

// measure prints the metrics. Labels of which the model knows none are a failure only
// if the metrics are what was asked for: test files often hold placeholders.
func (f *predictFlags) measure(cmd *cobra.Command, m *model.Model, meter *model.Meter) error {
	r, err := f.report(m, meter)
	switch {
	case err != nil && f.json:
		return fmt.Errorf("cannot measure the model: %w", err)
	case err != nil:
		warn(cmd, "no metrics: "+err.Error())
		return nil
	case len(r.Groups) == 0 && f.json:
		warn(cmd, "no metrics: there are no labels; name their column with --label, or their file with --labels")
	}
	for _, message := range meter.Warnings() {
		warn(cmd, message)
	}
	warnOfUnmatchedGroups(cmd, m, r.Groups)
	out := cmd.ErrOrStderr() // since standard output may have the CSV
	if f.json {
		out = cmd.OutOrStdout()
	}
	return printReport(out, r, f.json)
}

// warnOfUnmatchedGroups names the groups that have no objective of their own name, and so are
// measured by another's loss and penalty. It is silent if all objectives have the same ones.
func warnOfUnmatchedGroups(cmd *cobra.Command, m *model.Model, metrics []model.Metrics) {
	differ := slices.ContainsFunc(m.Objectives, func(o model.Objective) bool {
		return o.Loss != m.Objectives[0].Loss || o.Lambda != m.Objectives[0].Lambda
	})
	if !differ {
		return
	}
	unmatched := 0
	for _, r := range metrics {
		if r.Name == r.Objective {
			continue
		}
		unmatched++
		if unmatched <= worstListed {
			warn(cmd, fmt.Sprintf("%q is measured by the loss and λ of the objective %q", r.Name, r.Objective))
		}
	}
	if unmatched > worstListed {
		warn(cmd, fmt.Sprintf("%d more groups are measured by objectives of other names; --json lists all", unmatched-worstListed))
	}
}
