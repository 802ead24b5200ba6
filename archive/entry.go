package archive

import (
	"io/fs"
	"path"
	"strconv"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/codecs"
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
	if t > TypeFIFO {
		return "Type(" + strconv.Itoa(int(t)) + ")"
	}
	return [...]string{"file", "folder", "symlink", "hardlink", "fifo"}[t]
}

// linkable reports whether a hard link may have an entry of this type as its target.
func (t Type) linkable() bool {
	return t != TypeDir && t != TypeHardLink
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
	switch i.entry.Type {
	case TypeDir:
		return i.entry.Mode | fs.ModeDir
	case TypeSymlink:
		return i.entry.Mode | fs.ModeSymlink
	case TypeFIFO:
		return i.entry.Mode | fs.ModeNamedPipe
	default:
		return i.entry.Mode
	}
}

// specialBits lists Go's names for the Unix bits 0o1000, 0o2000 and 0o4000.
var specialBits = [...]fs.FileMode{fs.ModeSticky, fs.ModeSetgid, fs.ModeSetuid}

func unixMode(mode fs.FileMode) uint16 {
	bits := uint16(mode.Perm())
	for i, special := range specialBits {
		if mode&special != 0 {
			bits |= 0o1000 << i
		}
	}
	return bits
}

func goMode(bits uint16) fs.FileMode {
	mode := fs.FileMode(bits).Perm()
	for i, special := range specialBits {
		if bits&(0o1000<<i) != 0 {
			mode |= special
		}
	}
	return mode
}

// row returns the entry as a catalog has it, with no data yet.
func (e Entry) row() format.Entry {
	row := format.Entry{Type: format.Type(e.Type), Path: e.Path, Target: e.Target, Mode: unixMode(e.Mode)}
	if !e.ModTime.IsZero() {
		row.Seconds, row.Nanoseconds = e.ModTime.Unix(), uint32(e.ModTime.Nanosecond())
	}
	if e.Owner != nil {
		row.HasOwner, row.UID, row.GID = true, e.Owner.UID, e.Owner.GID
	}
	return row
}

// entryOf returns the entry of which row is a piece, as far as that piece knows it.
func entryOf(row *format.Entry, codec string) Entry {
	e := Entry{
		Path: row.Path, Type: Type(row.Type), Target: row.Target, Mode: goMode(row.Mode),
		ModTime: time.Unix(row.Seconds, int64(row.Nanoseconds)),
		Size:    row.End(), Sum: row.Sum, HasSum: row.HasSum,
	}
	if row.HasOwner {
		e.Owner = &Owner{UID: row.UID, GID: row.GID}
	}
	if row.Length > 0 || row.Continued {
		e.Codec = codec
	}
	if e.Type == TypeFile && e.Size == 0 && !e.HasSum {
		e.Sum, e.HasSum = xxhash.Sum64(nil), true
	}
	return e
}

func codecName(mode uint16) string {
	codec, err := codecs.ByNumber(codecs.Number(mode))
	if err != nil {
		return "#" + strconv.Itoa(int(mode))
	}
	return codec.Info().Name
}
