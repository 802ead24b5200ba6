package archive

import (
	"context"
	"io"

	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/writing"
)

// A Writer writes an archive front to back, an entry at a time. Blocks are coded
// in the background. Its methods must not be called from two goroutines at once.
type Writer struct {
	*writerOptions
	blocks  *writing.Writer
	created *createdFile // nil unless the latest entry is a file from Create
	begun   bool         // an entry or attributes have been given
}

// writerOptions gives a Writer the fields of its options, on which programs may rely.
type writerOptions struct{ WriteOptions }

// NewWriter starts an archive on w. The caller must call Close, even after an error.
func NewWriter(ctx context.Context, w io.Writer, opts WriteOptions) (*Writer, error) {
	reporter, err := report.New(opts.Options)
	if err != nil {
		return nil, err
	}
	policy, err := writing.NewPolicy(opts, reporter.Limits)
	if err == nil {
		err = policy.CheckRules()
	}
	if err != nil {
		return nil, err
	}
	blocks := writing.NewWriter(ctx, w, policy, reporter)
	blocks.WritePacking(policy.Packing())
	opts.Threads, opts.Memory = blocks.Threads, blocks.Memory
	return &Writer{writerOptions: &writerOptions{opts}, blocks: blocks}, nil
}

// Add adds an entry, and for a file all that content yields; a nil content is
// empty. The entry's Path must be relative and clean. A file's Size, if known, helps
// to cut blocks well; Sum and Codec are ignored. A zero ModTime is stored as the
// start of 1970.
//
// What could not be unpacked is refused with [io/fs.ErrInvalid]: a path that is
// taken, unless both are folders; one below something that is no folder; and a hard
// link whose target is not an earlier file, symlink or FIFO.
//
// A block holds files of one codec, so add those that share a codec together.
//
// To keep holes, give content a method SkipHole() int64, which passes any hole at
// the current position and returns its length. It is called before each Read.
//
// If the entry is not valid or content fails, the entry is left out and the
// Writer can still be used. After any other error, every call returns it.
func (w *Writer) Add(e Entry, content io.Reader) error {
	w.endCreated()
	w.beginEntry()
	return w.blocks.Add(e, content)
}

// beginEntry takes up any change to the options that apply to one entry at a time.
func (w *Writer) beginEntry() {
	w.begun = true
	b := w.blocks
	b.NoSolid, b.NoOwner, b.ModTime, b.ClampModTime = w.NoSolid, w.NoOwner, w.ModTime, w.ClampModTime
}

// Close writes all that is left and the end record. It does not close the
// underlying writer. The archive is whole only if Close returns nil.
func (w *Writer) Close() error {
	w.endCreated()
	return w.blocks.Close()
}
