package pipeline

import (
	"errors"
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func TestOrderThreadsAndBudget(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const threads, budget = 3, 100
		line, random := Start(t.Context(), threads, budget), rand.New(rand.NewPCG(1, 2))
		var running, held atomic.Int64
		var full atomic.Bool
		finished := 0
		for i := range 300 {
			memory, nap := random.Int64N(60), time.Duration(random.IntN(1000))
			err := line.Submit(Job{
				Memory: memory,
				Run: func() error {
					now := running.Add(1)
					defer running.Add(-1)
					if now > threads || held.Add(memory) > budget {
						return errors.New("over the threads or the budget")
					}
					full.CompareAndSwap(false, now == threads)
					time.Sleep(nap)
					return nil
				},
				Finish: func() error {
					if finished++; finished != i+1 {
						return errors.New("out of order")
					}
					return nil
				},
				Release: func() { held.Add(-memory) },
			})
			if err != nil {
				break
			}
		}
		if err := line.Wait(nil); err != nil || finished != 300 || !full.Load() {
			t.Errorf("finished %d, used every thread: %v, error: %v", finished, full.Load(), err)
		}
	})
}

func TestFailureReleasesEveryJob(t *testing.T) {
	line, failure := Start(t.Context(), 2, 10), errors.New("failure")
	var released atomic.Int64
	submitted := int64(0)
	for err := error(nil); err == nil; submitted++ {
		err = line.Submit(Job{Memory: 99, Finish: func() error { return failure }, Release: func() { released.Add(1) }})
	}
	if err := line.Wait(nil); !errors.Is(err, failure) || released.Load() != submitted {
		t.Errorf("released %d of %d, error: %v", released.Load(), submitted, err)
	}
}
