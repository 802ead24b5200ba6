package memlimit

import (
	"math"
	"os"
	"runtime"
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
		limit = limit.orLower(lessReserve(most-used, heapArena+threadStacks()), "ulimit -v")
	}
	if most, limited := resourceLimit(unix.RLIMIT_DATA); limited {
		_, used := mapped()
		limit = limit.orLower(lessReserve(most-used, heapArena/2+threadStacks()), "ulimit -d")
	}
	return limit
}

// linksLibc reports whether the C library makes the threads, as it does in a build with
// cgo enabled that imports net or os/user.
func linksLibc() bool {
	return runtime.NumCgoCall() > 0
}

// threadStacks returns what the C library will map for the stacks of threads to come.
func threadStacks() int64 {
	size, limited := resourceLimit(unix.RLIMIT_STACK)
	if !linksLibc() {
		return 0
	} else if !limited {
		size = 8 << 20
	}
	return min(size, 1<<30) * int64(runtime.GOMAXPROCS(0)+4)
}

// restrainThreads starts the program anew if each thread would take 72 MiB of a limited
// address space, as glibc has it. Only the environment can change that.
func restrainThreads() {
	const oneArena, smallStack = "MALLOC_ARENA_MAX", 1 << 20
	_, spaceLimited := resourceLimit(unix.RLIMIT_AS)
	_, dataLimited := resourceLimit(unix.RLIMIT_DATA)
	_, tuned := os.LookupEnv(oneArena)
	var stack unix.Rlimit
	self, err := os.Executable()
	if !spaceLimited && !dataLimited || !linksLibc() || tuned || err != nil || unix.Getrlimit(unix.RLIMIT_STACK, &stack) != nil {
		return
	}
	// The second try is for arguments that are too long for a small stack.
	for _, size := range []uint64{min(stack.Cur, smallStack), stack.Cur} {
		if unix.Setrlimit(unix.RLIMIT_STACK, &unix.Rlimit{Cur: size, Max: stack.Max}) == nil {
			_ = unix.Exec(self, os.Args, append(os.Environ(), oneArena+"=1")) // if it returns, things stay as they are
		}
	}
}

func resourceLimit(resource int) (most int64, limited bool) {
	var limit unix.Rlimit
	if unix.Getrlimit(resource, &limit) != nil || limit.Cur >= math.MaxInt64 {
		return 0, false
	}
	return int64(limit.Cur), true
}
