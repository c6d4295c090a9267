package data

import (
	"fmt"
	"slices"

	"github.com/asmop-go/asmop/internal/peers"
	"github.com/asmop-go/asmop/kernels"
)

// Peers are processes that each hold a shard of the same files: some of their rows,
// or none. An *mpi.World is such a group.
//
// With [Options.Peers], all of them call [Load], then [Split] and [Classes] on what
// it returns, in the same order. Each gets its own rows, under the features, parts
// and classes that one process would find in all the shards, taken by rank.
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
			if first := files[i][0]; shard.Labelled != first.Labelled || shard.Grouped != first.Grouped {
				return nil, fmt.Errorf("of the shards %s and %s, only one has labels or groups", first.Name, shard.Name)
			}
		}
	}
	return files, nil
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
