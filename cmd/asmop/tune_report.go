package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// A tuneReport is the result of tune. Scripts depend on its JSON names.
type tuneReport struct {
	*fitReport
	Lambda      float64           `json:"lambda"`
	L1          float64           `json:"l1"`
	Pooled      float64           `json:"pooled"`
	EqualGroups bool              `json:"equal_groups"`
	Preferences []float64         `json:"preferences,omitempty"`
	Summary     string            `json:"summary"`
	Advice      []string          `json:"advice,omitempty"`
	Candidates  []candidateReport `json:"candidates"`

	tuned *fit.TuneResult
}

type candidateReport struct {
	Lambda        float64         `json:"lambda"`
	L1            float64         `json:"l1"`
	NonZero       *int            `json:"nonzero_coefficients,omitempty"`
	Pooled        float64         `json:"pooled"`
	EqualGroups   bool            `json:"equal_groups"`
	Worst         float64         `json:"worst"`
	WorstAccuracy *float64        `json:"worst_accuracy,omitempty"`
	Mean          float64         `json:"mean"`
	Accuracy      *float64        `json:"accuracy,omitempty"`
	RMSE          *float64        `json:"rmse,omitempty"`
	R2            *float64        `json:"r2,omitempty"`
	Chosen        bool            `json:"chosen"`
	Groups        []heldOutReport `json:"groups"`
}

type heldOutReport struct {
	Name          string   `json:"name"`
	Rows          int      `json:"rows"`
	Loss          float64  `json:"loss"`
	LossError     float64  `json:"loss_error"`
	Accuracy      *float64 `json:"accuracy,omitempty"`
	AccuracyError float64  `json:"accuracy_error,omitempty"`
	RMSE          *float64 `json:"rmse,omitempty"`
	R2            *float64 `json:"r2,omitempty"`
	TooSmall      bool     `json:"too_small,omitempty"`
}

func newTuneReport(t *fit.TuneResult, loading time.Duration) *tuneReport {
	r := &tuneReport{
		fitReport:   newFitReport(t.Result, loading),
		Lambda:      t.Chosen.Lambda,
		L1:          t.Chosen.L1,
		Pooled:      t.Chosen.Pooled,
		EqualGroups: t.Chosen.EqualGroups,
		Preferences: t.Model.Settings.Preferences,
		Summary:     summarise(t),
		Advice:      t.Advice,
		tuned:       t,
	}
	countsNonZeros := hasL1(t)
	for _, c := range t.Candidates {
		line := candidateReport{
			Lambda:      c.Lambda,
			L1:          c.L1,
			Pooled:      c.Pooled,
			EqualGroups: c.EqualGroups,
			Worst:       c.WorstLoss(),
			Mean:        c.Overall.Loss,
			Accuracy:    c.Overall.Accuracy,
			RMSE:        c.Overall.RMSE,
			R2:          c.Overall.R2,
			Chosen:      c == t.Chosen,
		}
		if countsNonZeros {
			line.NonZero = &c.NonZero
		}
		if c.Overall.Accuracy != nil {
			line.WorstAccuracy = c.Groups[c.LeastAccurate].Accuracy
		}
		for _, s := range c.Groups {
			line.Groups = append(line.Groups, heldOutReport(s))
		}
		r.Candidates = append(r.Candidates, line)
	}
	return r
}

// hasL1 reports whether any candidate has an L1 penalty.
func hasL1(t *fit.TuneResult) bool {
	return slices.ContainsFunc(t.Candidates, func(c *fit.Candidate) bool { return c.L1 > 0 })
}

