// Package limits settles how many threads and how much memory an operation may use.
package limits

import (
	"errors"
	"math/bits"
	"runtime"

	"github.com/antidictionary/dcar/format"
)

// DefaultMemory is the budget when none is given.
const DefaultMemory int64 = 1 << (28 + bits.UintSize/16)

// maxThreads is far above any use, and keeps the queues' sizes sane.
const maxThreads = 1 << 12

// ErrNegative is the only fault that limits can have.
var ErrNegative = errors.New("threads and memory cannot be negative")

// Limits are the threads and the bytes of memory that an operation may use.
type Limits struct {
	Threads int
	Memory  int64
}

// Settled returns the limits with their defaults filled in.
func (l Limits) Settled() (Limits, error) {
	if l.Threads < 0 || l.Memory < 0 {
		return l, ErrNegative
	}
	if l.Threads == 0 {
		l.Threads = runtime.GOMAXPROCS(0)
	}
	l.Threads = min(l.Threads, maxThreads)
	if l.Memory == 0 {
		l.Memory = DefaultMemory
	}
	return l, nil
}

// Budget is what blocks coded at once may share. The rest of Memory is left for
// the runtime and for buffers.
func (l Limits) Budget() int64 {
	return l.Memory - min(l.Memory/4, 32<<20)
}

// CheckMemory returns an error if the work named what needs more than the limit.
func (l Limits) CheckMemory(what string, need int64) error {
	if limit := min(l.Memory, 1<<(bits.UintSize-1)-1); need > limit {
		return &format.LimitError{What: what, Need: need, Limit: limit, Option: "Memory"}
	}
	return nil
}
