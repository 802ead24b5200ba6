package writing

import (
	"io"
	"time"

	"github.com/antidictionary/dcar/archive/internal/report"
)

// WriteOptions say how an archive is written. The zero value is ready to use.
type WriteOptions struct {
	report.Options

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
	// stored once: in files on disk however far back it lies, and in other input within Window.
	NoDedup bool
	// Window is how far back repeats are looked for in input that cannot be read again,
	// such as a pipe. It takes up to that much scratch space. If 0, it is 1 GiB.
	Window int64
	// Recompress stores the content of deflate streams, as in gzip, zip, PDF and PNG files, in a
	// form from which the very same bytes are rebuilt. NoRecompress stores them as they are. With
	// neither, it is done where the codec is "streams", but not at the quick settings.
	Recompress, NoRecompress bool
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
	// Unwrap, unless it is nil, undoes Wrap for Add and Remove. It is given the
	// old file, and returns the archive that is in it.
	Unwrap func(*io.SectionReader) (*io.SectionReader, error)
}

// A CodecRule chooses a codec for the files that a pattern takes. The pattern
// works as those of Selection.Exclude do.
type CodecRule struct {
	Pattern, Codec string
}
