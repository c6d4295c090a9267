package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/asmop-go/asmop/cmd/asmop/internal/chart"
	"github.com/asmop-go/asmop/internal/model/features"
)

type showFlags struct {
	point       pointFlag
	top, levels int
	plot        string
	json        bool
}

func showCommand() *cobra.Command {
	var f showFlags
	cmd := &cobra.Command{
		Use:   "show [flags] MODEL",
		Short: "Say what a saved model is, and which columns matter",
		Long: "Print what a saved model is, how it was fitted, its groups' losses, and its columns by effect.\n" +
			"A column's effect is the standard deviation, over the training rows, of what it adds to the\n" +
			"score. Unlike a coefficient, it does not depend on the column's unit.",
		Example: `  asmop show model.json

  # Every column and every level, and a picture
  asmop show --top 0 --levels 0 --plot effects.png model.json`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error { return f.show(cmd, paths[0]) },
	}
	flags := cmd.Flags()
	f.point.register(cmd)
	endSection(cmd, "Model")
	flags.IntVar(&f.top, "top", mostListed, "list the first `N` columns; 0 lists all")
	flags.IntVar(&f.levels, "levels", 4, "list the `N` strongest levels of a text column, or elements of a vector; 0 lists all")
	flags.StringVar(&f.plot, "plot", "", "draw the effects in `FILE`, a .png or .svg")
	flags.BoolVar(&f.json, "json", false, "print it all as JSON, whatever --top and --levels are")
	endSection(cmd, "Output")
	return cmd
}

func (f *showFlags) show(cmd *cobra.Command, path string) error {
	if f.top < 0 || f.levels < 0 {
		return usagef("--top and --levels must not be negative")
	}
	if err := chart.CheckPath(f.plot); f.plot != "" && err != nil {
		return usagef("--plot: %w", err)
	}
	if err := checkOutputs([]string{path}, f.plot); err != nil {
		return err
	}
	m, front, err := f.point.load(cmd, path)
	if err != nil {
		return err
	}
	columns, err := newRanking(m)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	err = printReport(cmd.OutOrStdout(), f.newReport(columns, front), f.json)
	if f.plot != "" {
		err = errors.Join(err, f.draw(columns))
	}
	return err
}

// draw saves the plot of the effects.
func (f *showFlags) draw(r *ranking) error {
	places := r.leading(f.top)
	switch {
	case len(places) == 0:
		return errors.New("--plot has nothing to draw, since every coefficient is 0")
	case !r.hasEffects():
		return errors.New("--plot has nothing to draw, since the model holds no effects; fit it again")
	}
	effects := chart.Effects{Columns: r.columns.Len(), Favoured: r.model.Classes.Positive}
	for _, place := range places[:min(len(places), chart.MostBars)] {
		bar := chart.Bar{Effect: r.model.Effects[place]}
		switch c := r.columns.At(r.order[place]); {
		case c.Shape == features.Text:
			bar.Kind = chart.TextBar
		case c.Shape == features.Vector:
			bar.Kind = chart.VectorBar
		case r.model.PerClass != nil:
			bar.Kind = chart.NumberBar
		case r.coefficient(0, c.From) > 0:
			bar.Kind = chart.RisingBar
		default:
			bar.Kind = chart.FallingBar
		}
		effects.Bars = append(effects.Bars, bar)
	}
	return effects.Save(f.plot)
}
