// Package reflate sees through deflate streams, and rebuilds them bit for bit.
//
// An [Expander] turns a file into parts, each either plain bytes or a frame. A frame stands
// for a run of the file's bytes, and [Rebuild] gives those back from the frame alone. It holds
// the content of the deflate streams in that run, the bytes between them, and corrections:
// a matcher guesses each choice that the compressor made, and only its wrong guesses are
// stored. [Gunzip] prints the content of a gzip file from its parts.
//
// spec/deflate.md defines a frame. These files are format, and may not change what they do:
// frame.go, rebuild.go, corrections.go, lengths.go, coder.go, matcher.go and emit.go. How
// streams are found (scan.go, stream.go), laid out (parse.go, expander.go) and matched to
// settings (tune.go) may change from release to release.
package reflate

import (
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
)

const (
	// MaxLength bounds a frame, the bytes that it stands for, and the content of each layer.
	MaxLength = 32 << 20

	// MaxDepth is the most layers in a frame: streams in streams in streams.
	MaxDepth = 3
)

// ErrInvalid is wrapped by the error for a frame that breaks a rule of the format.
var ErrInvalid = errors.New("invalid deflate frame")

func invalid(cause string) error { return fmt.Errorf("%w: %s", ErrInvalid, cause) }

// coderMemory bounds one thread's segmentCoder: two matchers, the model, and a block's tokens
// with the garbage of their growth.
const coderMemory = 12 << 20

var coders = sync.Pool{New: func() any { return new(segmentCoder) }}

// eachSegment calls do for 0 to n-1 on up to threads threads, and returns the error of the
// first that fails.
func eachSegment(n, threads int, do func(s *segmentCoder, i int) error) error {
	var shared struct {
		sync.Mutex
		sync.WaitGroup
		next     atomic.Int32
		failedAt int
		err      error
	}
	work := func() {
		s := coders.Get().(*segmentCoder)
		defer coders.Put(s)
		defer s.release()
		for i := int(shared.next.Add(1)) - 1; i < n; i = int(shared.next.Add(1)) - 1 {
			if err := do(s, i); err != nil {
				shared.next.Store(int32(n))
				shared.Lock()
				if shared.err == nil || i < shared.failedAt {
					shared.failedAt, shared.err = i, err
				}
				shared.Unlock()
			}
		}
	}
	for range min(threads, n) - 1 {
		shared.Go(work)
	}
	work()
	shared.Wait()
	return shared.err
}

// resized returns n bytes, in the memory of b if that is large enough. They may hold anything.
func resized(b []byte, n int) []byte {
	if n > cap(b) {
		return make([]byte, n, n+n/8)
	}
	return b[:n]
}

func boolToInt(b bool) int {
	if b {
		return 1
	}
	return 0
}
