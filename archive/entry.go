package archive

import (
	"io/fs"
	"path"
	"time"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/format"
)

// A Type says what an entry is.
type Type uint8

// The types of entry.
const (
	TypeFile     = Type(format.TypeFile)
	TypeDir      = Type(format.TypeDir)
	TypeSymlink  = Type(format.TypeSymlink)
	TypeHardLink = Type(format.TypeHardLink)
	TypeFIFO     = Type(format.TypeFIFO)
)

// String returns "file", "folder", "symlink", "hardlink" or "fifo".
func (t Type) String() string {
	return entry.Type(t).String()
}

// An Owner is a file's user and group, by number.
type Owner struct {
	UID, GID uint32
}

// An Entry describes one thing in an archive.
type Entry struct {
	// Path is raw bytes, with "/" between its elements. One that was read from an
	// archive may be anything, even absolute or with "..".
	Path string
	Type Type
	// Mode has the permission bits, with [fs.ModeSetuid], [fs.ModeSetgid] and
	// [fs.ModeSticky], but no type bits.
	Mode    fs.FileMode
	ModTime time.Time
	// Owner is nil if none is recorded.
	Owner *Owner
	// Size is a file's length, holes included. It is 0 for other types.
	Size int64
	// Target is what a symlink points to, or the path of the earlier file, symlink
	// or FIFO that a hard link is another name for.
	Target string

	// Sum is the XXH64 of a file's content, if HasSum is set. Every file has one,
	// unless it has more than 16 GiB of holes.
	Sum    uint64
	HasSum bool
	// Codec names the codec of the block that holds a file, or the last that does.
	// It is "#" and a number if the codec is not registered, and "" if the entry
	// has no data.
	Codec string
}

func exportEntry(e entry.Entry) Entry {
	return Entry{e.Path, Type(e.Type), e.Mode, e.ModTime, (*Owner)(e.Owner), e.Size, e.Target, e.Sum, e.HasSum, e.Codec}
}

func (e Entry) internal() entry.Entry {
	return entry.Entry{
		Path: e.Path, Type: entry.Type(e.Type), Mode: e.Mode, ModTime: e.ModTime,
		Owner: (*entry.Owner)(e.Owner), Size: e.Size, Target: e.Target,
	}
}

// Info returns the entry as a file's description. Its Sys method returns the entry.
func (e Entry) Info() fs.FileInfo {
	return entryInfo{e}
}

type entryInfo struct{ entry Entry }

func (i entryInfo) Name() string       { return path.Base(i.entry.Path) }
func (i entryInfo) Size() int64        { return i.entry.Size }
func (i entryInfo) ModTime() time.Time { return i.entry.ModTime }
func (i entryInfo) IsDir() bool        { return i.entry.Type == TypeDir }
func (i entryInfo) Sys() any           { return i.entry }

func (i entryInfo) Mode() fs.FileMode {
	return i.entry.Mode | entry.Type(i.entry.Type).ModeBits()
}
