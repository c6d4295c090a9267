package data

import (
	"testing"

	"github.com/asmop-go/asmop/data/internal/format/jsonl"
	"github.com/asmop-go/asmop/internal/sys/mapped"
)

// MapSmallFiles lets the rest of a test treat every file as large.
func MapSmallFiles(t *testing.T) {
	mapWas, warnWas := mapped.From, mapped.WarnFrom
	mapped.From, mapped.WarnFrom = 0, 1
	t.Cleanup(func() { mapped.From, mapped.WarnFrom = mapWas, warnWas })
}

// WithoutSIMD runs f with simdjson switched off.
func WithoutSIMD(f func()) {
	defer func(was bool) { jsonl.UseSIMD = was }(jsonl.UseSIMD)
	jsonl.UseSIMD = false
	f()
}
