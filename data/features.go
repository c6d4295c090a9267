package data

import "github.com/asmop-go/asmop/internal/features"

func init() {
	features.Of = func(schema features.Schema, n int) features.Names {
		if s := schema.(*Schema); s != nil {
			return s.internal().Names()
		}
		return features.Numbered(1, n)
	}
}
