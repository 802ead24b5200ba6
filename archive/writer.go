package archive

import (
	"context"
	"io"
	"time"

	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/writing"
)

// WriteOptions say how an archive is written. The zero value is ready to use.
type WriteOptions struct {
	Options

	// Codec is NAME or NAME:key=value,... or else "auto", which tries on each
	// block every registered codec that fits in Memory, keeps the smallest, and names
	// the others in a notice. If "", it is [DefaultCodec]. A block that a codec would
	// make larger is stored.
	Codec string
	// CodecFor gives some files another codec. The first rule that matches counts.
	CodecFor []CodecRule
	// BlockSize is the most original bytes in a block, up to 1 GiB. If 0, it is what
	// the codec prefers, at most 32 MiB, and halved until a block fits in Memory.
	BlockSize int64
	// NoSolid gives each file blocks of its own, and implies NoDedup.
	NoSolid bool
	// NoDedup stores again what the archive holds already. Otherwise a long repeat is
	// stored once, however far back it lies. Finding it takes a nameless, enciphered
	// temporary file for the stored bytes beyond a thirty-second of Memory.
	NoDedup bool
	// Recovery is how much Reed-Solomon parity to add, as a percentage of the
	// archive's size, up to 100.
	Recovery float64
	// Check decodes each block again before writing it.
	Check bool

	// NoOwner records no owners.
	NoOwner bool
	// ModTime, unless it is zero, replaces the time of every entry or, if
	// ClampModTime is set, of those that are later than it.
	ModTime      time.Time
	ClampModTime bool

	// Wrap, unless it is nil, is given the destination, and returns the writer through
	// which the archive goes there, as for encryption. That is closed only if the
	// archive is whole.
	Wrap func(io.Writer) (io.WriteCloser, error)
	// Unwrap, unless it is nil, undoes Wrap for [Add] and [Remove]. It is given the
	// old file, and returns the archive that is in it.
	Unwrap func(*io.SectionReader) (*io.SectionReader, error)
}

// A CodecRule chooses a codec for the files that a pattern takes. The pattern
// works as those of [Selection.Exclude] do.
type CodecRule struct {
	Pattern, Codec string
}

// prepare checks the options, and returns them ready for one operation.
func (o WriteOptions) prepare() (*writing.Policy, *report.Reporter, error) {
	reporter, err := o.newReporter()
	if err != nil {
		return nil, nil, err
	}
	opts := writing.Options{
		Codec: o.Codec, BlockSize: o.BlockSize, NoSolid: o.NoSolid, NoDedup: o.NoDedup, Recovery: o.Recovery, Check: o.Check,
		NoOwner: o.NoOwner, ModTime: o.ModTime, ClampModTime: o.ClampModTime, Wrap: o.Wrap,
	}
	for _, rule := range o.CodecFor {
		opts.CodecFor = append(opts.CodecFor, writing.CodecRule(rule))
	}
	policy, err := writing.NewPolicy(opts, reporter.Limits)
	return policy, reporter, err
}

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
	policy, reporter, err := opts.prepare()
	if err == nil {
		err = policy.CheckRules()
	}
	if err != nil {
		return nil, err
	}
	blocks := writing.NewWriter(ctx, w, policy, reporter)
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
	return w.blocks.Add(e.internal(), content)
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
