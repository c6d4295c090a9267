package data

import (
	"slices"

	"github.com/asmop-go/asmop/internal/cell"
	"github.com/asmop-go/asmop/internal/peers"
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

// poolValues returns the different values of all processes, sorted.
func poolValues(group Peers, mine []string) ([]string, error) {
	all, err := peers.Gather(group, mine)
	values := slices.Concat(all...)
	cell.Sort(values)
	return slices.Compact(values), err
}
