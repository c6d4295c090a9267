//go:build mpi

package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/model"
)

// A network is two network namespaces that stand for two machines. A veth pair joins them to
// each other and to nothing else. mpirun and rank 0 run in the first, and rank 1 in the second.
type network struct {
	t          *testing.T
	namespaces [2]string
}

// addresses and device exist only inside the namespaces.
var addresses = [2]string{"10.0.0.1", "10.0.0.2"}

const device = "wire"

// ip runs iproute2's command, also while the test is cleaning up.
func ip(args ...string) (string, error) {
	out, err := exec.CommandContext(context.Background(), "ip", args...).CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("ip %s: %w: %s", strings.Join(args, " "), err, out)
	}
	return string(out), nil
}

// newNetwork skips the test where a network cannot be made.
func newNetwork(t *testing.T) network {
	n := network{t: t}
	create := func(args ...string) {
		if _, err := ip(args...); err != nil {
			t.Skipf("network namespaces need Linux, iproute2 and root: %v", err)
		}
	}
	for side := range n.namespaces {
		name := "asmop-" + rand.Text()
		create("netns", "add", name)
		t.Cleanup(func() { removeNamespace(t, name) })
		n.namespaces[side] = name
	}
	create("-n", n.namespaces[0], "link", "add", device, "type", "veth", "peer", "name", device, "netns", n.namespaces[1])
	for side, name := range n.namespaces {
		check.Must(ip("-n", name, "address", "add", addresses[side]+"/30", "dev", device))
		check.Must(ip("-n", name, "link", "set", device, "up"))
		check.Must(ip("-n", name, "link", "set", "lo", "up"))
	}
	return n
}

// removeNamespace also ends what a job has left in it, which would keep it alive.
func removeNamespace(t *testing.T, name string) {
	pids, listErr := ip("netns", "pids", name)
	for pid := range strings.FieldsSeq(pids) {
		_ = syscall.Kill(check.Must(strconv.Atoi(pid)), syscall.SIGKILL) // it may have just ended
	}
	_, deleteErr := ip("netns", "delete", name)
	if err := errors.Join(listErr, deleteErr); err != nil {
		t.Error(err)
	}
}

// agentScript stands in for ssh: it gets a host, and then a command for a shell there. That command
// gets neither our setting nor our output, as on another machine. The sides share a host
// name, so each needs its own folder for Open MPI's files.
const agentScript = `#!/bin/sh
shift
unset ASMOP_MPI_TIMEOUT
TMPDIR='%s' exec ip netns exec %s sh -c "$*" >/dev/null 2>&1
`

// mpirun returns a job of one rank on each side, which talk over TCP alone.
func (n network) mpirun(args ...string) *exec.Cmd {
	agent := filepath.Join(n.t.TempDir(), "agent")
	script := fmt.Sprintf(agentScript, n.t.TempDir(), n.namespaces[1])
	check.Must(0, os.WriteFile(agent, []byte(script), 0o700))
	job := check.Mpirun(n.t, slices.Concat([]string{
		"--mca", "plm_rsh_agent", agent,
		"--mca", "btl", "tcp,self",
		"--mca", "btl_tcp_if_include", device,
		"--mca", "oob_tcp_if_include", device,
		"--host", strings.Join(addresses[:], ","),
		"-n", "2", check.Must(os.Executable()),
	}, args, []string{"--mpi"})...)
	job.Path = check.Must(exec.LookPath("ip"))
	job.Args = append([]string{"ip", "netns", "exec", n.namespaces[0]}, job.Args...)
	job.Env = append(job.Env, "TMPDIR="+n.t.TempDir())
	return job
}

// cut loses every packet from then on and tells neither side, as a failed switch does: each
// side sends to a hardware address that nobody has.
func (n network) cut() {
	for side, name := range n.namespaces {
		check.Must(ip("-n", name, "neighbour", "replace", addresses[1-side], "lladdr", "02:00:00:00:00:01", "dev", device))
	}
}

// mend undoes cut.
func (n network) mend() {
	for side, name := range n.namespaces {
		check.Must(ip("-n", name, "neighbour", "delete", addresses[1-side], "dev", device))
	}
}

