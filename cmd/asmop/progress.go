package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/asmop-go/asmop"
	"github.com/asmop-go/asmop/cmd/asmop/internal/chart"
	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/internal/sys/safefile"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/solver"
)

// progressInterval is the least time between lines of progress, after the first few.
const progressInterval = time.Second / 2

// A watcher follows a run: progress for a terminal, the trace file, and the plot's data.
type watcher struct {
	terminal  io.Writer     // nil if standard error is not a terminal
	lastShown time.Duration // the run's elapsed time at the last line of progress
	begun     bool

	tracePath string // "" without --trace
	file      *os.File
	trace     *bufio.Writer // writes to file

	plot *chart.Run // nil without --plot
}

func newWatcher(stderr io.Writer, tracePath string, plot bool) *watcher {
	w := &watcher{tracePath: tracePath}
	if isTerminal(stderr) {
		w.terminal = stderr
	}
	if plot {
		w.plot = &chart.Run{}
	}
	return w
}

// follow has a solve report to the watcher. It calls catchInterrupt when the solve begins.
func (w *watcher) follow(s *fit.Settings, catchInterrupt func()) {
	if w.terminal != nil || w.tracePath != "" || w.plot != nil {
		s.Callback = w.observe
	}
	s.Ready = func(m *model.Model) error {
		defer catchInterrupt()
		return w.begin(m)
	}
}

// begin writes the headings for the model that is about to be fitted.
func (w *watcher) begin(m *model.Model) (err error) {
	w.begun = true
	if w.terminal != nil {
		features := len(m.Outputs()[0].Coefficients)
		fmt.Fprintf(w.terminal, "%d objectives, %d features, tier %s\n", len(m.Objectives), features, asmop.ActiveTier())
	}
	if w.plot != nil {
		w.plot.Names = legendOf(m)
		for _, o := range m.Objectives {
			w.plot.Rows = append(w.plot.Rows, o.Rows)
		}
	}
	if w.tracePath == "" {
		return nil
	}
	w.file, err = safefile.Create(w.tracePath)
	if err != nil {
		return err
	}
	w.trace = bufio.NewWriter(w.file)
	fmt.Fprint(w.trace, "iteration,seconds,fev,passes,omega,radius,accepted")
	for i := range m.Objectives {
		fmt.Fprintf(w.trace, ",value_%d,sample_%d", i+1, i+1)
	}
	fmt.Fprintln(w.trace)
	return nil
}

func (w *watcher) observe(it solver.Iteration) {
	const alwaysShown = 15 // the first iterations, which are often all that a fit takes
	if w.terminal != nil && (it.Iterations <= alwaysShown || it.Elapsed-w.lastShown >= progressInterval) {
		w.lastShown = it.Elapsed
		fmt.Fprintf(w.terminal, "iteration %-4d largest loss %-13.8g ω %-9.2g passes %-7.1f %.3f s\n",
			it.Iterations, slices.Max(it.Values), it.Omega, it.Passes, it.Elapsed.Seconds())
	}
	if w.plot != nil {
		w.plot.Observe(it)
	}
	if w.trace != nil {
		fmt.Fprintf(w.trace, "%d,%g,%d,%g,%g,%g,%t", it.Iterations, it.Elapsed.Seconds(), it.FEV, it.Passes, it.Omega, it.Radius, it.Accepted)
		for i, value := range it.Values {
			fmt.Fprintf(w.trace, ",%g,%d", value, it.Samples[i])
		}
		fmt.Fprintln(w.trace)
	}
}

func (w *watcher) close() error {
	if w.terminal != nil && w.begun {
		fmt.Fprintln(w.terminal)
	}
	if w.trace == nil {
		return nil
	}
	return errors.Join(w.trace.Flush(), w.file.Close())
}
