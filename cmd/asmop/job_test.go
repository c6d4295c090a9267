//go:build mpi

package main

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/model"
)

// Under mpirun the test binary is the command. It leaves its process number in a file.
func TestMain(m *testing.M) {
	if rank := os.Getenv("OMPI_COMM_WORLD_RANK"); rank != "" {
		check.Must(0, os.WriteFile("pid-"+rank, []byte(strconv.Itoa(os.Getpid())), 0o600))
		main()
	}
	os.Exit(m.Run())
}

// mpirun returns a job in which each rank has another tier. "@R:" limits a flag to rank R.
func mpirun(t *testing.T, ranks int, args ...string) *exec.Cmd {
	var line []string
	for rank := range ranks {
		line = append(line, ":", "-n", "1", "env", "ASMOP_TIER="+[]string{"avx512", "go", "avx2"}[rank], check.Must(os.Executable()))
		for _, arg := range args {
			if own, ok := strings.CutPrefix(arg, fmt.Sprintf("@%d:", rank)); ok || arg[0] != '@' {
				line = append(line, own)
			}
		}
		line = append(line, "--mpi")
	}
	return check.Mpirun(t, line[1:]...)
}

func onRanks(t *testing.T, ranks, code int, args ...string) output {
	t.Helper()
	var stdout, stderr strings.Builder
	job := mpirun(t, ranks, args...)
	job.Stdout, job.Stderr = &stdout, &stderr
	if err := job.Run(); job.ProcessState.ExitCode() != code {
		t.Fatalf("%v: %v; want exit code %d\n%s%s", args, err, code, &stdout, &stderr)
	}
	return output{code, stdout.String(), stderr.String()}
}

// shard moves to a new folder, and writes the rows there as whole.csv, and cut at the
// given places as part-0.csv and so on.
func shard(t *testing.T, header string, rows []string, cuts ...int) {
	t.Chdir(t.TempDir())
	write := func(name string, rows []string) {
		check.Must(0, os.WriteFile(name, []byte(header+strings.Join(rows, "")), 0o600))
	}
	write("whole.csv", rows)
	edges := slices.Concat([]int{0}, cuts, []int{len(rows)})
	for rank := range len(cuts) + 1 {
		write(fmt.Sprintf("part-%d.csv", rank), rows[edges[rank]:edges[rank+1]])
	}
}

// census shards a table. Its first rows are all of one group and class, and its last
// ones alone have the third group, the level "sea" and a missing number.
func census(t *testing.T, cuts ...int) []string {
	rng, rows := check.Rand(1), make([]string, 6000)
	for i := range rows {
		group, town, a, b := "ab"[i%2:][:1], []string{"hill", "dale"}[rng.IntN(2)], rng.NormFloat64(), 50+10*rng.NormFloat64()
		label := a*float64(1-3*(i%2))+(b-50)/10+rng.NormFloat64() > 0
		if i < 20 {
			group, label = "a", true
		} else if i >= 5500 {
			group, town = "c", "sea"
		}
		rows[i] = fmt.Sprintf("%.3f,%.1f,%s,%s,%t\n", a, b, town, group, label)
	}
	rows[5999] = "NA,1,sea,c,true\n"
	shard(t, "a,b,town,g,y\n", rows, cuts...)
	return []string{"--label", "y", "--group", "g", "--missing", "mean"}
}

func TestRanksReachTheOneProcessOptimum(t *testing.T) {
	for _, c := range []struct {
		cuts  []int
		flags string
	}{
		{nil, ""},
		{[]int{20}, "--standardize --loss logistic,sigmoid-squared,logistic"},
		{[]int{20, 5500}, "--plot run.svg --trace trace.csv"},
		{[]int{700, 700}, "--limit 400 --balance excess --pair true:false"},
		{[]int{20, 5500}, "--l1 0.02 --lambda 0 --standardize"},
	} {
		args := slices.Concat([]string{"fit"}, census(t, c.cuts...), strings.Fields(c.flags))
		alone := expect(t, exitOK, append(args, "--out", "alone.json", "whole.csv")...)
		together := onRanks(t, len(c.cuts)+1, exitOK, append(args, "--out", "model.json", "part-{rank}.csv")...)
		got, want := check.Must(model.Load("model.json")), check.Must(model.Load("alone.json"))
		check.Contains(t, got.Stop+fmt.Sprint(got.Features(), got.Classes), "converged[a b town=dale town=hill town=sea]", fmt.Sprint(want.Classes))
		check.AllClose(t, "coefficients", append(got.Coefficients, got.Deviations...), append(want.Coefficients, want.Deviations...), 2e-3)
		if want.Settings.L1 > 0 && nonZeros(got) != nonZeros(want) {
			t.Errorf("the job leaves %d coefficients; want %d", nonZeros(got), nonZeros(want))
		}
		for i, o := range want.Objectives {
			check.Close(t, o.Name+"'s rows", float64(got.Objectives[i].Rows), float64(o.Rows), 0)
			check.Close(t, o.Name+"'s value", got.Objectives[i].Value, o.Value, map[bool]float64{true: 1e-6, false: 1e-4}[o.Weight > 0.01])
			line := strings.Fields(strings.Split(alone.stdout, "\n")[i+1])
			check.Contains(t, strings.Split(together.stdout, "\n")[i+1], line[len(line)-2]) // the accuracy
		}
		if strings.Count(together.stdout, "converged") != 1 || !strings.Contains(together.stdout, fmt.Sprintf("ranks %d: ", len(c.cuts)+1)) {
			t.Errorf("the job printed:\n%s", together.stdout)
		}
	}
}

