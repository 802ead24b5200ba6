package unwind

// A Call is a function that runs in a goroutine of its own, at the other end of a pipe from its caller.
type Call struct {
	done chan struct{}
	// These are set once done is closed.
	err  error
	exit *Exit
}

// Go starts work, and passes its error to closePipe however it ends.
func Go(work func() error, closePipe func(error) error) *Call {
	c := &Call{done: make(chan struct{})}
	go func() {
		defer close(c.done)
		defer func() { _ = closePipe(c.err) }() // never fails
		Catch(func() { c.err = work() }, func(exit *Exit) { c.err, c.exit = exit, exit })
	}()
	return c
}

// Wait returns the error of the work. If that did not return, nor does the first call of Wait.
func (c *Call) Wait() error {
	<-c.done
	exit := c.exit
	c.exit = nil
	exit.Resume()
	return c.err
}
