// Package unwind carries a panic or a runtime.Goexit, such as t.Fatal makes, from
// a goroutine of ours to that of our caller. There it can be recovered, and there
// the caller expects what its own callbacks, readers and writers do.
package unwind

import (
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
)

// An Exit is the way in which a function ended without returning.
type Exit struct { //nolint:errname // it is an error only while it is being carried
	value any // nil for runtime.Goexit
}

func (e *Exit) Error() string {
	if e.value == nil {
		return "a callback ended its goroutine"
	}
	return fmt.Sprint("panic: ", e.value)
}

// A tracedError is a fault such as a nil pointer, with the stack that shows where it is.
type tracedError struct {
	cause runtime.Error
	stack []byte
}

func (e *tracedError) Error() string { return fmt.Sprintf("%v\n\n%s", e.cause, e.stack) }
func (e *tracedError) Unwrap() error { return e.cause }
func (e *tracedError) RuntimeError() {}

// Catch calls fn and, unless that returns, then calls caught. After a panic Catch
// returns; after a runtime.Goexit the goroutine goes on ending.
func Catch(fn func(), caught func(*Exit)) {
	returned := false
	defer func() {
		if returned {
			return
		}
		exit := &Exit{recover()}
		if fault, ok := exit.value.(runtime.Error); ok {
			if _, traced := errors.AsType[*tracedError](fault); !traced {
				exit.value = &tracedError{fault, debug.Stack()}
			}
		}
		caught(exit)
	}()
	fn()
	returned = true
}

// Resume ends the calling goroutine's work in the same way. For nil it does nothing.
func (e *Exit) Resume() {
	switch {
	case e == nil:
	case e.value == nil:
		runtime.Goexit()
	default:
		panic(e.value)
	}
}
