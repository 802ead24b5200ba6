// Package pipeline runs jobs in parallel within a memory budget, and finishes
// them one at a time in the order in which they were submitted.
package pipeline

import (
	"cmp"
	"context"
	"errors"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/antidictionary/dcar/internal/sparethreads"
	"github.com/antidictionary/dcar/internal/unwind"
)

// A Job is one block's worth of work. Any of its functions may be nil.
type Job struct {
	// Memory is what the job needs beyond what was reserved for it.
	Memory int64
	// Size is the number of bytes that it works on. More small jobs than large
	// ones may wait to be finished.
	Size int
	// Run is called in a goroutine of its own.
	Run func() error
	// Finish is called after Run and after the Finish of the job before, unless
	// the line has failed.
	Finish func() error
	// Release is called last, whatever happens.
	Release func()
}

// A large job takes this many of the window's places and a small one takes 1.
const (
	largeJob     = 16
	bytesToPlace = 256 << 10
)

// A Line runs jobs. One goroutine calls its methods.
type Line struct {
	parent, ctx context.Context
	cancel      context.CancelFunc

	mu      sync.Mutex
	failure error        // the first, unless parent was done before it
	exit    *unwind.Exit // of the first step that did not return
	ended   bool

	threads *semaphore.Weighted
	// The window holds two large jobs for each thread, so that all of them stay
	// busy while a slow job holds up the quick ones behind it.
	window   *semaphore.Weighted
	memory   *semaphore.Weighted
	budget   int64
	reserved int64 // taken from memory for the next job
	// ownMemory is held by whoever uses the memory of the job being finished.
	ownMemory sync.Mutex
	queue     chan *task
	drained   chan struct{}
}

type task struct {
	Job
	places, memory int64
	ran            chan struct{}
}

// Start returns a line that runs up to threads jobs at once. A job that needs
// more than the whole budget runs alone. The caller must call Wait.
func Start(ctx context.Context, threads int, budget int64) *Line {
	places := 2 * threads * largeJob
	l := &Line{
		parent:  ctx,
		threads: semaphore.NewWeighted(int64(threads)),
		window:  semaphore.NewWeighted(int64(places)),
		memory:  semaphore.NewWeighted(budget),
		budget:  budget,
		queue:   make(chan *task, places),
		drained: make(chan struct{}),
	}
	l.ctx, l.cancel = context.WithCancel(sparethreads.Offer(ctx, l.threads, l.memory))
	go l.finish()
	return l
}

// Context is done once the line has failed. It offers the line's idle threads and
// memory to the job that is given it, which must hold a thread itself.
func (l *Line) Context() context.Context {
	return l.ctx
}

// Threads returns the line's threads. A Finish step may wait for one, to work on.
func (l *Line) Threads() *semaphore.Weighted {
	return l.threads
}

// BorrowToFinish takes n bytes for a Finish step, which cannot wait for later jobs to
// give theirs back. If they are not free, it waits its turn for those of its own job.
func (l *Line) BorrowToFinish(n int64) (release func(), err error) {
	if l.memory.TryAcquire(n) {
		return func() { l.memory.Release(n) }, nil
	}
	l.ownMemory.Lock()
	return l.ownMemory.Unlock, nil
}

// Err returns the error that has stopped the line, if any has. If that was its
// context, the error is the context's, and not whatever cause it was given.
func (l *Line) Err() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return cmp.Or(l.failure, l.ctx.Err())
}

func (l *Line) fail(err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if exit, ok := errors.AsType[*unwind.Exit](err); ok {
		l.exit = cmp.Or(l.exit, exit)
	}
	l.failure = cmp.Or(l.failure, l.parent.Err(), err)
	l.cancel()
}

// Reserve waits until n bytes are free, and holds them for the next job.
func (l *Line) Reserve(n int64) error {
	n = min(n, l.budget-l.reserved)
	if err := l.memory.Acquire(l.ctx, n); err != nil {
		return l.Err()
	}
	l.reserved += n
	return nil
}

// Withhold takes n bytes out of the budget for good, or half of what is left if that is less.
func (l *Line) Withhold(n int64) error {
	n = min(n, (l.budget-l.reserved)/2)
	if err := l.memory.Acquire(l.ctx, n); err != nil {
		return l.Err()
	}
	l.budget -= n
	return nil
}

// Borrow waits until n bytes are free, and holds them while it calls work.
func (l *Line) Borrow(n int64, work func() error) error {
	before := l.reserved
	if err := l.Reserve(n); err != nil {
		return err
	}
	err := work()
	l.memory.Release(l.reserved - before)
	l.reserved = before
	return err
}

// Submit waits until job can start, and starts it.
func (l *Line) Submit(job Job) error {
	t := &task{Job: job, places: int64(min(largeJob, 1+job.Size/bytesToPlace)), ran: make(chan struct{})}
	if l.window.Acquire(l.ctx, t.places) != nil || l.Reserve(job.Memory) != nil || l.threads.Acquire(l.ctx, 1) != nil {
		t.release()
		return l.Err()
	}
	t.memory, l.reserved = l.reserved, 0
	l.queue <- t
	go func() {
		defer close(t.ran)
		defer l.threads.Release(1)
		l.try(t.Run)
	}()
	return nil
}

func (t *task) release() {
	if t.Release != nil {
		t.Release()
	}
}

func (l *Line) try(step func() error) {
	if step == nil || l.ctx.Err() != nil {
		return
	}
	unwind.Catch(func() {
		if err := step(); err != nil {
			l.fail(err)
		}
	}, func(exit *unwind.Exit) { l.fail(exit) })
}

func (l *Line) finish() {
	unwind.Catch(func() {
		for t := range l.queue {
			l.conclude(t)
		}
		close(l.drained)
	}, func(exit *unwind.Exit) {
		l.fail(exit)
		go l.finish() // a step has ended this goroutine
	})
}

func (l *Line) conclude(t *task) {
	defer l.window.Release(t.places)
	defer l.memory.Release(t.memory)
	defer t.release()
	<-t.ran
	l.try(t.Finish)
}

// Wait ends the line. If failure is not nil, the jobs left are dropped; if it is,
// they are finished. Wait returns the first error of all. If a step panicked or
// ended its goroutine, Wait does the same.
func (l *Line) Wait(failure error) error {
	if failure != nil {
		l.fail(failure)
	}
	l.drain()
	defer l.cancel()
	l.exit.Resume()
	return l.Err()
}

// Stop drops the jobs left, unless the line has ended. Deferred, it keeps a panic
// from leaving any at work.
func (l *Line) Stop() {
	if !l.ended {
		l.cancel()
		l.drain()
	}
}

func (l *Line) drain() {
	l.ended = true
	close(l.queue)
	<-l.drained
}
