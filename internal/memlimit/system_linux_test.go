package memlimit

import (
	"math/bits"
	"runtime/debug"
	"testing"

	"golang.org/x/sys/unix"
)

func TestTheMachineSetsALimit(t *testing.T) {
	var info unix.Sysinfo_t
	if err := unix.Sysinfo(&info); err != nil {
		t.Fatal(err)
	}
	if limit := machineLimit(); uint64(limit.Bytes) > uint64(info.Totalram)*uint64(info.Unit) { //nolint:unconvert // narrower on 386
		t.Errorf("%+v", limit)
	}
}

// The limits are far above what the test uses, so the machine's size is set aside.
func TestResourceLimitsCount(t *testing.T) {
	const most = 1 << 50
	defer func(usual func() Limit) { machineLimit = usual }(machineLimit)
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(unlimited.Bytes))
	machineLimit = func() Limit { return unlimited }
	if Hard() != unlimited || bits.UintSize < 64 {
		t.Skip("there is a limit already, or none so high can be set")
	}
	t.Setenv("MALLOC_ARENA_MAX", "1") // or Restrain would start the test anew
	for resource, source := range map[int]string{unix.RLIMIT_AS: "ulimit -v", unix.RLIMIT_DATA: "ulimit -d"} {
		if err := unix.Setrlimit(resource, &unix.Rlimit{Cur: most, Max: unix.RLIM_INFINITY}); err != nil {
			t.Fatal(err)
		}
		limit := Hard()
		Restrain()
		if err := unix.Setrlimit(resource, &unix.Rlimit{Cur: unix.RLIM_INFINITY, Max: unix.RLIM_INFINITY}); err != nil {
			t.Fatal(err)
		}
		if heap := debug.SetMemoryLimit(unlimited.Bytes); limit.Source != source || limit.Bytes >= most || limit.Bytes < most/2 || heap != limit.Bytes/2 {
			t.Errorf("%s: %+v, with %d bytes for the heap", source, limit, heap)
		}
	}
}
