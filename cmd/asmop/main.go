// Command asmop fits one linear model to several competing losses. Run
// "asmop --help" for its use; docs/command.md is the manual.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/asmop-go/asmop/fit"
)

func main() { os.Exit(run(context.Background(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }

const firstExamples = `  # Find out whether protecting the worst group helps on new rows, and save the best model
  asmop tune --label income --group sex,income --out model.json people.csv

  # Score other rows with it
  asmop predict --model model.json new.csv > scores.csv`

// Exit codes.
const (
	exitOK = iota
	exitFailure
	exitUsage
)

// A usageError is a mistake in the command line rather than in the data.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func isUsage(err error) bool {
	return errors.As(err, new(usageError)) || errors.As(err, new(*fit.SettingsError))
}

// run executes a command line and returns its exit code.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	stderr = &escaper{Writer: stderr}
	if isTerminal(stdout) { // a file or a pipe gets names unchanged
		stdout = &escaper{Writer: stdout}
	}
	started := false // an error before a command starts comes from cobra, and is one of usage
	root := &cobra.Command{
		Use:   "asmop",
		Short: "Fit one linear model to several competing losses",
		Long: "asmop fits one linear model so that the largest of several losses is as small as\n" +
			"possible: groups that must all be served, or tasks that share weights.",
		Example:          firstExamples,
		Version:          version(),
		SilenceErrors:    true,
		SilenceUsage:     true,
		PersistentPreRun: func(*cobra.Command, []string) { started = true },
		RunE:             func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	var processes job
	defer processes.leave() // last of all: once one rank has left, mpirun may end rank 0 before it has printed
	root.AddCommand(fitCommand(&processes), tuneCommand(&processes), frontCommand(&processes), predictCommand(), showCommand(), exportCommand(), infoCommand())
	root.SetArgs(append([]string{}, args...)) // never nil, for which cobra would read os.Args
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)

	cmd, err := root.ExecuteContextC(ctx)
	err = processes.agreeOnError(err)
	if err == nil {
		return exitOK
	}
	if !processes.leads() {
		stderr = io.Discard
	}
	fmt.Fprintln(stderr, "asmop:", err)
	if !started || isUsage(err) {
		fmt.Fprintf(stderr, "Run '%s --help' for usage.\n", cmd.CommandPath())
		return exitUsage
	}
	return exitFailure
}