// summarise says in one sentence how the chosen model differs from the pooled one in the worst group.
func summarise(t *fit.TuneResult) string {
	const chanceErrors = 2 // a gain within so many standard errors may well be chance
	from, to := t.Ordinary, t.Chosen
	byAccuracy := t.Model.Settings.Select == string(fit.ByAccuracy)
	figures := fmt.Sprintf("loss is %.4g in the pooled model, and %.4g in the chosen one", from.WorstLoss(), to.WorstLoss())
	if byAccuracy {
		figures = fmt.Sprintf("accuracy is %.1f%% in the pooled model, and %.1f%% in the chosen one", worstAccuracyPercent(from), worstAccuracyPercent(to))
	}
	change := "Protecting the worst group"
	if to.Pooled == 1 && !to.EqualGroups {
		change = "Choosing the penalty for the worst group"
	}
	switch {
	case len(t.Model.Objectives) == 1:
		return "There is one group, so only the penalty was tuned."
	case to.Groups[to.Worst].TooSmall && byAccuracy:
		return fmt.Sprintf("No group is large enough to be measured. The overall held-out accuracy is %.1f%% in the pooled model, and %.1f%% in the chosen one.",
			100*(*from.Overall.Accuracy), 100*(*to.Overall.Accuracy))
	case to.Groups[to.Worst].TooSmall:
		return fmt.Sprintf("No group is large enough to be measured. The overall held-out loss is %.4g in the pooled model, and %.4g in the chosen one.",
			from.Overall.Loss, to.Overall.Loss)
	case t.Gain < -chanceErrors*t.GainError:
		return fmt.Sprintf("The worst group does better in the pooled model: its held-out %s.", figures)
	case t.Gain <= chanceErrors*t.GainError:
		return fmt.Sprintf("Protecting the worst group gains nothing beyond noise: its held-out %s.", figures)
	case to.Overall.Accuracy == nil:
		return fmt.Sprintf("%s lowers its held-out loss from %.4g to %.4g, and takes the overall loss from %.4g to %.4g.",
			change, from.WorstLoss(), to.WorstLoss(), from.Overall.Loss, to.Overall.Loss)
	case byAccuracy:
		return fmt.Sprintf("%s raises its held-out accuracy from %.1f%% to %.1f%%, while the overall accuracy goes from %.1f%% to %.1f%%.",
			change, worstAccuracyPercent(from), worstAccuracyPercent(to), 100*(*from.Overall.Accuracy), 100*(*to.Overall.Accuracy))
	}
	return fmt.Sprintf("%s lowers its held-out loss from %.3f to %.3f and takes the worst accuracy from %.1f%% to %.1f%%, "+
		"while the overall loss goes from %.3f to %.3f and the overall accuracy from %.1f%% to %.1f%%.",
		change, from.WorstLoss(), to.WorstLoss(), worstAccuracyPercent(from), worstAccuracyPercent(to),
		from.Overall.Loss, to.Overall.Loss, 100*(*from.Overall.Accuracy), 100*(*to.Overall.Accuracy))
}

// worstAccuracyPercent returns the accuracy of a classifier's least accurate group.
func worstAccuracyPercent(c *fit.Candidate) float64 {
	return 100 * (*c.Groups[c.LeastAccurate].Accuracy)
}

// A comparedModel is one of the candidates that tune's text sets side by side.
type comparedModel struct {
	name string
	*fit.Candidate
}

// A comparedGroup is a line of those tables.
type comparedGroup struct {
	name  string
	score func(*fit.Candidate) fit.Score
}

// print sets the pooled, the balanced, the min-max and the chosen model side by side.
func (r *tuneReport) print(t table) error {
	chosen := r.tuned.Chosen
	models := []comparedModel{{"pooled", r.tuned.Ordinary}, {"balanced", r.tuned.Balanced}, {"min-max", r.tuned.MinMax}, {"chosen", chosen}}
	if len(r.Objectives) == 1 {
		models = []comparedModel{{"chosen", chosen}}
	}
	printComparison(t, models, chosen)
	if hasL1(r.tuned) {
		printL1Path(t, r.tuned)
	}
	for _, m := range models {
		t.line(m.name, flagsOfCandidate(m.Candidate, r.Preferences))
	}
	for _, paragraph := range append([]string{r.Summary}, r.Advice...) {
		fmt.Fprintf(t, "\n%s\n", paragraph)
	}
	return r.printRankingAndEnd(t)
}

