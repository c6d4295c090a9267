package encode_test

import (
	"testing"

	"github.com/asmop-go/asmop/data/internal/encode"
	"github.com/asmop-go/asmop/internal/test/check"
)

// runShards encodes one shard on each peer.
func runShards(e encode.Encoder, roles encode.Roles, shards ...input) []result {
	return check.Peers(len(shards), func(peer check.Peer) result {
		own := e
		own.Peers = peer
		return run(own, roles, shards[peer.Rank()])
	})
}

func TestShardsShareOneSchema(t *testing.T) {
	for name, c := range map[string]struct {
		encoder encode.Encoder
		roles   encode.Roles
		shards  []input
		want    []string
	}{
		"levels, means and spellings": {
			encoder: useMeans,
			roles:   encode.Roles{Label: "y", Group: "g", Weight: "w"},
			shards:  []input{nil, cells("a c g w y", "1 z True 1 0; _ z True 2 1"), cells("y w g c a", "1 3 TRUE x 5")},
			want: list(
				"a c=x c=z:  | labels | groups | weights",
				"a c=x c=z: 1 0 1; 4 0 1 | labels 0 1 | groups TRUE TRUE | weights 1 2 | filled [{1 0}]",
				"a c=x c=z: 5 1 0 | labels 1 | groups TRUE | weights 3",
			),
		},
		"the range of indices": {
			shards: []input{indexed(1, 2, 5, 6), indexed(0, 1, 7)},
			want:   list("0 1 2: 0 5 6 | labels 0", "0 1 2: 7 0 0 | labels 0"),
		},
		"a shard that loses every row": {
			encoder: dropRows,
			roles:   labelY,
			shards:  []input{cells("a y", "_ 1"), cells("a y", "2 0")},
			want:    list("a:  | labels", "a: 2 | labels 0"),
		},
	} {
		for rank, got := range runShards(c.encoder, c.roles, c.shards...) {
			if got.String() != c.want[rank] {
				t.Errorf("%s, rank %d:\n got %s\nwant %s", name, rank, got, c.want[rank])
			}
		}
	}
}

// A rank that went on after the others had stopped would wait for them forever.
func TestEveryRankGetsTheSameError(t *testing.T) {
	dropFirst := encode.Roles{Drop: list("1")}
	for phrase, shards := range map[string][]input{
		"it has no rows of data":        {nil, nil},
		"has 2 features, but f1 has 1":  {cells("a b", "1 2"), cells("a b c", "1 2 3")},
		`and "a" dropped, but f1 has`:   {cells("a b", "1 2"), cells("b a", "1 2")},
		"only one has labels or groups": {indexed(1, 2, 1, 2), array(2, 1, 2)},
	} {
		for _, got := range runShards(encode.Encoder{}, dropFirst, shards...) {
			check.Error(t, got.err, phrase)
		}
	}
	files := []input{array(1, 1), array(1, 2)}
	for _, got := range check.Peers(2, func(peer check.Peer) result {
		return run(encode.Encoder{Peers: peer}, encode.Roles{}, files[:peer.Rank()+1]...)
	}) {
		check.Error(t, got.err, "rank 1 has 2 files, but rank 0 has 1")
	}
}
