package report

import "github.com/antidictionary/dcar/archive/internal/entry"

// Options are what all operations share. The zero value is ready to use.
//
// The callbacks are called from any goroutine, but never two at once. The work
// waits for them, so they should be quick.
type Options struct {
	// Threads is the most blocks to code at once. If 0, it is GOMAXPROCS.
	Threads int
	// Memory is the most bytes to spend on blocks and their models. Fewer blocks are
	// coded at once to stay within it, and one that needs more by itself gives a
	// [*format.LimitError]. If 0, it is [DefaultMemory] or, if that is less, GOMEMLIMIT. It is
	// lowered to what the process's cgroup and resource limits leave, which changes an
	// archive's bytes only if a single block does not fit.
	Memory int64

	// Progress is called many times for each block.
	Progress func(Progress)
	// Visit is called for each entry once it is packed, unpacked or verified. When
	// packing, the entry's Codec is the one chosen, though its block may yet be stored.
	Visit func(entry.Entry)
	// Warn is called for each thing that goes wrong without stopping the work.
	Warn func(Warning)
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
	// Entries counts entries of all types, and Files those that are files.
	Entries, Files int64
	// Size is the sum of the files' sizes.
	Size int64
	// ArchiveSize is the size of the archive, or of as much as was written or read.
	ArchiveSize int64
}