func TestRanksReachAdultsKnownOptimum(t *testing.T) {
	file := check.Must(os.Open(check.Path(t, "ASMOP_TESTDATA", "adult.csv.gz")))
	defer file.Close()
	rows := slices.Collect(strings.Lines(string(check.Must(io.ReadAll(check.Must(gzip.NewReader(file)))))))
	shard(t, rows[0], rows[1:], 300, 20000)
	out := onRanks(t, 3, exitOK, "fit", "--json", "--label", "classification", "--group", "race", "part-{rank}.csv").stdout
	decode[fitted](t, out).reaches(t, 0.345320762152)
	check.Contains(t, out, `"mpi":{"ranks":3,"reductions":`, `"reduced_bytes":`, `"gathers":`, `"gathered_bytes":`)
}

func TestEachFileIsAnObjectiveOfItsShards(t *testing.T) {
	t.Chdir(t.TempDir())
	for rank, x := range [][]float64{{-1}, {1}} { // y = 2x + 1 and y = 2x + 3
		check.Must(0, os.Rename(npz(t, x, []float64{2*x[0] + 1}), fmt.Sprintf("a-%d.npz", rank)))
		check.Must(0, os.Rename(npz(t, x, []float64{2*x[0] + 3}), fmt.Sprintf("b-%d.npz", rank)))
	}
	args := []string{"fit", "--json", "--loss", "least-squares", "--lambda", "0", "--out", "model.json", "a-{rank}.npz", "b-{rank}.npz"}
	f := decode[fitted](t, onRanks(t, 2, exitOK, args...).stdout)
	f.reaches(t, 0.5)
	check.Contains(t, fmt.Sprint(f.Objectives[1]), "b-{rank}.npz 2")
	resumed := decode[fitted](t, onRanks(t, 2, exitOK, append(args, "--init", "model.json", "--preset", "paper", "--max-fev", "1")...).stdout)
	check.Close(t, "the intercept at the start", resumed.Intercept, 2, 1e-4)
}

func TestRanksTraceTheSameFront(t *testing.T) {
	args := append(census(t, 20, 5500), "--json", "--points", "6", "--reference", "3,3,3", "--validate", "whole.csv", "--plot", "front.svg")
	want := decode[traced](t, expect(t, exitOK, slices.Concat([]string{"front", "whole.csv"}, args)...).stdout)
	got := decode[traced](t, onRanks(t, 3, exitOK, slices.Concat([]string{"front", "part-{rank}.csv"}, args)...).stdout)
	check.Close(t, "hypervolume", got.Hypervolume, want.Hypervolume, 1e-3*want.Hypervolume)
	if len(got.Points) != 6 || len(got.Points[0].Validation) != 3 {
		t.Errorf("got %+v", got)
	}
}

func TestRanksWalkTheSameL1Path(t *testing.T) {
	args := append(census(t, 20, 5500), "--json", "--l1", "auto", "--standardize", "--folds", "2", "--pooled", "0")
	want := decode[l1Path](t, expect(t, exitOK, slices.Concat([]string{"tune", "whole.csv"}, args)...).stdout)
	got := decode[l1Path](t, onRanks(t, 3, exitOK, slices.Concat([]string{"tune", "part-{rank}.csv"}, args)...).stdout)
	if got.l1Point != want.l1Point || !slices.Equal(got.Candidates[:4], want.Candidates[:4]) {
		t.Errorf("got %+v; want %+v", got, want)
	}
}

