package data

import "github.com/asmop-go/asmop/internal/sys/limit"

// Limits protect against files that are damaged or built to exhaust memory. A
// zero field takes its default.
type Limits struct {
	// Columns bounds the number of features. The default is 16,777,216.
	Columns int
	// Bytes bounds the size of one file's matrix with its labels and groups, unless it is
	// mapped. The default is 16 GiB.
	Bytes int64
	// Line bounds the bytes in a line of text. The default is 32 MiB.
	Line int
	// Expansion bounds how many times larger than its compressed form a file
	// may become, once it is past 32 MiB. Its decoded values may take 8 times
	// as much, and 256 MiB in any case. The default is 250.
	Expansion int
}

// internal returns the limits as the internal packages take them, with the defaults filled in.
func (l Limits) internal() limit.Limits {
	return limit.Limits(l).WithDefaults()
}
