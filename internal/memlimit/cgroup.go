package memlimit

import (
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"
)

// A hierarchy says how one version of cgroups names things.
type hierarchy struct {
	fileSystem, controller string
	// limit is the file with the limit that kills. A group may exceed memory.high, and is then only slowed.
	limit string
	// resident is the key in memory.stat of the memory that cannot be reclaimed.
	resident string
}

var hierarchies = [...]hierarchy{
	{"cgroup2", "", "memory.max", "anon"},
	{"cgroup", "memory", "memory.limit_in_bytes", "total_rss"},
}

// cgroupLimit returns the least that the process's cgroup, or one above it, leaves.
func cgroupLimit(root fs.FS) Limit {
	limit := unlimited
	for _, h := range hierarchies {
		for _, dir := range h.groups(root) {
			// Without a limit, version 2 says "max" and version 1 almost 2⁶³.
			if most, ok := field(root, path.Join(dir, h.limit), ""); ok && most < 1<<62 {
				used, _ := field(root, path.Join(dir, "memory.stat"), h.resident+" ")
				limit = limit.orLower(lessReserve(most-used, 32<<20), "the cgroup")
			}
		}
	}
	return limit
}

// lessReserve sets aside up to reserve bytes for stacks, buffers and garbage.
func lessReserve(free, reserve int64) int64 {
	return free - min(reserve, free/2)
}

// groups returns the folders of the process's group and of those above it.
func (h hierarchy) groups(root fs.FS) (dirs []string) {
	var group string
	for _, line := range lines(root, "proc/self/cgroup") {
		if parts := strings.SplitN(line, ":", 3); len(parts) == 3 && slices.Contains(strings.Split(parts[1], ","), h.controller) {
			group = parts[2]
		}
	}
	for _, line := range lines(root, "proc/self/mountinfo") {
		before, after, _ := strings.Cut(line, " - ")
		mount, kind := strings.Fields(before), strings.Fields(after)
		if len(mount) < 5 || len(kind) < 3 || kind[0] != h.fileSystem ||
			h.controller != "" && !slices.Contains(strings.Split(kind[2], ","), h.controller) {
			continue
		}
		// A container may have only its own part of the hierarchy mounted.
		below, _ := strings.CutPrefix(group+"/", strings.TrimSuffix(mount[3], "/")+"/")
		top := strings.TrimPrefix(strings.ReplaceAll(mount[4], `\040`, " "), "/")
		for dir := path.Clean("/" + below); dir != "/"; dir = path.Dir(dir) {
			dirs = append(dirs, top+dir)
		}
		dirs = append(dirs, top)
	}
	return dirs
}

func lines(root fs.FS, name string) []string {
	text, _ := fs.ReadFile(root, name) // a file that cannot be read sets no limit
	return strings.Split(string(text), "\n")
}

// field returns the number that follows key on the first line that starts with it.
func field(root fs.FS, name, key string) (n int64, ok bool) {
	for _, line := range lines(root, name) {
		if rest, found := strings.CutPrefix(line, key); found {
			number, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			n, err := strconv.ParseInt(number, 10, 64)
			return n, err == nil
		}
	}
	return 0, false
}
