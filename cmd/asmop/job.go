package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/sys/peers"
	"github.com/asmop-go/asmop/mpi"
)

// A job is the processes that run a command line: this one alone, or under --mpi every
// rank. Rank 0 is the leader, which alone prints and saves.
type job struct {
	world *mpi.World // nil without --mpi
}

// rankMark in a file's name stands for the rank of the process that reads it.
const rankMark = "{rank}"

// sharedFlags decide what the ranks compute, and so must be the same on all.
var sharedFlags = strings.Fields(`missing pair positive limit min-rows pooled folds divide-by standardize loss lambda l1 preference balance
	equal-groups select refit method smg-step smop-theta preset tol max-fev max-time seed plot json points reference`)

// join starts MPI, and silences the standard output of all ranks but the leader.
func (j *job) join(cmd *cobra.Command) (err error) {
	j.world, err = mpi.Init()
	if errors.Is(err, errors.ErrUnsupported) {
		return usagef("--mpi needs a build with MPI: install Open MPI and a C compiler, and run go install -tags mpi ./cmd/asmop")
	}
	if !j.leads() {
		cmd.SetOut(io.Discard)
	}
	return err
}

func (j *job) peers() data.Peers {
	if j.world == nil {
		return nil
	}
	return j.world
}

func (j *job) leads() bool { return peers.Rank(j.peers()) == 0 }

// shards returns this rank's files.
func (j *job) shards(patterns []string) []string {
	if j.world == nil {
		return patterns
	}
	return shardsOf(j.world.Rank(), patterns)
}

func shardsOf(rank int, patterns []string) (paths []string) {
	for _, pattern := range patterns {
		paths = append(paths, strings.ReplaceAll(pattern, rankMark, strconv.Itoa(rank)))
	}
	return paths
}

// checkNames looks for mistakes in the use of rankMark. The leader may share a file system
// with the other ranks, so it also checks that no output would replace one of their shards.
func (j *job) checkNames(cmd *cobra.Command, inputs []string, outputs ...string) error {
	for _, input := range inputs {
		if j.world == nil && strings.Contains(input, rankMark) && !exists(input) {
			return usagef("%s has %s in its name, which needs --mpi", input, rankMark)
		}
	}
	if j.world == nil || !j.leads() {
		return nil
	}
	if strings.Contains(strings.Join(outputs, ""), rankMark) {
		return usagef("an output cannot have %s in its name, since rank 0 alone writes", rankMark)
	}
	for i, next := range shardsOf(j.world.Size(), inputs) {
		if next != inputs[i] && exists(next) {
			warn(cmd, fmt.Sprintf("%s is left out, since the last rank is %d", next, j.world.Size()-1))
		}
	}
	var others []string
	for rank := 1; rank < j.world.Size(); rank++ {
		others = append(others, shardsOf(rank, inputs)...)
	}
	return checkOutputs(others, outputs...)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// A commandLine is what ranks compare before they start.
type commandLine struct {
	Mistake string   // the message of this rank's error, or ""
	Usage   bool     // whether the mistake is one of usage
	Flags   []string // each of sharedFlags, as --name=value
	Places  []string // the machine and the path of each file
}

// agreeOnCommandLine returns the same error on every rank, if one found a mistake in its command
// line or theirs differ.
func (j *job) agreeOnCommandLine(cmd *cobra.Command, paths []string, mistake error) error {
	if j.world == nil {
		return mistake
	}
	host, _ := os.Hostname() // Places serve only a warning, so errors in making them do not matter
	mine := commandLine{Usage: isUsage(mistake)}
	for _, path := range paths {
		file, _ := filepath.Abs(path)
		mine.Places = append(mine.Places, host+":"+file)
	}
	if mistake != nil {
		mine.Mistake = mistake.Error()
	}
	for _, name := range sharedFlags {
		if flag := cmd.Flags().Lookup(name); flag != nil {
			mine.Flags = append(mine.Flags, fmt.Sprintf("--%s=%s", name, flag.Value))
		}
	}
	all, err := peers.Gather(j.world, mine)
	for rank, other := range all {
		switch {
		case other.Usage:
			return usagef("%s", other.Mistake)
		case other.Mistake != "":
			return errors.New(other.Mistake)
		case len(other.Flags) != len(all[0].Flags):
			return usagef("rank 0 and rank %d run different commands", rank)
		}
		for i, flag := range other.Flags {
			if flag != all[0].Flags[i] {
				return usagef("rank 0 has %s, but rank %d has %s", all[0].Flags[i], rank, flag)
			}
		}
	}
	for i, place := range mine.Places {
		if j.leads() && len(all) > 1 && slices.Contains(all[1].Places, place) && paths[i] != "-" {
			warn(cmd, fmt.Sprintf("ranks 0 and 1 both read %s, so its rows count once for each; %s in a name stands for the rank", paths[i], rankMark))
		}
	}
	return err
}

// agreeOnError returns the job's error, given this process's.
func (j *job) agreeOnError(err error) error {
	if j.world == nil {
		return err
	}
	return j.world.Agree(err)
}

// leave ends MPI, if join started it.
func (j *job) leave() {
	if j.world != nil {
		j.world.Close()
	}
}

// A trafficReport is what the ranks exchanged. Scripts depend on its JSON names.
type trafficReport struct {
	Ranks         int   `json:"ranks"`
	Reductions    int64 `json:"reductions"`
	ReducedBytes  int64 `json:"reduced_bytes"`
	Gathers       int64 `json:"gathers"`
	GatheredBytes int64 `json:"gathered_bytes"`
}

// traffic returns nil without --mpi.
func (j *job) traffic() *trafficReport {
	if j.world == nil {
		return nil
	}
	t := j.world.Traffic()
	return &trafficReport{
		Ranks:         j.world.Size(),
		Reductions:    t.Reductions,
		ReducedBytes:  t.ReducedBytes,
		Gathers:       t.Gathers,
		GatheredBytes: t.GatheredBytes,
	}
}

func (t *trafficReport) print(w io.Writer) {
	if t != nil {
		fmt.Fprintf(w, "ranks %d: %d reductions of %d bytes in all, and %d gathers of %d\n",
			t.Ranks, t.Reductions, t.ReducedBytes, t.Gathers, t.GatheredBytes)
	}
}
