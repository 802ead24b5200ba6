// Package sparethreads lets a job that holds one thread of a pool spread its
// tasks over those that other jobs leave idle. The pool travels in the context,
// so the codec interface need not know of it.
package sparethreads

import (
	"context"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/semaphore"
)

type poolKey struct{}

// Offer returns a context with which [Each] may take threads from pool.
func Offer(ctx context.Context, pool *semaphore.Weighted) context.Context {
	return context.WithValue(ctx, poolKey{}, pool)
}

// Each calls task for 0 to n-1, starting them in that order and running up to
// most at once. Without an offer it runs them in turn. It returns when all that
// it started have ended, with the error of the earliest that failed.
func Each(ctx context.Context, n, most int, task func(i int) error) error {
	pool, offered := ctx.Value(poolKey{}).(*semaphore.Weighted)
	waiting, stopWaiting := context.WithCancel(ctx)
	defer stopWaiting()
	errs := make([]error, n)
	var next, workers atomic.Int64
	work := func() {
		for i := int(next.Add(1) - 1); i < n; i = int(next.Add(1) - 1) {
			if errs[i] = task(i); errs[i] != nil {
				next.Store(int64(n))
			}
		}
		stopWaiting()
		// Whoever ends last keeps its thread, for the caller to go on with.
		if workers.Add(-1) > 0 {
			pool.Release(1)
		}
	}
	workers.Store(1)
	var helpers sync.WaitGroup
	for i := 1; offered && i < min(n, most); i++ {
		helpers.Go(func() {
			if pool.Acquire(waiting, 1) != nil {
				return
			}
			if join(&workers) {
				work()
			} else {
				pool.Release(1)
			}
		})
	}
	work()
	helpers.Wait()
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

// join adds a worker, unless the last has already left.
func join(workers *atomic.Int64) bool {
	for n := workers.Load(); n > 0; n = workers.Load() {
		if workers.CompareAndSwap(n, n+1) {
			return true
		}
	}
	return false
}
