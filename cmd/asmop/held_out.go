package main

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/asmop-go/asmop/data"
)

// heldOutFlags are those of a fit with held-out files.
type heldOutFlags struct {
	fitFlags
	validate, validateLabels, validateGroups []string
}

func (f *heldOutFlags) registerHeldOut(cmd *cobra.Command, usage string) {
	cmd.Flags().StringArrayVar(&f.validate, "validate", nil, usage)
	cmd.Flags().StringArrayVar(&f.validateLabels, "validate-labels", nil, "labels in a `FILE` of their own; once for each --validate")
	cmd.Flags().StringArrayVar(&f.validateGroups, "validate-groups", nil, "groups in a `FILE` of their own; once for each --validate")
}

func (f *heldOutFlags) check(paths []string) error {
	switch {
	case f.validateLabels != nil && len(f.validateLabels) != len(f.validate):
		return usagef("give --validate-labels once for each --validate")
	case (f.validateGroups != nil || f.GroupFiles != nil) && len(f.validateGroups) != len(f.validate):
		return usagef("give --validate-groups once for each --validate")
	case f.mpi && strings.Contains(strings.Join(f.validate, ""), rankMark):
		return usagef("--validate takes whole files, which rank 0 reads; it cannot have %s", rankMark)
	}
	return cmp.Or(f.fitFlags.check(paths), checkOutputs(slices.Concat(f.validate, f.validateLabels, f.validateGroups), f.outputs()...))
}

// loadHeldOut reads the validation files as the training files were read.
func (f *heldOutFlags) loadHeldOut(cmd *cobra.Command, in *input) ([]*data.Set, error) {
	if f.validate == nil || !f.job.leads() {
		return nil, nil
	}
	start := time.Now()
	opts := f.options(cmd)
	opts.Schema = in.sets[0].Schema
	opts.LabelFiles = f.validateLabels
	opts.GroupFiles = f.validateGroups
	// The schema knows the columns' roles by name. The flags may give them by position,
	// which can differ in these files.
	opts.Label, opts.Group, opts.Weight = "", "", ""
	opts.Drop, opts.Features, opts.Carry = nil, nil, nil
	sets, err := data.Load(f.validate, opts)
	in.loading += time.Since(start)
	return sets, err
}
