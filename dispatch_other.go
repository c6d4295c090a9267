//go:build purego || !(amd64 || arm64)

package asmop

import "github.com/asmop-go/asmop/internal/block"

func assemblyTables() []*block.Table { return nil }
