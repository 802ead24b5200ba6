package report

import (
	"fmt"
	"math/bits"
	"runtime"

	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/memlimit"
)

// DefaultMemory is the budget when none is given.
const DefaultMemory int64 = 1 << (28 + bits.UintSize/16)

// maxThreads is far above any use, and keeps the queues' sizes sane.
const maxThreads = 1 << 12

// Limits are the threads and the bytes of memory that an operation may use.
type Limits struct {
	Threads int
	Memory  int64
	// If the system leaves less memory than was asked for, asked is that amount and
	// lowered names the system's limit.
	asked   int64
	lowered string
}

// settled returns the limits with their defaults filled in, and with no more memory
// than the system leaves. GOMEMLIMIT is only a wish, which a given amount overrules.
func (l Limits) settled() (Limits, error) {
	if l.Threads < 0 || l.Memory < 0 {
		return l, fmt.Errorf("%w: threads and memory cannot be negative", ErrOption)
	}
	if l.Threads == 0 {
		l.Threads = runtime.GOMAXPROCS(0)
	}
	l.Threads = min(l.Threads, maxThreads)
	room := memlimit.Hard
	if l.Memory == 0 {
		l.Memory, room = DefaultMemory, memlimit.Room
	}
	if limit := room(); limit.Bytes < l.Memory {
		l.Memory, l.asked, l.lowered = limit.Bytes, l.Memory, limit.Source
	}
	return l, nil
}

// AsAsked returns the limits as they would be if the system had memory enough.
// What decides an archive's bytes goes by these wherever it can.
func (l Limits) AsAsked() Limits {
	return Limits{Threads: l.Threads, Memory: max(l.Memory, l.asked)}
}

// LoweredBy names the system's limit that has lowered Memory, or returns "".
func (l Limits) LoweredBy() string {
	return l.lowered
}

// Budget is what blocks coded at once may share. The rest of Memory is left for
// the runtime and for buffers.
func (l Limits) Budget() int64 {
	return l.Memory - min(l.Memory/4, 32<<20)
}

// FrameThreads is how many threads may work on one deflate frame. One for each 256 MiB
// keeps their own memory to a small share of the limit.
func (l Limits) FrameThreads() int {
	return int(min(int64(l.Threads), 1+l.Memory>>28))
}

// CheckMemory returns an error if the work named what needs more than the limit.
func (l Limits) CheckMemory(what string, need int64) error {
	if limit := min(l.Memory, 1<<(bits.UintSize-1)-1); need > limit {
		err := &format.LimitError{What: what, Need: need, Limit: limit, Option: "Memory"}
		if l.lowered != "" {
			return fmt.Errorf("%w, which is what %s leaves", err, l.lowered)
		}
		return err
	}
	return nil
}
