package check

import (
	"errors"
	"sync"
)

// A Peer is one of some goroutines that stand in for the ranks of a job.
type Peer struct {
	rank  int
	mails [][]chan []byte // by sender and receiver
}

// Rank implements data.Peers.
func (p Peer) Rank() int { return p.rank }

// Gather implements data.Peers.
func (p Peer) Gather(mine []byte) (all [][]byte, err error) {
	for _, mail := range p.mails[p.rank] {
		mail <- mine
	}
	for _, from := range p.mails {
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
	mails, results := make([][]chan []byte, n), make([]T, n)
	for i := range n * n {
		mails[i/n] = append(mails[i/n], make(chan []byte, 2))
	}
	var all sync.WaitGroup
	for rank := range n {
		all.Go(func() {
			results[rank] = job(Peer{rank, mails})
			for _, mail := range mails[rank] {
				close(mail)
			}
		})
	}
	all.Wait()
	return results
}
