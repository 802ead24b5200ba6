// Package report holds what every operation has: its limits on threads and memory,
// and the way by which its progress, warnings and errors reach the caller.
package report

import (
	"errors"
	"math"
	"sync"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/records"
)

// A Reporter passes one operation's events to the callbacks, one at a time, and
// keeps what is needed to sum it up. It carries the operation's limits too.
type Reporter struct {
	Limits
	Summary   Summary
	callbacks Options

	mu       sync.Mutex
	progress Progress
	counts   [warningKinds]int
	first    [warningKinds]error
	// damaged holds the reported damage, since a second traversal meets it again.
	damaged   map[records.DamageError]bool
	truncated bool
	lost      map[string]error // by path
}

// New checks the options, and returns the Reporter of one operation.
func New(opts Options) (*Reporter, error) {
	settled, err := Limits{Threads: opts.Threads, Memory: opts.Memory}.settled()
	return newReporter(settled, opts), err
}

func newReporter(settled Limits, callbacks Options) *Reporter {
	return &Reporter{
		Limits: settled, callbacks: callbacks, progress: Progress{Total: -1},
		damaged: map[records.DamageError]bool{}, lost: map[string]error{},
	}
}

// Silent returns a Reporter with the same limits that tells the caller nothing.
func (r *Reporter) Silent() *Reporter {
	return newReporter(r.Limits, Options{})
}

// ShowsProgress reports whether anyone is told of progress.
func (r *Reporter) ShowsProgress() bool {
	return r.callbacks.Progress != nil
}

// First returns the error of the first warning of a kind, or nil.
func (r *Reporter) First(kind WarningKind) error {
	return r.first[kind]
}

// LossOf returns why the file with that path was reported lost, or nil.
func (r *Reporter) LossOf(path string) error {
	return r.lost[path]
}

// Warn reports something that does not stop the work.
func (r *Reporter) Warn(kind WarningKind, path string, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.counts[kind]++
	if r.first[kind] == nil {
		r.first[kind] = err
	}
	if r.callbacks.Warn != nil {
		r.callbacks.Warn(Warning{kind, path, err})
	}
}

// Damage reports, once, a damaged range of the archive.
func (r *Reporter) Damage(d *records.DamageError) {
	if r.damaged[*d] {
		return
	}
	r.damaged[*d], r.truncated = true, r.truncated || errors.Is(d, records.ErrTruncated)
	r.Warn(Damage, "", d)
}

// Loss reports, once, a file whose content cannot be had.
func (r *Reporter) Loss(path string, cause error) {
	if _, reported := r.lost[path]; reported {
		return
	}
	r.lost[path] = cause
	if errors.Is(cause, records.ErrDamaged) {
		r.Warn(Lost, path, cause)
	} else {
		r.Warn(Failed, path, cause)
	}
}

// Visit counts an entry that is done.
func (r *Reporter) Visit(e entry.Entry) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.Summary.Entries++
	if e.Type == entry.File {
		r.Summary.Files++
		r.Summary.Size = AddSizes(r.Summary.Size, e.Size)
	}
	if r.callbacks.Visit != nil {
		r.callbacks.Visit(e)
	}
}

// AddSizes adds without overflow, which a few sparse files could cause.
func AddSizes(a, b int64) int64 {
	return a + min(b, math.MaxInt64-a)
}

// Expect adds n, which may be negative, to the total of the progress.
func (r *Reporter) Expect(n int64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.progress.Total = max(r.progress.Total, 0) + n
	r.report()
}

// ExpectMore is Expect, unless the total is unknown.
func (r *Reporter) ExpectMore(n int64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.progress.Total >= 0 {
		r.progress.Total += n
	}
}

// Complete lowers the total of the progress to what has been done.
func (r *Reporter) Complete() {
	if r.progress.Total > r.progress.Done {
		r.Expect(r.progress.Done - r.progress.Total)
	}
}

// Advance adds n to what has been done, at the entry of that name.
func (r *Reporter) Advance(n int64, name string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.progress.Done += n
	r.progress.Name = name
	r.report()
}

func (r *Reporter) report() {
	if r.progress.Total >= 0 {
		r.progress.Total = max(r.progress.Total, r.progress.Done)
	}
	if r.callbacks.Progress != nil {
		r.callbacks.Progress(r.progress)
	}
}
