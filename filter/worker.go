package filter

import "github.com/antidictionary/dcar/internal/unwind"

// A worker is the goroutine at the other end of a Reader's or Writer's pipe.
type worker struct {
	done chan struct{}
	// These are set once done is closed.
	err  error
	exit *unwind.Exit
}

// startWorker runs work, and closes its end of the pipe however that ends.
func startWorker(work func() error, closePipe func(error) error) *worker {
	w := &worker{done: make(chan struct{})}
	go func() {
		defer close(w.done)
		defer func() { _ = closePipe(w.err) }() // never fails
		unwind.Catch(func() { w.err = work() }, func(exit *unwind.Exit) { w.err, w.exit = exit, exit })
	}()
	return w
}

// wait returns the outcome of the work. If that panicked, so does the first call.
func (w *worker) wait() error {
	<-w.done
	exit := w.exit
	w.exit = nil
	exit.Resume()
	return w.err
}
