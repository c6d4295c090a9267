package check

import (
	"context"
	"os"
	"os/exec"
	"testing"
	"time"
)

// Mpirun returns a command that runs a job on this machine, over shared memory and
// the loopback interface only. A job that takes a minute has hung, and fails the test.
func Mpirun(t *testing.T, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	t.Cleanup(func() {
		if ctx.Err() != nil {
			t.Errorf("the job hung: %q", args)
		}
		cancel()
	})
	args = append([]string{"--allow-run-as-root", "--oversubscribe", "--bind-to", "none"}, args...)
	job := exec.CommandContext(ctx, "mpirun", args...)
	job.Env = append(os.Environ(),
		"OMPI_MCA_pml=ob1",
		"OMPI_MCA_btl=self,vader", // vader is Open MPI's shared memory
		"OMPI_MCA_oob_tcp_if_include=lo",
		"OMPI_MCA_btl_vader_single_copy_mechanism=none", // containers may forbid reading another process's memory
		"OMPI_MCA_mpi_yield_when_idle=1",                // there may be more ranks than cores
		"OMPI_MCA_odls_base_sigkill_timeout=0",
	)
	job.Cancel = func() error { return job.Process.Signal(os.Interrupt) } // so that mpirun ends its ranks
	job.WaitDelay = 5 * time.Second
	return job
}
