package archive

import (
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/format"
)

// A journal passes one operation's events to the callbacks, one at a time, and
// keeps what is needed to sum it up.
type journal struct {
	Options

	mu       sync.Mutex
	progress Progress
	summary  Summary
	counts   [warningKinds]int
	first    [warningKinds]error
	// damaged holds the reported damage, since a second pass meets it again.
	damaged   map[DamageError]bool
	truncated bool
	lost      map[string]error // by path
}

func newJournal(opts Options) (*journal, error) {
	opts, err := opts.settled()
	return &journal{Options: opts, progress: Progress{Total: -1}, damaged: map[DamageError]bool{}, lost: map[string]error{}}, err
}

// silent returns a journal with the same limits and no callbacks.
func (j *journal) silent() *journal {
	quiet, _ := newJournal(Options{Threads: j.Threads, Memory: j.Memory}) // they are settled
	return quiet
}

func (j *journal) warn(kind WarningKind, path string, err error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.counts[kind]++; j.first[kind] == nil {
		j.first[kind] = err
	}
	if j.Warn != nil {
		j.Warn(Warning{Kind: kind, Path: path, Err: err})
	}
}

func (j *journal) damage(d *DamageError) {
	if j.damaged[*d] {
		return
	}
	j.damaged[*d], j.truncated = true, j.truncated || d.truncated
	j.warn(WarnDamage, "", d)
}

// loss reports, once, a file whose content cannot be had.
func (j *journal) loss(path string, cause error) {
	if _, reported := j.lost[path]; reported {
		return
	}
	j.lost[path] = cause
	if errors.Is(cause, ErrDamaged) {
		j.warn(WarnLost, path, cause)
	} else {
		j.warn(WarnFailed, path, cause)
	}
}

// visit counts an entry that is done.
func (j *journal) visit(e Entry) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.summary.Entries++
	if e.Type == TypeFile {
		j.summary.Files++
		j.summary.Size = addSizes(j.summary.Size, e.Size)
	}
	if j.Visit != nil {
		j.Visit(e)
	}
}

// addSizes adds without overflow, which a few sparse files could cause.
func addSizes(a, b int64) int64 {
	return a + min(b, math.MaxInt64-a)
}

// expect adds n, which may be negative, to the total of the progress.
func (j *journal) expect(n int64) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.progress.Total = max(j.progress.Total, 0) + n
	j.report()
}

func (j *journal) advance(n int64, name string) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.progress.Done += n
	j.progress.Name = name
	j.report()
}

func (j *journal) report() {
	if j.progress.Total >= 0 {
		j.progress.Total = max(j.progress.Total, j.progress.Done)
	}
	if j.Progress != nil {
		j.Progress(j.progress)
	}
}

// A meter turns the progress of the passes over one block into that of the operation.
type meter struct {
	journal        *journal
	rows           []format.Entry
	length, passes int64
	started        int64 // passes
	reported       int64
	row, rowStart  int // the row that was named last, and where its data starts
}

func (j *journal) meter(rows []format.Entry, length, passes int) *meter {
	return &meter{journal: j, rows: rows, length: int64(length), passes: int64(passes)}
}

// pass returns the callback for the next pass.
func (m *meter) pass() codecs.Progress {
	base := m.started * m.length
	m.started++
	return func(done int) { m.moveTo((base + int64(done)) / m.passes) }
}

func (m *meter) finish() {
	m.moveTo(m.length)
}

func (m *meter) moveTo(position int64) {
	if position = min(position, m.length); position <= m.reported {
		return
	}
	for m.row < len(m.rows)-1 && int64(m.rowStart+m.rows[m.row].Length) < position {
		m.rowStart += m.rows[m.row].Length
		m.row++
	}
	m.journal.advance(position-m.reported, m.rows[m.row].Path)
	m.reported = position
}

// outcome returns the error that the warnings add up to, joined with failure.
func (j *journal) outcome(failure error) error {
	var damaged, incomplete, differs, skipped error
	if j.counts[WarnDamage]+j.counts[WarnLost] > 0 {
		damaged = j.damageOutcome()
	}
	if n := j.counts[WarnFailed]; n > 0 {
		incomplete = j.incompleteOutcome(n)
	}
	if n := j.counts[WarnDiffers]; n > 0 {
		differs = fmt.Errorf("%w in %s", ErrDiffers, count(n, "entry", "entries"))
	}
	if n := j.counts[WarnSkipped] + j.counts[WarnChanged]; n > 0 && failure == nil {
		skipped = &wrapped{count(n, "input was", "inputs were") + " skipped or changed while being read", []error{ErrSkipped}}
	}
	return join(failure, damaged, incomplete, differs, skipped)
}

func (j *journal) damageOutcome() error {
	e := &wrapped{ErrDamaged.Error(), []error{ErrDamaged}}
	if j.truncated {
		e.message, e.causes = ErrTruncated.Error(), append(e.causes, ErrTruncated)
	}
	if first := j.first[WarnDamage]; first != nil {
		e.causes = append(e.causes, first)
	}
	if n := j.counts[WarnLost]; n > 0 {
		e.message += ": " + count(n, "file is", "files are") + " known to be lost"
	}
	return e
}

func (j *journal) incompleteOutcome(n int) error {
	first, link := j.first[WarnFailed], " left out: "
	if n > 1 {
		link = " left out; the first: "
	}
	return &wrapped{count(n, "entry was", "entries were") + link + first.Error(), []error{ErrIncomplete, first}}
}

func count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}
