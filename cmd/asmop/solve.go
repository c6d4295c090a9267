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
	"slices"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/asmop-go/asmop/internal/safefile"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/solver"
)

// This file is what fit and front do alike around their solves.

// run joins the job, checks the flags and loads the input. The files may hold rankMark.
func (f *fitFlags) run(cmd *cobra.Command, files []string, check func(paths []string) error, solve func(*cobra.Command, *input) error) error {
	if f.mpi {
		if err := f.job.join(cmd); err != nil {
			return err
		}
	}
	if !f.job.leads() {
		f.initial, f.out, f.trace, f.cpuProfile = "", "", "", ""
	}
	paths, nameErr := f.job.shards(files), f.job.checkNames(cmd, slices.Concat(files, f.LabelFiles), f.outputs()...)
	f.LabelFiles = f.job.shards(f.LabelFiles)
	if err := f.job.agree(cmd, paths, cmp.Or(nameErr, check(paths))); err != nil {
		return err
	}
	return profiled(f.cpuProfile, func() error {
		in, err := f.load(cmd, files)
		if err != nil {
			return err
		}
		if !f.job.leads() { // it has warned of its own files, and the rest is the leader's to say
			cmd.SetErr(io.Discard)
		}
		return solve(cmd, in)
	})
}

// interruptible returns the context to solve under. After a call of arm the first Ctrl-C
// cancels it. Before, and after that first one, Ctrl-C ends the process as usual.
func interruptible(parent context.Context) (ctx context.Context, arm func(), release context.CancelFunc) {
	ctx, release = context.WithCancel(parent)
	return ctx, func() {
		signaled, disarm := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
		context.AfterFunc(signaled, func() { disarm(); release() })
	}, release
}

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

// outcome returns an error unless the run reached its goal, or a budget that
// the user chose, by a flag or with the paper preset or a baseline.
func outcome(stop solver.Stop, message string) error {
	switch stop {
	case solver.Converged, solver.Critical, solver.FEVLimit, solver.TimeLimit:
		return nil
	default:
		return fmt.Errorf("not converged (%s): %s", stop, message)
	}
}

// profiled runs job under the CPU profiler, unless path is empty.
func profiled(path string, job func() error) error {
	if path == "" {
		return job()
	}
	file, err := safefile.Create(path)
	if err != nil {
		return err
	}
	if err = pprof.StartCPUProfile(file); err == nil {
		err = job()
		pprof.StopCPUProfile()
	}
	return errors.Join(err, file.Close())
}
