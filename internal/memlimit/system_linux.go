package memlimit

import (
	"math"
	"os"
	"sync"

	"golang.org/x/sys/unix"
)

// What is in use is measured once, so that one operation's memory does not count
// against the next one's.
var (
	machineLimit = sync.OnceValue(func() Limit {
		root := os.DirFS("/")
		limit := cgroupLimit(root)
		if total, ok := field(root, "proc/meminfo", "MemTotal:"); ok {
			return limit.orLower(total<<10/4*3, "the machine's size")
		}
		return limit
	})
	mapped = sync.OnceValues(func() (all, data int64) {
		all, _ = field(os.DirFS("/"), "proc/self/status", "VmSize:")
		data, _ = field(os.DirFS("/"), "proc/self/status", "VmData:")
		return all << 10, data << 10
	})
)

// heapArena is the address space that Go's heap takes at a time.
const heapArena = 64 << 20

func systemLimit() Limit {
	limit := machineLimit()
	if most, limited := resourceLimit(unix.RLIMIT_AS); limited {
		used, _ := mapped()
		limit = limit.orLower(lessReserve(most-used, heapArena), "ulimit -v")
	}
	if most, limited := resourceLimit(unix.RLIMIT_DATA); limited {
		_, used := mapped()
		limit = limit.orLower(lessReserve(most-used, heapArena), "ulimit -d")
	}
	return limit
}

func resourceLimit(resource int) (most int64, limited bool) {
	var limit unix.Rlimit
	if unix.Getrlimit(resource, &limit) != nil || limit.Cur >= math.MaxInt64 {
		return 0, false
	}
	return int64(limit.Cur), true
}
