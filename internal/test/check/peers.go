package check

import (
	"errors"
	"sync"
)

// A Peer is a goroutine that stands in for one rank of an MPI job.
type Peer struct {
	rank     int
	channels [][]chan []byte // indexed by sender, then by receiver
}

// Rank implements data.Peers.
func (p Peer) Rank() int { return p.rank }

// Gather implements data.Peers.
func (p Peer) Gather(mine []byte) (all [][]byte, err error) {
	for _, channel := range p.channels[p.rank] {
		channel <- mine
	}
	for _, from := range p.channels {
		message, open := <-from[p.rank]
		if !open {
			return nil, errors.New("a peer has left")
		}
		all = append(all, message)
	}
	return all, nil
}

// Peers runs a job on n peers at once, and returns their results.
func Peers[T any](n int, job func(Peer) T) []T {
	channels := make([][]chan []byte, n)
	for sender := range channels {
		for range n {
			// A sender can be one Gather ahead of a receiver, and must not wait for it.
			channels[sender] = append(channels[sender], make(chan []byte, 2))
		}
	}
	results := make([]T, n)
	var all sync.WaitGroup
	for rank := range n {
		all.Go(func() {
			results[rank] = job(Peer{rank: rank, channels: channels})
			for _, channel := range channels[rank] {
				close(channel)
			}
		})
	}
	all.Wait()
	return results
}
