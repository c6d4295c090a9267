package main

import (
	"runtime/debug"
	"time"

	"github.com/spf13/cobra"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/model"
)

// An input is what the flags and the files give package fit.
type input struct {
	sets     []*data.Set
	settings fit.Settings
	loading  time.Duration
}

func (f *fitFlags) load(cmd *cobra.Command, files []string) (*input, error) {
	start, opts := time.Now(), f.options(cmd)
	opts.Peers = f.job.peers()
	sets, err := data.Load(f.job.shards(files), opts)
	if err != nil {
		return nil, err
	}
	collectIfWide(sets)
	in := &input{sets: sets, settings: f.settings(), loading: time.Since(start)}
	for i, set := range sets {
		if files[i] != "-" {
			set.Name = files[i] // of all its shards
		}
	}
	if in.settings.Warn = opts.Warn; f.initial != "" {
		in.settings.Init, err = model.Load(f.initial)
	}
	return in, err
}

// collectIfWide lets the next stage reuse the memory of the last. With very many columns each
// needs about as much as the data, and the collector would wait until the heap had doubled.
func collectIfWide(sets []*data.Set) {
	const wide = 1 << 17
	if _, cols := sets[0].X.Dims(); cols >= wide {
		debug.FreeOSMemory()
	}
}
