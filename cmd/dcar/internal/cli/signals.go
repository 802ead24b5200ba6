package cli

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// ignoreBrokenPipes makes a write to a closed pipe fail like any other, rather
// than kill the process before it has cleaned up.
func ignoreBrokenPipes() { signal.Ignore(syscall.SIGPIPE) }

// interruptibly runs work with a context that a signal cancels, so that it can
// clean up. Outside it, and for a second signal, the process dies at once.
func (e *env) interruptibly(ctx context.Context, work func(context.Context) error) error {
	signals := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(s) { // as under nohup
			signal.Notify(signals, s)
		}
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	result := make(chan error, 1)
	go func() { result <- work(ctx) }()
	select {
	case err := <-result:
		signal.Stop(signals)
		return err
	case e.interruption = <-signals:
		cancel()
	}
	// Tools such as timeout signal both the process and its group: that is one request.
	time.AfterFunc(time.Second, func() { signal.Stop(signals) })
	defer signal.Stop(signals)
	return <-result
}

// dieOf ends the process by the signal, so that a shell stops its script too.
func dieOf(s os.Signal) {
	if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(s) == nil {
		time.Sleep(time.Second) // another thread may be the one to take it
	}
	number, _ := s.(syscall.Signal)
	os.Exit(128 + int(number))
}
