package sparethreads

import (
	"errors"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"

	"golang.org/x/sync/semaphore"
)

func TestEachKeepsWithinThePoolAndGivesItBack(t *testing.T) {
	for threads := int64(1); threads <= 4; threads++ {
		pool := semaphore.NewWeighted(threads)
		pool.TryAcquire(1)
		for range 200 {
			var running, calls atomic.Int64
			err := Each(Offer(t.Context(), pool, semaphore.NewWeighted(25)), 7, 10, func(int) error {
				defer running.Add(-1)
				calls.Add(1)
				if running.Add(1) > min(threads, 3) {
					return errors.New("too many at once")
				}
				runtime.Gosched()
				return nil
			})
			if err != nil || calls.Load() != 7 {
				t.Fatalf("%d threads: %d calls, %v", threads, calls.Load(), err)
			}
		}
		if !pool.TryAcquire(threads-1) || pool.TryAcquire(1) {
			t.Errorf("%d threads: the caller does not hold exactly one", threads)
		}
	}
}

func TestEachUsesAnIdleThreadAndReturnsTheEarliestError(t *testing.T) {
	pool := semaphore.NewWeighted(2)
	pool.TryAcquire(1)
	failures := []error{errors.New("first"), errors.New("second")}
	var both sync.WaitGroup
	both.Add(2)
	err := Each(Offer(t.Context(), pool, semaphore.NewWeighted(1)), 2, 1, func(i int) error {
		both.Done()
		both.Wait()
		return failures[i]
	})
	if !errors.Is(err, failures[0]) {
		t.Errorf("got %v", err)
	}
}

func TestAHelpersPanicReachesTheCaller(t *testing.T) {
	pool := semaphore.NewWeighted(2)
	pool.TryAcquire(1)
	defer func() {
		if got := recover(); got != "both" {
			t.Errorf("recovered %v", got)
		}
	}()
	var both sync.WaitGroup
	both.Add(2)
	_ = Each(Offer(t.Context(), pool, semaphore.NewWeighted(1)), 2, 1, func(int) error {
		both.Done()
		both.Wait()
		panic("both")
	})
}
