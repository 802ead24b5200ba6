// Package sparethreads lets a job that holds one thread of a pool spread its
// tasks over those that other jobs leave idle. The pool travels in the context,
// so the codec interface need not know of it.
package sparethreads

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/semaphore"

	"github.com/antidictionary/dcar/internal/unwind"
)

type pool struct {
	threads, memory *semaphore.Weighted
}

type poolKey struct{}

// Offer returns a context with which [Each] may take threads, and bytes of memory for them.
func Offer(ctx context.Context, threads, memory *semaphore.Weighted) context.Context {
	return context.WithValue(ctx, poolKey{}, pool{threads, memory})
}

type aloneKey struct{}

// Alone returns a context for a job that has none of its size beside it, so that further
// threads will idle unless it makes tasks for them. What a job does about that may show in
// its result, so the caller must not go by how many threads there are.
func Alone(ctx context.Context) context.Context { return context.WithValue(ctx, aloneKey{}, true) }

// IsAlone reports whether ctx comes from [Alone].
func IsAlone(ctx context.Context) bool { return ctx.Value(aloneKey{}) != nil }

// A crew is the goroutines that work through the tasks of one call.
type crew struct {
	pool
	task          func(i int) error
	memoryEach    int64
	errs          []error
	next, workers atomic.Int64
	helpers       sync.WaitGroup
	// hiring is done once every task has started.
	hiring     context.Context
	stopHiring func()
}

// Each calls task for 0 to n-1, starting them in that order. Each thread beyond the
// caller's must find memoryEach bytes free, and without an offer there is none. Each
// returns when all that it started have ended, with the error of the earliest that
// failed. If that one panicked, so does Each.
func Each(ctx context.Context, n int, memoryEach int64, task func(i int) error) (err error) {
	c := &crew{task: task, memoryEach: memoryEach, errs: make([]error, n)}
	c.pool, _ = ctx.Value(poolKey{}).(pool)
	c.hiring, c.stopHiring = context.WithCancel(ctx)
	c.workers.Store(1)
	defer func() {
		c.helpers.Wait()
		err = cmp.Or(c.errs...)
		if exit, ok := errors.AsType[*unwind.Exit](err); ok {
			exit.Resume()
		}
	}()
	c.work()
	return nil
}

func (c *crew) work() {
	defer func() {
		c.stopHiring()
		// Whoever ends last keeps its thread, for the caller to go on with.
		if c.workers.Add(-1) > 0 {
			c.threads.Release(1)
		}
	}()
	n := int64(len(c.errs))
	if c.threads != nil && c.next.Load() < n-1 {
		c.helpers.Go(c.help)
	}
	for i := c.next.Add(1) - 1; i < n; i = c.next.Add(1) - 1 {
		if i == n-1 {
			c.stopHiring()
		}
		fail := func(err error) {
			c.errs[i] = err
			c.next.Store(n)
		}
		unwind.Catch(func() {
			if err := c.task(int(i)); err != nil {
				fail(err)
			}
		}, func(exit *unwind.Exit) { fail(exit) })
	}
}

// help waits for a thread, and joins the work if there is memory for it too.
func (c *crew) help() {
	if c.threads.Acquire(c.hiring, 1) != nil {
		return
	}
	if !c.memory.TryAcquire(c.memoryEach) {
		c.threads.Release(1)
		return
	}
	defer c.memory.Release(c.memoryEach)
	for n := c.workers.Load(); n > 0; n = c.workers.Load() {
		if c.workers.CompareAndSwap(n, n+1) {
			c.work()
			return
		}
	}
	c.threads.Release(1) // the last worker has left
}
