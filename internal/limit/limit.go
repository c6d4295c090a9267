// Package limit holds the defaults of data.Limits, which the command's help shows too.
package limit

// The defaults.
const (
	Columns   = 1 << 24
	Bytes     = 16 << 30
	Line      = 32 << 20
	Expansion = 250
)