// received returns the number of bytes that have reached the first side.
func (n network) received() int64 {
	count := check.Must(ip("netns", "exec", n.namespaces[0], "cat", "/sys/class/net/"+device+"/statistics/rx_bytes"))
	return check.Must(strconv.ParseInt(strings.TrimSpace(count), 10, 64))
}

func TestRanksOverTCPReachTheOneProcessOptimum(t *testing.T) {
	n := newNetwork(t)
	args := append([]string{"fit", "--json"}, census(t, 2000)...)
	expect(t, exitOK, append(args, "--out", "alone.json", "whole.csv")...)
	var stderr strings.Builder
	job := n.mpirun(append(args, "--out", "model.json", "part-{rank}.csv")...)
	job.Stderr = &stderr
	out, err := job.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, &stderr)
	}
	got, want := check.Must(model.Load("model.json")), check.Must(model.Load("alone.json"))
	check.Contains(t, got.Stop, "converged")
	check.AllClose(t, "coefficients", got.Coefficients, want.Coefficients, 2e-3)
	check.Close(t, "optimum", worstValue(got), worstValue(want), 1e-6)
	traffic := decode[struct{ MPI trafficReport }](t, string(out)).MPI
	if received := n.received(); traffic.Ranks != 2 || received < traffic.ReducedBytes {
		t.Errorf("the job's traffic was %+v, and %d bytes crossed the link", traffic, received)
	}
}

func worstValue(m *model.Model) (worst float64) {
	for _, o := range m.Objectives {
		worst = max(worst, o.Value)
	}
	return worst
}

// The keepalive is that of docs/scale.md, with shorter times.
func TestACutLinkEndsAJobWithKeepalive(t *testing.T) {
	n := newNetwork(t)
	job := n.mpirun(endlessFit(t, append(census(t, 2000), "part-{rank}.csv"))...)
	job.Env = append(job.Env, "OMPI_MCA_oob_tcp_keepalive_time=1", "OMPI_MCA_oob_tcp_keepalive_intvl=1", "OMPI_MCA_oob_tcp_keepalive_probes=2")
	check.Contains(t, disturbJob(t, job, n.cut), "lost communication")
}

func TestACutLinkEndsTheRanksOnBothSides(t *testing.T) {
	n := newNetwork(t)
	job := n.mpirun(endlessFit(t, append(census(t, 2000), "part-{rank}.csv"))...)
	job.Env = append(job.Env, "ASMOP_MPI_TIMEOUT=2s")
	said := disturbJob(t, job, func() {
		n.cut()
		for rank := range 2 {
			if !endsSoon(pid(rank)) {
				t.Errorf("rank %d outlived the cut", rank)
			}
		}
		n.mend() // mpirun itself waits for its daemon on the other side
	})
	check.Contains(t, said, "rank 0 has heard nothing from rank 1 for 2s", "network")
}

// endsSoon waits for a process to end, and reports false if it runs on.
func endsSoon(pid int) bool {
	deadline := time.Now().Add(20 * time.Second)
	for syscall.Kill(pid, 0) == nil {
		if time.Now().After(deadline) {
			return false
		}
		time.Sleep(50 * time.Millisecond)
	}
	return true
}

// Rank 1 reads its shard from a pipe, which stays empty for three times the timeout.
func TestASlowRankIsNotTakenForALostOne(t *testing.T) {
	n := newNetwork(t)
	job := n.mpirun(append(census(t, 2000), "fit", "part-{rank}.csv")...)
	job.Env = append(job.Env, "ASMOP_MPI_TIMEOUT=2s")
	check.Must(0, os.Rename("part-1.csv", "late.csv"))
	check.Must(0, syscall.Mkfifo("part-1.csv", 0o600))
	writer := exec.CommandContext(t.Context(), "sh", "-c", "exec > part-1.csv; sleep 6; cat late.csv")
	check.Must(0, writer.Start())
	out, err := job.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	check.Contains(t, string(out), "converged")
	check.Must(0, writer.Wait())
}
