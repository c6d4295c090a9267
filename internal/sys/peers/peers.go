// Package peers lets the processes that hold shards of one data set exchange Go values.
// With a nil [Group] the same calls serve a single process, so callers need no second path.
package peers

import (
	"bytes"
	"encoding/gob"
	"fmt"
)

// A Group has the methods of data.Peers, where they are documented. Nil stands for this process alone.
type Group interface {
	Rank() int
	Gather(mine []byte) (all [][]byte, err error)
}

// Rank returns this process's place in the group.
func Rank(g Group) int {
	if g == nil {
		return 0
	}
	return g.Rank()
}

// Gather returns every process's value, in the order of their ranks. All must call it
// together. Values are sent with encoding/gob, so only exported fields arrive, and an empty
// slice may arrive as nil.
func Gather[T any](g Group, mine T) ([]T, error) {
	if g == nil {
		return []T{mine}, nil
	}
	var message bytes.Buffer
	if err := gob.NewEncoder(&message).Encode(mine); err != nil {
		return nil, err
	}
	messages, err := g.Gather(message.Bytes())
	if err != nil {
		return nil, err
	}
	all := make([]T, len(messages))
	for rank, message := range messages {
		if err := gob.NewDecoder(bytes.NewReader(message)).Decode(&all[rank]); err != nil {
			return nil, fmt.Errorf("rank %d is at another step of its program: %w", rank, err)
		}
	}
	return all, nil
}
