package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/sys/limit"
)

// readFlags say how to read files.
type readFlags struct {
	data.Options
	header, missing, decimal choice
	delimiter                string
}

// registerColumns adds the flags that give columns their roles.
func (f *readFlags) registerColumns(cmd *cobra.Command, groupUsage string) {
	flags := cmd.Flags()
	flags.StringVar(&f.Label, "label", "", "the `COLUMN` of the labels: its header name, else its position from 1; or an array of a .npz")
	flags.StringArrayVar(&f.LabelFiles, "labels", nil, "labels in a `FILE` of their own; once for each data file")
	flags.Var((*joinedFlag)(&f.Group), "group", groupUsage)
	flags.StringArrayVar(&f.GroupFiles, "groups", nil, "groups in a `FILE` of their own, combined with any of --group; once for each data file")
	flags.StringVar(&f.Weight, "weight", "", "the `COLUMN` of the rows' weights")
	flags.Var((*columnsFlag)(&f.Drop), "drop", "leave out these `COLUMNS`")
	flags.Var((*columnsFlag)(&f.Text), "text", "read these `COLUMNS` as text, whatever they look like")
	f.missing.register(cmd, "missing", "what to do about missing values", "error", "drop", "mean")
}

// registerFiles adds the flags for a file's layout and for resources, which are seldom needed.
func (f *readFlags) registerFiles(cmd *cobra.Command) {
	flags := cmd.Flags()
	f.header.register(cmd, "header", "whether a table's first row holds names", "auto", "yes", "no")
	f.decimal.register(cmd, "decimal", "a table's decimal mark", "auto", "point", "comma")
	flags.StringVar(&f.delimiter, "delimiter", "", "the `CHARACTER` between cells, or tab or space (default detected)")
	flags.IntVar(&f.Skip, "skip", 0, "ignore the first `N` lines of a text file")
	endSection(cmd, "File layout, if detection gets it wrong")
	flags.IntVar(&f.Threads, "threads", 0, "use at most `N` threads (default all cores)")
	flags.BoolVar(&f.NoMmap, "no-mmap", false, "read a large array into memory, instead of using it in place")
	flags.IntVar(&f.Limits.Columns, "max-columns", limit.Columns, "refuse a file with more than `N` features")
	flags.Int64Var(&f.Limits.Bytes, "max-bytes", limit.Bytes, "refuse a file whose matrix needs more than `N` bytes")
	flags.IntVar(&f.Limits.Line, "max-line", limit.Line, "refuse a line of more than `N` bytes")
	flags.IntVar(&f.Limits.Expansion, "max-expansion", limit.Expansion, "refuse a file that decompresses to over `N` times its size, or decodes to 8 times that")
	endSection(cmd, "Resources")
}

// inputs returns the data files at the paths, and the files of their labels and groups.
func (f *readFlags) inputs(paths []string) []string {
	return slices.Concat(paths, f.LabelFiles, f.GroupFiles)
}

var delimiterNames = map[string]string{"tab": "\t", `\t`: "\t", "space": " ", "comma": ",", "semicolon": ";"}

// check finds mistakes in the flags, and replaces the name of a delimiter by its character.
func (f *readFlags) check(paths []string) error {
	if named, ok := delimiterNames[f.delimiter]; ok {
		f.delimiter = named
	}
	inputs := f.inputs(paths)
	switch l := f.Limits; {
	case block.Err != nil:
		return usageError{block.Err}
	case min(l.Columns, l.Line, l.Expansion) < 1 || l.Bytes < 1:
		return usagef("--max-columns, --max-bytes, --max-line and --max-expansion must be positive")
	case f.Skip < 0 || f.Threads < 0:
		return usagef("--skip and --threads must not be negative")
	case len(f.delimiter) > 1 || f.delimiter == `"`:
		return usagef("--delimiter is %q; it must be one character other than a quote, or the word tab, space, comma or semicolon", f.delimiter)
	case f.LabelFiles != nil && (f.Label != "" || len(f.LabelFiles) != len(paths)):
		return usagef("give --labels once for each data file, and not together with --label")
	case f.GroupFiles != nil && len(f.GroupFiles) != len(paths):
		return usagef("give --groups once for each data file; it names a file, while --group names columns")
	case slices.Contains(inputs[slices.Index(inputs, "-")+1:], "-"):
		return usagef("standard input can be read only once")
	}
	return nil
}

// The words of --header, --missing and --decimal. Each flag's default is left out, since
// it is the zero value.
var (
	headers      = map[string]data.Header{"yes": data.HeaderYes, "no": data.HeaderNo}
	missingRules = map[string]data.Missing{"drop": data.MissingDrop, "mean": data.MissingMean}
	decimalMarks = map[string]byte{"point": '.', "comma": ','}
)

// options translates the flags for package data.
func (f *readFlags) options(cmd *cobra.Command) data.Options {
	opts := f.Options
	opts.Header = headers[f.header.value]
	opts.Missing = missingRules[f.missing.value]
	opts.Decimal = decimalMarks[f.decimal.value]
	if f.delimiter != "" {
		opts.Delimiter = f.delimiter[0]
	}
	opts.Stdin = cmd.InOrStdin()
	opts.Warn = func(message string) { warn(cmd, message) }
	return opts
}

func warn(cmd *cobra.Command, message string) {
	fmt.Fprintln(cmd.ErrOrStderr(), "asmop: warning:", message)
}
