package memlimit

import (
	"runtime/debug"
	"testing"
	"testing/fstest"
)

func TestCgroupLimit(t *testing.T) {
	const (
		version2 = "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
		version1 = "31 23 0:27 / /c/cpu rw - cgroup cgroup rw,cpu\n32 23 0:28 /docker/x /c/memory rw - cgroup cgroup rw,memory\n"
	)
	for name, c := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"nothing": {nil, unlimited.Bytes},
		"no limit": {map[string]string{
			"proc/self/cgroup": "0::/a\n", "proc/self/mountinfo": version2, "sys/fs/cgroup/a/memory.max": "max\n",
		}, unlimited.Bytes},
		"a container's own": {map[string]string{
			"proc/self/cgroup": "0::/\n", "proc/self/mountinfo": version2, "sys/fs/cgroup/memory.max": "268435456\n",
		}, 224 << 20},
		"a parent's, partly used by others": {map[string]string{
			"proc/self/cgroup": "0::/a/b\n", "proc/self/mountinfo": version2, "sys/fs/cgroup/a/b/memory.max": "1073741824\n",
			"sys/fs/cgroup/a/memory.max": "268435456\n", "sys/fs/cgroup/a/memory.stat": "anon_thp 1\nanon 104857600\nfile 99999999\n",
		}, 124 << 20},
		"over memory.high, which only slows it": {map[string]string{
			"proc/self/cgroup": "0::/a\n", "proc/self/mountinfo": version2, "sys/fs/cgroup/a/memory.max": "1073741824\n",
			"sys/fs/cgroup/a/memory.high": "67108864\n", "sys/fs/cgroup/a/memory.stat": "anon 104857600\n",
		}, 892 << 20},
		"version 1, mounted in part": {map[string]string{
			"proc/self/cgroup": "5:cpu:/other\n4:memory:/docker/x/job\n0::/\n", "proc/self/mountinfo": version1,
			"c/memory/job/memory.limit_in_bytes": "41943040\n", "c/memory/memory.limit_in_bytes": "9223372036854771712\n",
			"c/cpu/memory.limit_in_bytes": "1\n",
		}, 20 << 20},
	} {
		root := fstest.MapFS{}
		for path, text := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := cgroupLimit(root); got.Bytes != c.want {
			t.Errorf("%s: %+v, want %d", name, got, c.want)
		}
	}
}

func TestOnlyTheUsersHeapLimitCounts(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(unlimited.Bytes))
	if Restrain(); Room() != Hard() {
		t.Errorf("%+v, want %+v", Room(), Hard())
	}
	if debug.SetMemoryLimit(15 << 20); Room() != (Limit{15 << 20, "GOMEMLIMIT"}) {
		t.Errorf("%+v", Room())
	}
}
