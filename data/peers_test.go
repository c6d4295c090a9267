package data_test

import (
	"archive/zip"
	"fmt"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

// sharded reads one shard on each peer, and describes what each then has.
func sharded(opts data.Options, split data.SplitOptions, shards ...string) []string {
	return check.Peers(len(shards), func(peer check.Peer) string {
		opts := opts
		opts.Peers = peer
		set, err := data.Read(strings.NewReader(shards[peer.Rank()]), fmt.Sprint("shard", peer.Rank()), opts)
		if err != nil {
			return err.Error()
		}
		parts, err := data.Split([]*data.Set{set}, split)
		if err != nil {
			return err.Error()
		}
		text := describe(set).features
		for _, part := range parts {
			text += fmt.Sprintf(" | %s %v", part.Name, rowsOf(part.X))
		}
		classes, err := data.Classes(parts, "")
		if err != nil {
			return err.Error()
		}
		return fmt.Sprint(text, " | ", classes)
	})
}

func TestShardsPoolWhatTheyKnow(t *testing.T) {
	npz := func(x, y []byte) string { return string(check.NPZ(zip.Store, map[string][]byte{"X": x, "y": y})) }
	for name, c := range map[string]struct {
		opts         data.Options
		split        data.SplitOptions
		shards, want []string
	}{
		"levels, means, groups and classes": {
			data.Options{Label: "y", Group: "g", Missing: data.MissingMean}, data.SplitOptions{},
			[]string{"x,c,g,y\n", "x,c,g,y\n1,red,10,no\nNA,red,10,no\n", "y,g,c,x\nYes,9,blue,5\n"},
			[]string{
				"x c=blue c=red | 9 [] | 10 [] | {yes no}",
				"x c=blue c=red | 9 [] | 10 [[1 0 1] [3 0 1]] | {yes no}",
				"x c=blue c=red | 9 [[5 1 0]] | 10 [] | {yes no}",
			},
		},
		"LIBSVM's range": {
			data.Options{}, data.SplitOptions{}, []string{"1 2:5\n", "-1 0:7\n", ""},
			[]string{"0 1 2 | shard0 [[0 0 5]] | {1 -1}", "0 1 2 | shard1 [[7 0 0]] | {1 -1}", "0 1 2 | shard2 [] | {1 -1}"},
		},
		"pairs and the limit": {
			data.Options{}, data.SplitOptions{Pairs: []data.Pair{{Positive: "7", Negative: "8"}}, Limit: 3},
			[]string{"7 1:1\n9 1:2\n7 1:3\n", "8 1:4\n8 1:5\n", "8 1:6\n"},
			[]string{"1 | 7:8 [[1] [3]] | {8 7}", "1 | 7:8 [[4]] | {8 7}", "1 | 7:8 [] | {8 7}"},
		},
		"a shard that loses every row": {
			data.Options{Label: "y", Missing: data.MissingDrop}, data.SplitOptions{}, []string{"x,y\nNA,1\n", "x,y\n1,1\n2,0\n"},
			[]string{"x | shard0 [] | {1 0}", "x | shard1 [[1] [2]] | {1 0}"},
		},
		"an array without rows": {
			data.Options{}, data.SplitOptions{},
			[]string{npz(check.NPYHeader("<f8", "False", "(0, 1)"), check.NPYHeader("<f8", "False", "(0,)")), npz(check.NPY(2, 3, 4), check.NPY(2, 0, 1))},
			[]string{"1 | shard0 [] | {1 0}", "1 | shard1 [[3] [4]] | {1 0}"},
		},
	} {
		for rank, got := range sharded(c.opts, c.split, c.shards...) {
			if got != c.want[rank] {
				t.Errorf("%s, rank %d:\n got %s\nwant %s", name, rank, got, c.want[rank])
			}
		}
	}
}

func TestShardsThatDisagreeAllStopAlike(t *testing.T) {
	for phrase, shards := range map[string][]string{
		"shard1 has 2 features, but shard0 has 1":         {"x,y\n1,0\n", "x,z,y\n1,2,1\n"},
		`shard1 has the column "z", but shard0 has`:       {"x,y\n1,0\n", "z,y\n1,1\n"},
		`"x" holds numbers in shard0, but text in shard1`: {"x,y\n1,0\n", "x,y\nred,1\n"},
		`there are 3: "0", "1", "2"`:                      {"x,y\n1,0\n1,1\n", "x,y\n1,2\n"},
		"shard0: it has no rows of data":                  {"x,y\n", ""},
	} {
		for _, got := range sharded(labelY, data.SplitOptions{}, shards...) {
			check.Contains(t, got, phrase)
		}
	}
	for _, got := range sharded(data.Options{Label: "2", Group: "3"}, data.SplitOptions{}, "x,y,g\n1,0,1\n", "x,g,y\n1,1,0\n") {
		check.Contains(t, got, `shard0 has the label "y", the group "g"`, `shard1 has the label "g"`)
	}
	_, err := data.Read(strings.NewReader(""), "cut.npz", data.Options{Peers: check.Peer{}})
	check.Error(t, err, "cut.npz: it is empty")
	for _, got := range sharded(data.Options{}, data.SplitOptions{}, "1 1:1\n", "1:1 2:1\n") {
		check.Contains(t, got, "of the shards shard0 and shard1, only one has labels")
	}
}
