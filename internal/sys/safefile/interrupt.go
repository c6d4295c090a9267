package safefile

import (
	"os"
	"os/signal"
	"syscall"
)

// removeOnInterrupt removes the file at path if Ctrl-C or SIGTERM arrives before stop is called.
// The signal then ends the process as it would have.
func removeOnInterrupt(path string) (stop func()) {
	signals := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		if !signal.Ignored(s) {
			signal.Notify(signals, s)
		}
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		s, arrived := <-signals
		if !arrived {
			return
		}
		_ = os.Remove(path) // there is nobody left to tell of a failure
		signal.Stop(signals)
		self, err := os.FindProcess(os.Getpid())
		if err != nil || self.Signal(s) != nil { // Windows cannot send the signal
			os.Exit(1)
		}
	}()
	return func() {
		signal.Stop(signals)
		close(signals)
		<-done
	}
}
