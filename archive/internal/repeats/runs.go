package repeats

import "bytes"

// A run of one byte has no anchors, since its hash never changes. One of leastRun bytes
// is a repeat all the same: up to storedRun bytes of it are stored, and the rest refers to those.
const (
	leastRun  = 32 << 10
	storedRun = 64 << 10
)

// takeRun makes references of a long run of one byte, if the scan has come to one.
func (f *Finder) takeRun() bool {
	start, end := f.at, f.at+runLength(f.window[f.at:])
	if end-start < batchSize {
		return false
	}
	for start > f.done && f.window[start-1] == f.window[start] {
		start--
	}
	if end-start < leastRun {
		return false
	}
	f.keep(start)
	known, run := &f.runs[f.window[start]], f.window[start:min(end, start+storedRun)]
	var stored int
	if *known > 0 {
		stored = extend(f.store, run, 0, 0, *known-1).length
	}
	if stored < leastRun || !f.store.Confirm(*known-1, run[:stored]) {
		_, next := f.store.Bounds()
		*known = next + 1
		f.keep(start + len(run))
		f.skipTo(f.done)
		return true
	}
	for at := start; at < end; at += stored {
		f.store.Refer(*known-1, min(stored, end-at))
	}
	f.skipTo(end)
	return true
}

// runLength counts the bytes at the start of data that equal the first. There must be one.
func runLength(data []byte) (n int) {
	const step = 512
	for n+step < len(data) && bytes.Equal(data[n:n+step], data[n+1:n+1+step]) {
		n += step
	}
	return n + 1 + commonPrefix(data[n+1:], data[n:])
}
