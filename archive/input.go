package archive

import (
	"cmp"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/antidictionary/dcar/archive/internal/disk"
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

// An input is an entry to be. It is small, since there may be millions.
type input struct {
	root         *root // nil for standard input
	path, target string
	// data is the bytes that it is expected to put in blocks, or unknownSize.
	data        int64
	id          disk.ID
	seconds     int64
	nanoseconds int32
	mode        fs.FileMode
	owner       Owner
	coder       int32

	kind             Type
	hasOwner, linked bool
}

func (in *input) source() string {
	return in.root.sourceOf(in.path)
}

func (in *input) describe(info fs.FileInfo) disk.Details {
	details := disk.Describe(info)
	in.mode = goMode(unixMode(info.Mode()))
	in.seconds, in.nanoseconds = info.ModTime().Unix(), int32(info.ModTime().Nanosecond())
	in.owner, in.hasOwner = Owner{details.UID, details.GID}, details.HasOwner
	in.id, in.linked = details.ID, details.Linked
	return details
}

func (in *input) entry() Entry {
	e := Entry{Path: in.path, Type: in.kind, Target: in.target, Mode: in.mode, ModTime: time.Unix(in.seconds, int64(in.nanoseconds))}
	if in.hasOwner {
		e.Owner = &in.owner
	}
	return e
}

// arrange puts inputs in the order in which they are packed. Those of one coder
// come together, and otherwise they stay as they were found: a folder's files are
// alike already, and sorting by extension saves under 0.3% on a source tree.
func arrange(inputs []*input) {
	slices.SortStableFunc(inputs, func(a, b *input) int { return cmp.Compare(a.coder, b.coder) })
	seen := map[disk.ID]bool{}
	for _, in := range inputs {
		if in.linked {
			if seen[in.id] {
				in.data = 0 // it will be a hard link
			}
			seen[in.id] = true
		}
	}
}
