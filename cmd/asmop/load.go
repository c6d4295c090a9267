package main

import (
	"runtime/debug"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
)

// An input is what the flags and the files give package fit.
type input struct {
	sets     []*data.Set
	settings fit.Settings
	loading  time.Duration
}

// load reads the data files, and the model that --init names.
func (f *fitFlags) load(cmd *cobra.Command, files []string) (*input, error) {
	start := time.Now()
	opts := f.options(cmd)
	opts.Peers = f.job.peers()
	opts.Counts = allRefuse(f.settings().Losses, -1)
	opts.Amounts = allRefuse(f.settings().Losses, 0)
	sets, err := data.Load(f.job.shards(files), opts)
	if err != nil {
		return nil, err
	}
	freeMemoryIfWide(sets)
	in := &input{sets: sets, settings: f.settings(), loading: time.Since(start)}
	for i, set := range sets {
		if files[i] != "-" {
			set.Name = files[i] // under --mpi the name with {rank} in it, which all ranks share
		}
	}
	in.settings.Warn = opts.Warn
	if f.initial != "" {
		in.settings.Init, err = model.Load(f.initial)
	}
	return in, err
}

// allRefuse reports whether no loss takes a label. The reader can then refuse it, and name its line.
func allRefuse(losses []kernels.Loss, label float64) bool {
	return len(losses) > 0 && !slices.ContainsFunc(losses, func(l kernels.Loss) bool { return !loss.Of(l).Refuses(label) })
}

// freeMemoryIfWide runs the garbage collector between two stages, if the data has very many
// columns. Reading, solving and reporting then each need about as much memory as the data,
// and the collector would not free one stage's until the heap had doubled.
func freeMemoryIfWide(sets []*data.Set) {
	const wide = 1 << 17 // columns, at which one vector of float64 takes a MiB
	if _, cols := sets[0].X.Dims(); cols >= wide {
		debug.FreeOSMemory()
	}
}
