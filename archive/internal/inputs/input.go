package inputs

import (
	"cmp"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/internal/disk"
)

// A root is a path that was named to be packed.
type root struct {
	source string // on disk
	path   string // in the archive; "" for a folder that has no entry itself
}

// sourceOf returns where on disk the root's entry of that path is.
func (r *root) sourceOf(path string) string {
	below := strings.TrimPrefix(path[len(r.path):], "/")
	switch {
	case below == "":
		return r.source
	case r.source == ".":
		return below
	case os.IsPathSeparator(r.source[len(r.source)-1]):
		return r.source + below
	}
	return r.source + "/" + below
}

// An Input is an entry to be. It is small, since there may be millions.
type Input struct {
	root         *root // nil for standard input
	path, target string
	// Data is the bytes that it is expected to put in blocks, or [entry.UnknownSize].
	Data int64
	// ID tells the file from all others, and Linked says that it has several names.
	ID          disk.ID
	seconds     int64
	nanoseconds int32
	mode        fs.FileMode
	owner       entry.Owner
	// Encoder is what [Options.EncoderFor] gave.
	Encoder int32

	kind             entry.Type
	hasOwner, Linked bool
}

// IsStdin reports whether the input is standard input.
func (in *Input) IsStdin() bool {
	return in.root == nil
}

// Source returns where the input is on disk.
func (in *Input) Source() string {
	return in.root.sourceOf(in.path)
}

func (in *Input) describe(info fs.FileInfo) disk.Details {
	details := disk.Describe(info)
	in.mode = entry.GoMode(entry.UnixMode(info.Mode()))
	in.seconds, in.nanoseconds = info.ModTime().Unix(), int32(info.ModTime().Nanosecond())
	in.owner, in.hasOwner = entry.Owner{UID: details.UID, GID: details.GID}, details.HasOwner
	in.ID, in.Linked = details.ID, details.Linked
	return details
}

// Entry returns the input as an entry, without its size.
func (in *Input) Entry() entry.Entry {
	e := entry.Entry{Path: in.path, Type: in.kind, Target: in.target, Mode: in.mode, ModTime: time.Unix(in.seconds, int64(in.nanoseconds))}
	if in.hasOwner {
		e.Owner = &in.owner
	}
	return e
}

// arrange puts inputs in the order in which they are packed. Those of one encoder
// come together, and otherwise they stay as they were found: a folder's files are
// alike already, and sorting by extension saves under 0.3% on a source tree.
func arrange(inputs []*Input) {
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
