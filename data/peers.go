package data

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/asmop-go/asmop/internal/peers"
	"github.com/asmop-go/asmop/kernels"
)

// Peers are processes that each hold a shard of the same files: some of their rows,
// or none. An *mpi.World is such a group.
//
// With [Options.Peers], all of them call [Load], then [Split] and [Classes] on what
// it returns, in the same order. Each gets its own rows, under the features, parts
// and classes that one process would find in all the shards, taken by rank. Each
// shard's columns are judged on their own, so one that is text in some shards and blank
// in another needs [Options.Text].
type Peers interface {
	// Rank returns this process's place among them, from 0.
	Rank() int
	// Gather returns what each process passed to its own call, by rank.
	Gather(mine []byte) (all [][]byte, err error)
}

// poolOutlines returns the outlines of the shards of each file that have rows.
func poolOutlines(frames []*frame, group Peers) ([][]outline, error) {
	mine := make([]outline, len(frames))
	for i, f := range frames {
		mine[i] = f.outline()
	}
	all, err := peers.Gather(group, mine)
	if err != nil {
		return nil, err
	}
	files := make([][]outline, len(frames))
	for rank, shards := range all {
		if len(shards) != len(all[0]) {
			return nil, fmt.Errorf("rank %d has %d files, but rank 0 has %d", rank, len(shards), len(all[0]))
		}
	}
	for i := range files {
		for _, shards := range all {
			if shards[i].Rows > 0 {
				files[i] = append(files[i], shards[i])
			}
		}
		if files[i] == nil {
			return nil, fmt.Errorf("%s: %w", all[0][i].Name, errNoRows)
		}
		for _, shard := range files[i] {
			switch first := files[i][0]; {
			case shard.Labelled != first.Labelled || shard.Grouped != first.Grouped:
				return nil, fmt.Errorf("of the shards %s and %s, only one has labels or groups", first.Name, shard.Name)
			case shard.roles() != first.roles():
				return nil, fmt.Errorf("the shard %s has %s, but %s has %s", first.Name, first.roles(), shard.Name, shard.roles())
			}
		}
	}
	return files, nil
}

func (o outline) roles() string {
	s := o.Schema
	return fmt.Sprintf("the label %q, the group %q and %s dropped", s.Label, s.Group, list(slices.Sorted(slices.Values(s.Drop))))
}

// isEmptyShard reports whether reading came to nothing only for want of rows. A binary
// format has a header even then, so such a file without a byte was cut short.
func (f *frame) isEmptyShard(err error) bool {
	if f.Peers == nil || f.rows > 0 {
		return false
	}
	if f.noBytes && slices.Contains([]string{".npy", ".npz"}, filepath.Ext(f.name)) {
		return false
	}
	return err == nil || errors.Is(err, errEmpty) || errors.Is(err, errNoRows)
}

// emptySet returns the set of a shard without rows, shaped like another shard.
func emptySet(name string, schema *Schema, like outline) (*Set, error) {
	x, err := kernels.NewDense[uint8](0, len(schema.Features()), nil)
	set := &Set{Name: name, X: x, Schema: schema}
	if like.Labelled {
		set.Labels = &Column{}
	}
	if like.Grouped {
		set.Groups = &Column{}
	}
	return set, err
}

// poolValues returns the different values of all processes, sorted.
func poolValues(group Peers, mine []string) ([]string, error) {
	all, err := peers.Gather(group, mine)
	values := slices.Concat(all...)
	sortValues(values)
	return slices.Compact(values), err
}
