// Package memlimit finds how much memory the process may take: on Linux by its
// cgroup, its resource limits and the machine's size, and anywhere by GOMEMLIMIT.
package memlimit

import (
	"math"
	"runtime/debug"
	"sync/atomic"
)

// A Limit is the bytes that some rule leaves for work, beside what the process
// needs to run at all.
type Limit struct {
	Bytes int64
	// Source names the rule for a message, such as "ulimit -v". It is "" if there is none.
	Source string
}

var unlimited = Limit{Bytes: math.MaxInt64}

func (l Limit) orLower(bytes int64, source string) Limit {
	if bytes < l.Bytes {
		return Limit{max(1, bytes), source}
	}
	return l
}

// Hard returns the limit past which the process would be killed or refused memory.
func Hard() Limit {
	return systemLimit()
}

// Room returns the lower of [Hard] and GOMEMLIMIT.
func Room() Limit {
	limit := Hard()
	if soft := debug.SetMemoryLimit(-1); soft != heapLimit.Load() {
		return limit.orLower(soft, "GOMEMLIMIT")
	}
	return limit
}

// heapLimit is what Restrain has set, which is no wish of the user's.
var heapLimit atomic.Int64

// Restrain keeps garbage and threads from filling what [Hard] leaves. It changes the
// whole process and may start it anew, so it is for a command to call before all else.
func Restrain() {
	restrainThreads()
	if half := Hard().Bytes / 2; half < debug.SetMemoryLimit(-1)/2 {
		heapLimit.Store(max(half, 16<<20))
		debug.SetMemoryLimit(heapLimit.Load())
	}
}
