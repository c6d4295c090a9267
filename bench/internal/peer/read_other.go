//go:build purego || !amd64

package peer

func readVectors(_, _ []byte) (fold uint64, done int) { return 0, 0 }