func TestAMistakeOnOneRankStopsAllWithOneMessage(t *testing.T) {
	for _, c := range []struct {
		last, flags, phrase string
		code                int
	}{
		{"a,town,g,y\n1,sea,c,true\n", "", "part-2.csv has 2 features, but part-0.csv has 3", exitFailure},
		{"a,b,town,g,y\n1,2,sea,c,maybe\n", "", `there are 3: "false", "maybe", "true"`, exitFailure},
		{"a,b,town,g,y\n1,2,sea,c,true\n1,2\n", "", "rank 2: part-2.csv: line 3", exitFailure},
		{"", "@1:--seed=4", "rank 0 has --seed=0, but rank 1 has --seed=4", exitUsage},
		{"", "@1:--l1=1", "rank 0 has --l1=0, but rank 1 has --l1=1", exitUsage},
		{"", "--out part-0.csv", "would replace", exitUsage},
		{"", "--out part-2.csv", "would replace", exitUsage},
		{"", "--out m-{rank}.json", "rank 0 alone writes", exitUsage},
		{"", "--init absent.json", "rank 0: open absent.json", exitFailure},
	} {
		args := slices.Concat([]string{"fit", "part-{rank}.csv"}, census(t, 1000, 2000), strings.Fields(c.flags))
		if c.last != "" {
			check.Must(0, os.WriteFile("part-2.csv", []byte(c.last), 0o600))
		}
		o := onRanks(t, 3, c.code, args...)
		check.Contains(t, o.stderr, c.phrase)
		if strings.Count(o.stderr, "asmop: ") != 1+strings.Count(o.stderr, "warning") {
			t.Errorf("not one message:\n%s", o.stderr)
		}
	}
}

// endlessFit returns the arguments of a fit that does not end, and that prints its trace.
func endlessFit(t *testing.T, args []string) []string {
	output := filepath.Join(t.TempDir(), "output")
	check.Must(0, os.Symlink("/dev/fd/1", output))
	return append([]string{"fit", "--preset", "paper", "--tol", "1e-300", "--max-fev", "1e17", "--out", "model.json", "--trace", output}, args...)
}

func TestRanksRunOutOfTimeTogether(t *testing.T) {
	out := onRanks(t, 3, exitOK, append(census(t, 20, 5500), "fit", "--method", "smg", "--max-time", "1", "part-{rank}.csv")...).stdout
	check.Contains(t, out, "max-time after", "a rank reached the budget of 1s")
}

func TestShardsLeftOutOrReadTwiceAreNamed(t *testing.T) {
	said := onRanks(t, 2, exitOK, append(census(t, 20, 5500), "fit", "part-{rank}.csv", "whole.csv")...).stderr
	check.Contains(t, said, "part-2.csv is left out", "ranks 0 and 1 both read whole.csv")
}

// disturb starts a job that does not end, acts once the trace shows that it is solving,
// and returns what the job then says.
func disturb(t *testing.T, args []string, act func(), env ...string) string {
	job := mpirun(t, 3, endlessFit(t, args)...)
	job.Env = append(job.Env, env...)
	return disturbJob(t, job, act)
}

// disturbJob is disturb for any job that runs an endlessFit.
func disturbJob(t *testing.T, job *exec.Cmd, act func()) string {
	var stderr strings.Builder
	job.Stderr = &stderr
	trace := bufio.NewReader(check.Must(job.StdoutPipe()))
	check.Must(0, job.Start())
	if _, err := trace.ReadString('\n'); err == nil {
		act()
	}
	_, readErr := io.Copy(io.Discard, trace)
	if err := job.Wait(); readErr != nil || job.ProcessState.ExitCode() <= 0 {
		t.Fatalf("want an exit code of failure; got %v\n%s", errors.Join(err, readErr), &stderr)
	}
	return stderr.String()
}

func pid(rank int) int {
	return check.Must(strconv.Atoi(string(check.Must(os.ReadFile(fmt.Sprint("pid-", rank))))))
}

func TestASignalToOneRankStopsAllAndSaves(t *testing.T) {
	said := disturb(t, append(census(t, 20, 5500), "part-{rank}.csv"), func() { check.Must(0, syscall.Kill(pid(2), syscall.SIGTERM)) })
	check.Contains(t, said, "interrupted; the best so far is in model.json")
	check.Contains(t, check.Must(model.Load("model.json")).Stop, "canceled")
}

