package encode

import (
	"fmt"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/sys/peers"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// poolOutlines returns, for each file, the outlines of its shards that have rows, in the order
// of their ranks. Without peers, a file is its own only shard. It checks that a file's shards
// agree on the roles of their columns. Every process gets the same result, or the same error.
func poolOutlines(local []*File, group peers.Group) ([][]outline, error) {
	mine := make([]outline, len(local))
	for i, f := range local {
		mine[i] = f.outline()
	}
	all, err := peers.Gather(group, mine)
	if err != nil {
		return nil, err
	}
	for rank, shards := range all {
		if len(shards) != len(all[0]) {
			return nil, fmt.Errorf("rank %d has %d files, but rank 0 has %d", rank, len(shards), len(all[0]))
		}
	}
	files := make([][]outline, len(local))
	for i := range files {
		for _, shards := range all {
			if shards[i].Rows > 0 {
				files[i] = append(files[i], shards[i])
			}
		}
		if files[i] == nil {
			return nil, fmt.Errorf("%s: %w", all[0][i].Name, table.ErrNoRows)
		}
		for _, shard := range files[i] {
			switch first := files[i][0]; {
			case shard.Labelled != first.Labelled || len(shard.Schema.Groups) != len(first.Schema.Groups):
				return nil, fmt.Errorf("of the shards %s and %s, only one has labels or groups", first.Name, shard.Name)
			case shard.roles() != first.roles():
				return nil, fmt.Errorf("the shard %s has %s, but %s has %s", first.Name, first.roles(), shard.Name, shard.roles())
			}
		}
	}
	return files, nil
}

// roles describes the columns that are not features. It serves both to compare shards and to
// say how they differ.
func (o outline) roles() string {
	s := o.Schema
	dropped := slices.Sorted(slices.Values(s.Drop))
	return fmt.Sprintf("the label %q, the group %q, the weight %q and %s dropped",
		s.Label, strings.Join(s.Groups, ","), s.Weight, cell.List(dropped))
}
