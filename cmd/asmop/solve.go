package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/pprof"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/asmop-go/asmop/internal/sys/safefile"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/solver"
)

// This file holds what the commands fit, tune and front all do before and after solving.

// run joins the job, checks the flags, loads the input and calls solve. A file's name may hold rankMark.
func (f *fitFlags) run(cmd *cobra.Command, files []string, check func(paths []string) error, solve func(*cobra.Command, *input) error) error {
	if f.mpi {
		if err := f.job.join(cmd); err != nil {
			return err
		}
	}
	if !f.job.leads() {
		// Only the leader reads the initial model and writes files. --plot stays set, because
		// every rank takes part in a solve for a front's plot.
		f.initial = ""
		f.out = ""
		f.trace = ""
		f.cpuProfile = ""
	}
	paths := f.job.shards(files)
	nameErr := f.job.checkNames(cmd, f.inputs(files), f.outputs()...)
	f.LabelFiles = f.job.shards(f.LabelFiles)
	f.GroupFiles = f.job.shards(f.GroupFiles)
	if err := f.job.agreeOnCommandLine(cmd, paths, cmp.Or(nameErr, check(paths))); err != nil {
		return err
	}
	warnOfExtension(cmd, "--out", f.out, modelFormat)
	warnOfExtension(cmd, "--trace", f.trace, csvFormat)
	return profiled(f.cpuProfile, func() error {
		in, err := f.load(cmd, files)
		if err != nil {
			return err
		}
		if !f.job.leads() { // each rank warns about its own files, but later messages are the same on all
			cmd.SetErr(io.Discard)
		}
		return solve(cmd, in)
	})
}

// interruptible returns the context to solve under. Once catchInterrupt has been called, the
// first Ctrl-C or SIGTERM cancels that context. Any other ends the process as usual.
func interruptible(parent context.Context) (ctx context.Context, catchInterrupt func(), release context.CancelFunc) {
	ctx, release = context.WithCancel(parent)
	catchInterrupt = func() {
		signaled, stopCatching := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
		context.AfterFunc(signaled, func() {
			stopCatching()
			release()
		})
	}
	return ctx, catchInterrupt, release
}

// A solveReport is the report of fit, tune or front.
type solveReport interface {
	printer
	ending() stopReport
	setTraffic(*trafficReport)
}

// saveAndPrint ends a command that has a model, even if it was interrupted. It saves the model, calls
// saveOthers for the command's other files, and prints the report. A step that fails does not prevent the next.
func (f *fitFlags) saveAndPrint(cmd *cobra.Command, m *model.Model, r solveReport, saveOthers func() error) error {
	r.setTraffic(f.job.traffic()) // before saveOthers, since a front's plot takes a solve of its own
	end := r.ending()
	saveErr := f.save(cmd, m, end.Stop)
	othersErr := saveOthers()
	printErr := printReport(cmd.OutOrStdout(), r, f.json)
	return errors.Join(printErr, saveErr, othersErr, stopError(end.Stop, end.Message))
}

// save writes the model to --out, if that was given.
func (f *fitFlags) save(cmd *cobra.Command, m *model.Model, stop solver.Stop) error {
	if f.out == "" {
		return nil
	}
	err := m.Save(f.out)
	if err == nil && stop == solver.Canceled {
		warn(cmd, fmt.Sprintf("interrupted; the best so far is in %s, and --init %[1]s resumes from it", f.out))
	}
	return err
}

// stopError returns nil if the run reached its goal or a budget that the user chose, and
// otherwise an error. Choosing the paper preset or a baseline counts as choosing its budget.
func stopError(stop solver.Stop, message string) error {
	switch stop {
	case solver.Converged, solver.Critical, solver.FEVLimit, solver.TimeLimit:
		return nil
	default:
		return fmt.Errorf("not converged (%s): %s", stop, message)
	}
}

// profiled runs work under the CPU profiler, unless path is empty.
func profiled(path string, work func() error) error {
	if path == "" {
		return work()
	}
	file, err := safefile.Create(path)
	if err != nil {
		return err
	}
	err = pprof.StartCPUProfile(file)
	if err == nil {
		err = work()
		pprof.StopCPUProfile()
	}
	return errors.Join(err, file.Close())
}