// printComparison prints a table for each held-out figure, with a line for each group and a column for each model.
func printComparison(t table, models []comparedModel, chosen *fit.Candidate) {
	groups := chosen.Groups
	shown := groupsToShow(models)
	isMarked := func(i int) bool { return groups[i].TooSmall && len(groups) > 1 }
	var lines []comparedGroup
	for _, i := range shown {
		name := printable(groups[i].Name)
		if isMarked(i) {
			name += " *"
		}
		lines = append(lines, comparedGroup{name, func(c *fit.Candidate) fit.Score { return c.Groups[i] }})
	}
	if len(groups) > 1 {
		lines = append(lines, comparedGroup{"overall", func(c *fit.Candidate) fit.Score { return c.Overall }})
	}
	section := func(title string, cell func(fit.Score) string) {
		columns := []tableColumn[comparedGroup]{
			{title, func(g comparedGroup) string { return g.name }},
			{"rows", func(g comparedGroup) string { return strconv.Itoa(g.score(chosen).Rows) }},
		}
		for _, m := range models {
			columns = append(columns, tableColumn[comparedGroup]{m.name, func(g comparedGroup) string {
				if g.score(chosen).Rows == 0 {
					return "-"
				}
				return cell(g.score(m.Candidate))
			}})
		}
		printLines(t, columns, lines)
		t.line()
	}
	section("held-out loss", func(s fit.Score) string { return fmt.Sprintf("%#.4g ± %.2g", s.Loss, s.LossError) })
	if chosen.Overall.Accuracy != nil {
		section("held-out accuracy", func(s fit.Score) string {
			return fmt.Sprintf("%.1f%% ± %.1f", 100*(*s.Accuracy), 100*s.AccuracyError)
		})
	}
	if chosen.Overall.RMSE != nil {
		section("held-out RMSE", func(s fit.Score) string { return orDash("%#.4g", s.RMSE) })
		section("held-out R²", func(s fit.Score) string { return orDash("%.4f", s.R2) })
	}
	if len(groups) > len(shown) {
		fmt.Fprintf(t, "These are the worst of %d groups; --json lists all.\n", len(groups))
	}
	if slices.ContainsFunc(shown, isMarked) {
		fmt.Fprint(t, "* too small to be measured, and so never taken for the worst group\n\n")
	}
}

// printL1Path prints a line for each L1 penalty that was tried with the chosen goal and λ.
func printL1Path(t table, tuned *fit.TuneResult) {
	type column = tableColumn[*fit.Candidate]
	chosen := tuned.Chosen
	penalty := func(c *fit.Candidate) string {
		if c == chosen {
			return fmt.Sprint(c.L1, " chosen")
		}
		return fmt.Sprint(c.L1)
	}
	columns := []column{
		{"--l1, for the chosen goal", penalty},
		{"coefficients", func(c *fit.Candidate) string { return strconv.Itoa(c.NonZero) }},
		{"worst loss", func(c *fit.Candidate) string { return fmt.Sprintf("%#.4g", c.WorstLoss()) }},
		{"overall loss", func(c *fit.Candidate) string { return fmt.Sprintf("%#.4g", c.Overall.Loss) }},
	}
	if chosen.Overall.Accuracy != nil {
		columns = append(columns, column{"worst accuracy", func(c *fit.Candidate) string { return fmt.Sprintf("%.1f%%", worstAccuracyPercent(c)) }})
	}
	path := slices.DeleteFunc(slices.Clone(tuned.Candidates), func(c *fit.Candidate) bool {
		return c.Lambda != chosen.Lambda || c.Pooled != chosen.Pooled || c.EqualGroups != chosen.EqualGroups
	})
	printLines(t, columns, path)
	t.line()
}

// flagsOfCandidate returns the flags that make asmop fit give a candidate.
func flagsOfCandidate(c *fit.Candidate, preferences []float64) string {
	flags := fmt.Sprint("--lambda ", c.Lambda)
	if c.L1 > 0 {
		flags += fmt.Sprint(" --l1 ", c.L1)
	}
	flags += fmt.Sprint(" --pooled ", c.Pooled)
	if c.EqualGroups {
		flags += " --equal-groups"
	}
	switch isOrdinary := c.Pooled == 1 && !c.EqualGroups; {
	case preferences == nil || isOrdinary:
		return flags
	case len(preferences) > mostListed:
		return flags + " --preference (as in --json)"
	}
	return flags + " --preference " + strings.Join(vec.Map(preferences, formatNumber), ",")
}

// groupsToShow returns the indices of all groups, or if they are many, of each model's worst.
func groupsToShow(models []comparedModel) []int {
	q := len(models[0].Groups)
	if q <= mostListed {
		return vec.Range(q)
	}
	var shown []int
	for _, c := range models {
		measuredLoss := func(i int) float64 {
			if c.Groups[i].TooSmall {
				return 0
			}
			return c.Groups[i].Loss
		}
		shown = append(shown, c.Worst, c.LeastAccurate)
		shown = append(shown, byFallingKey(q, measuredLoss)[:worstListed/2]...)
	}
	slices.Sort(shown)
	return slices.Compact(shown)
}
