package inputs

import (
	"cmp"
	"io"
	"io/fs"
	"slices"
	"time"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/internal/disk"
)

// An Input is an entry to be. It is small, since there may be millions.
type Input struct {
	root         *root
	path, target string
	// Data is the bytes that it is expected to put in blocks, or [entry.UnknownSize].
	Data int64
	// ID tells the file from all others, and Linked says that it has several names.
	ID          disk.ID
	seconds     int64
	nanoseconds int32
	mode        fs.FileMode
	owner       entry.Owner
	// Encoder is what [writing.Policy.EncoderFor] gave.
	Encoder int32

	kind             entry.Type
	hasOwner, Linked bool
	// followed says that its source is a symlink, which stands for what it leads to.
	followed bool
}

// IsStream reports whether the input is a file whose content comes from standard
// input or, if it has a Source, from a pipe.
func (in *Input) IsStream() bool {
	return in.root.stream
}

// Source returns where the input is on disk.
func (in *Input) Source() string {
	return in.root.sourceOf(in.path)
}

func (in *Input) describe(info fs.FileInfo) disk.Details {
	details := disk.Describe(info)
	in.mode = entry.GoMode(entry.UnixMode(disk.ModeOf(info)))
	in.seconds, in.nanoseconds = info.ModTime().Unix(), int32(info.ModTime().Nanosecond())
	in.owner, in.hasOwner = entry.Owner{UID: details.UID, GID: details.GID}, details.HasOwner
	in.ID, in.Linked = details.ID, details.Linked
	return details
}

func (in *Input) storedPath() string {
	if in.root.prefix == "" || in.path == "" {
		return in.root.prefix + in.path
	}
	return in.root.prefix + "/" + in.path
}

// Reopen opens a file that has been read.
func (in *Input) Reopen() (io.ReaderAt, io.Closer, error) {
	file, err := disk.OpenSource(in.Source(), in.followed)
	return file, file, err
}

// Entry returns the input as an entry, without its size.
func (in *Input) Entry() entry.Entry {
	e := entry.Entry{Path: in.storedPath(), Type: in.kind, Target: in.target, Mode: in.mode, ModTime: time.Unix(in.seconds, int64(in.nanoseconds))}
	if in.hasOwner {
		e.Owner = &in.owner
	}
	return e
}

// arrange puts inputs in the order in which they are packed. Those of one encoder
// come together, and otherwise they stay as they were found: a folder's files are
// alike already, and sorting by extension saves under 0.3% on a source tree.
func arrange(inputs []*Input, encoderFor func(path string) int) {
	for range 2 { // the first round shows which patterns are names
		for _, in := range inputs {
			if in.kind == entry.File {
				in.Encoder = int32(encoderFor(in.path))
			}
		}
	}
	slices.SortStableFunc(inputs, func(a, b *Input) int { return cmp.Compare(a.Encoder, b.Encoder) })
	seen := map[disk.ID]bool{}
	for _, in := range inputs {
		if in.Linked {
			if seen[in.ID] {
				in.Data = 0 // it will be a hard link
			}
			seen[in.ID] = true
		}
	}
}

// DataSize returns the bytes that inputs will put in blocks, or [entry.UnknownSize].
func DataSize(inputs []*Input) (total int64) {
	for _, in := range inputs {
		if in.Data == entry.UnknownSize {
			return entry.UnknownSize
		}
		total += in.Data
	}
	return total
}
