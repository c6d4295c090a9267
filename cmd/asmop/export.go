package main

import (
	"github.com/spf13/cobra"

	"github.com/asmop-go/asmop/internal/model/export"
)

type exportFlags struct {
	model, out string
	point      pointFlag
}

func exportCommand() *cobra.Command {
	var f exportFlags
	cmd := &cobra.Command{
		Use:   "export --model MODEL --out FILE",
		Short: "Write a model as ONNX, or as a .npz for scikit-learn",
		Long: "Write a saved model for other programs. A .onnx file takes a table's columns by name,\n" +
			"and has the levels, means and scaling inside it. A .npz file holds the attributes of\n" +
			"a scikit-learn estimator. docs/export.md shows how to load each.",
		Example: `  asmop export --model model.json --out model.onnx

  # The third point of a front, for scikit-learn
  asmop export --model front.json --point 3 --out model.npz`,
		RunE: f.export,
	}
	flags := cmd.Flags()
	flags.StringVar(&f.model, "model", "", "the `MODEL` file that fit, tune or front saved")
	f.point.register(cmd)
	endSection(cmd, "Model")
	flags.StringVar(&f.out, "out", "", "the `FILE` to write, whose name ends in .onnx or .npz")
	endSection(cmd, "Output")
	return cmd
}

func (f *exportFlags) export(cmd *cobra.Command, args []string) error {
	if f.model == "" || f.out == "" || len(args) > 0 {
		return usagef("export needs --model and --out, and takes no other arguments")
	}
	if _, err := export.FormatOf(f.out); err != nil {
		return usageError{err}
	}
	if err := checkOutputs([]string{f.model}, f.out); err != nil {
		return err
	}
	m, _, err := f.point.load(cmd, f.model)
	if err != nil {
		return err
	}
	return m.Export(f.out)
}
