package repeats

import (
	"bytes"

	"github.com/antidictionary/dcar/internal/prefix"
)

// A match says that length bytes of the window, from start, are stored at address.
type match struct {
	start, length int
	address       int64
}

func (m match) end() int { return m.start + m.length }

// Most candidates fail early, so the stored bytes are fetched in steps that grow.
const (
	firstStep = 512
	// MaxFetch is the most bytes that a Finder asks its [Store] for at once.
	MaxFetch = 64 << 10
)

// extend returns the longest match that pairs window[at] with the byte at address,
// and that starts at floor or later.
func extend(store Store, window []byte, floor, at int, address int64) match {
	start, end := at, at
	for step := firstStep; end < len(window); step = min(4*step, MaxFetch) {
		stored := store.After(address+int64(end-at), min(step, len(window)-end))
		n := commonPrefix(stored, window[end:])
		end += n
		if n == 0 || n < len(stored) {
			break
		}
	}
	for step := firstStep; start > floor; step = min(4*step, MaxFetch) {
		stored := store.Before(address-int64(at-start), min(step, start-floor))
		n := commonSuffix(stored, window[:start])
		start -= n
		if n == 0 || n < len(stored) {
			break
		}
	}
	return match{start, end - start, address - int64(at-start)}
}

// commonPrefix counts the equal bytes at the start of a and b, which is no shorter. Most often
// all are equal, which bytes.Equal finds sooner.
func commonPrefix(a, b []byte) int {
	if bytes.Equal(a, b[:len(a)]) {
		return len(a)
	}
	return prefix.Common(b, a)
}

// commonSuffix counts the equal bytes at the end of a and b, which is no shorter.
func commonSuffix(a, b []byte) (n int) {
	b = b[len(b)-len(a):]
	for n < len(a) && a[len(a)-1-n] == b[len(a)-1-n] {
		n++
	}
	return n
}

// firstRun returns where a and b, which is no shorter, first have n equal bytes in a row, or -1.
func firstRun(a, b []byte, n int) int {
	run := 0
	for i := range a {
		run++
		if a[i] != b[i] {
			run = 0
		} else if run == n {
			return i + 1 - n
		}
	}
	return -1
}
