// Package archive writes, reads, verifies and repairs dcar archives.
//
// [Pack] and [PackFile] archive files and folders, and a [Writer] archives
// entries from any source. A [Reader] lists, unpacks, verifies and repairs an
// archive in a file or a pipe, and can present a file's as an [io/fs.FS].
//
// Blocks are coded in parallel within a memory budget. The same input and options
// give the same bytes, whatever the number of threads. The built-in codecs are
// registered by importing this package; see package codecs to add another.
//
// Trouble with one entry does not stop the work. It is passed to [Options.Warn],
// and the call ends with an error that says what kind of trouble there was, such
// as [ErrSkipped] or [ErrDamaged]. Once its context is done, a call cleans up and
// returns promptly, even if it is blocked on a pipe.
package archive

import (
	"fmt"
	"math/bits"
	"runtime"

	// The built-in codecs register themselves.
	_ "github.com/antidictionary/dcar/codecs/dynamic"
	_ "github.com/antidictionary/dcar/codecs/extended"
	_ "github.com/antidictionary/dcar/codecs/mixed"
	_ "github.com/antidictionary/dcar/codecs/static"
	_ "github.com/antidictionary/dcar/codecs/store"
)

// Codec specs, as [WriteOptions.Codec] takes them.
const (
	// DefaultCodec is used when none is named.
	DefaultCodec = "mixed"
	// FastCodec gives up some size for speed.
	FastCodec = "mixed:level=1"
	// BestCodec gives up much speed for size.
	BestCodec = "mixed:level=3"
)

// DefaultMemory is the memory budget when none is given: 4 GiB, or 1 GiB on a
// 32-bit system.
const DefaultMemory int64 = 1 << (28 + bits.UintSize/16)

// maxThreads is far above any use, and keeps the queues' sizes sane.
const maxThreads = 1 << 12

// Options are what all operations share. The zero value is ready to use.
//
// The callbacks are called from any goroutine, but never two at once. The work
// waits for them, so they should be quick.
type Options struct {
	// Threads is the most blocks to code at once. If 0, it is GOMAXPROCS.
	Threads int
	// Memory is the most bytes to spend on blocks and their models. Fewer blocks are
	// coded at once to stay within it, and one that needs more by itself gives a
	// [*LimitError]. If 0, it is [DefaultMemory].
	Memory int64

	// Progress is called many times for each block.
	Progress func(Progress)
	// Visit is called for each entry once it is packed, unpacked or verified. When
	// packing, the entry's Codec is the one chosen, though its block may yet be stored.
	Visit func(Entry)
	// Warn is called for each thing that goes wrong without stopping the work.
	Warn func(Warning)
}

// settled returns the options with their defaults filled in.
func (o Options) settled() (Options, error) {
	if o.Threads < 0 || o.Memory < 0 {
		return o, fmt.Errorf("%w: threads and memory cannot be negative", ErrOption)
	}
	if o.Threads == 0 {
		o.Threads = runtime.GOMAXPROCS(0)
	}
	o.Threads = min(o.Threads, maxThreads)
	if o.Memory == 0 {
		o.Memory = DefaultMemory
	}
	return o, nil
}

// budget is what blocks coded at once may share. The rest of Memory is left for
// the runtime and for buffers.
func (o Options) budget() int64 {
	return o.Memory - min(o.Memory/4, 32<<20)
}

func (o Options) checkMemory(what string, need int64) error {
	if limit := min(o.Memory, 1<<(bits.UintSize-1)-1); need > limit {
		return &LimitError{What: what, Need: need, Limit: limit, Option: "Memory"}
	}
	return nil
}

// Progress says how far an operation has come.
type Progress struct {
	// Done and Total count the original bytes of the blocks to be coded. Where no
	// block is decoded, they count the archive's bytes. Total is -1 if it is not
	// known, and changes if files do.
	Done, Total int64
	// Name is the path of an entry being worked on, as raw bytes.
	Name string
}

// A Summary counts what an operation has done.
type Summary struct {
	// Entries counts entries of all types, and Files those of [TypeFile].
	Entries, Files int64
	// Size is the sum of the files' sizes.
	Size int64
	// ArchiveSize is the size of the archive, or of as much as was written or read.
	ArchiveSize int64
}
