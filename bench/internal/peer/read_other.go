//go:build purego || !amd64

package peer

func readLines(_ []byte, _, _ []int, _ int) (fold uint64, done int) { return 0, 0 }

// Peak is nil, since there is no loop of multiply-adds for this CPU.
var Peak func(products int64) float64
