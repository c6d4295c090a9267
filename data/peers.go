package data

import (
	"slices"

	"github.com/asmop-go/asmop/internal/sys/peers"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// Peers are processes that each hold a shard of the same files: some of their rows,
// or none. An *mpi.World is such a group.
//
// With [Options.Peers], every process must call [Load], and then [Split] and [Classes] on
// what it returns, in the same order. Each process gets only its own rows. The features,
// parts and classes are those that a single process would find if it read all the shards
// in the order of their ranks.
//
// The type of a column is detected in each shard separately. So a column that is text in
// some shards and blank in another must be listed in [Options.Text].
type Peers interface {
	// Rank returns this process's place among them, from 0.
	Rank() int
	// Gather returns what each process passed to its own call, by rank.
	Gather(mine []byte) (all [][]byte, err error)
}

// poolValues returns the distinct values of all processes, sorted as numbers or else as text.
func poolValues(group Peers, mine []string) ([]string, error) {
	all, err := peers.Gather(group, mine)
	values := slices.Concat(all...)
	cell.Sort(values)
	return slices.Compact(values), err
}