func TestAKilledRankEndsTheJob(t *testing.T) {
	said := disturb(t, append(census(t, 20, 5500), "part-{rank}.csv"), func() { check.Must(0, syscall.Kill(pid(1), syscall.SIGKILL)) })
	check.Contains(t, said, "rank 1", "signal 9")
	if saved, _ := filepath.Glob("*.json"); saved != nil {
		t.Errorf("the job saved %v", saved)
	}
}

func TestAStoppedRankEndsTheJob(t *testing.T) {
	said := disturb(t, append(census(t, 20, 5500), "part-{rank}.csv"), func() { check.Must(0, syscall.Kill(pid(1), syscall.SIGSTOP)) }, "ASMOP_MPI_TIMEOUT=2s")
	check.Contains(t, said, "rank 2 has heard nothing from rank 1 for 2s")
}

func TestTheTimeoutIsATimeOrZero(t *testing.T) {
	args := append(census(t, 2000), "fit", "part-{rank}.csv")
	for _, bad := range []string{"60", "-5s", "10ms"} {
		t.Setenv("ASMOP_MPI_TIMEOUT", bad)
		check.Contains(t, onRanks(t, 2, exitFailure, args...).stderr, fmt.Sprintf("ASMOP_MPI_TIMEOUT is %q; want a time of 1s or more", bad))
	}
	t.Setenv("ASMOP_MPI_TIMEOUT", "0")
	check.Contains(t, onRanks(t, 2, exitOK, args...).stdout, "converged")
}

func TestAMappedShardCutShortEndsTheJob(t *testing.T) {
	for name, env := range map[string][]string{ // UCX too is kept to shared memory
		"ob1": nil, "ucx": {"OMPI_MCA_pml=ucx", "OMPI_MCA_pml_ucx_tls=any", "OMPI_MCA_pml_ucx_devices=any", "UCX_TLS=self,posix"},
	} {
		t.Run(name, func(t *testing.T) {
			if info, _ := exec.CommandContext(t.Context(), "ompi_info").Output(); !strings.Contains(string(info), "pml: "+name) {
				t.Skip("this Open MPI lacks it")
			}
			t.Chdir(t.TempDir())
			for rank := range 3 {
				check.Must(0, os.WriteFile(fmt.Sprint(rank, ".npy"), check.NPY(6000, check.Normal(check.Rand(uint64(rank)), 600_000, 1)...), 0o600))
			}
			said := disturb(t, []string{"--label", "7", "--loss", "least-squares", "{rank}.npy"}, func() { check.Must(0, os.Truncate("1.npy", 1000)) }, env...)
			check.Contains(t, said, "rank 1: 1.npy was cut short while in use")
		})
	}
}

func TestTuningWeightedCellsIsTheSameOnShards(t *testing.T) {
	shard(t, check.SurveyHeader, check.Survey(), 7, 120)
	for _, extra := range []string{"--folds 3", "--fold-by kind --folds 2", "--validate whole.csv", "--validate whole.csv --refit"} {
		flags := strings.Fields("--label y --features a,b --group g,y --min-rows 25 --weight w --standardize --lambda 0.1,0.01 --pooled 0.5 " + extra)
		alone := runTune(t, append(flags, "whole.csv")...)
		ranks := decode[tuned](t, onRanks(t, 3, exitOK, append([]string{"tune", "--json", "part-{rank}.csv"}, flags...)...).stdout)
		check.AllClose(t, "coefficients", ranks.Coefficients, alone.Coefficients, 1e-5)
		for k, c := range alone.Candidates {
			check.AllClose(t, "held-out losses", []float64{ranks.Candidates[k].Worst, ranks.Candidates[k].Mean}, []float64{c.Worst, c.Mean}, 1e-5)
		}
	}
}

// The first shard lacks classes that the others have.
func TestSoftmaxIsTheSameOnShards(t *testing.T) {
	shard(t, check.SurveyHeader, check.Survey(), 2, 120)
	for _, extra := range []string{"--group g --balance excess --weight w", "--group kind --pooled 0.9 --lambda 0"} {
		flags := strings.Fields("fit --json --loss softmax --label kind --features a,b " + extra)
		alone := decode[classified](t, expect(t, exitOK, append(flags, "whole.csv")...).stdout)
		ranks := decode[classified](t, onRanks(t, 3, exitOK, append(flags, "part-{rank}.csv")...).stdout)
		check.AllClose(t, extra, ranks.flat(), alone.flat(), 1e-4)
	}
}
