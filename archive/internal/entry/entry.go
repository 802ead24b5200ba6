// Package entry describes the things in an archive, as writing and reading both see them.
package entry

import (
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/disk"
)

// A Type says what an entry is.
type Type uint8

// The types of entry.
const (
	File     = Type(format.TypeFile)
	Dir      = Type(format.TypeDir)
	Symlink  = Type(format.TypeSymlink)
	HardLink = Type(format.TypeHardLink)
	FIFO     = Type(format.TypeFIFO)
)

// String returns "file", "folder", "symlink", "hardlink" or "fifo".
func (t Type) String() string {
	if t > FIFO {
		return "Type(" + strconv.Itoa(int(t)) + ")"
	}
	return [...]string{"file", "folder", "symlink", "hardlink", "fifo"}[t]
}

// Linkable reports whether a hard link may have an entry of this type as its target.
func (t Type) Linkable() bool {
	return t != Dir && t != HardLink
}

// An Owner is a file's user and group, by number.
type Owner struct {
	UID, GID uint32
}

// UnknownSize stands for the size of a file that has not been read to its end.
const UnknownSize = -1

// An Entry has the fields of archive.Entry, which documents them.
type Entry struct {
	Path    string
	Type    Type
	Mode    fs.FileMode
	ModTime time.Time
	Owner   *Owner
	Size    int64
	Target  string
	Sum     uint64
	HasSum  bool
	Codec   string
}

// ModeBits returns the type as bits of an [fs.FileMode].
func (t Type) ModeBits() fs.FileMode {
	switch t {
	case Dir:
		return fs.ModeDir
	case Symlink:
		return fs.ModeSymlink
	case FIFO:
		return fs.ModeNamedPipe
	default:
		return 0
	}
}

// specialBits lists Go's names for the Unix bits 0o1000, 0o2000 and 0o4000.
var specialBits = [...]fs.FileMode{fs.ModeSticky, fs.ModeSetgid, fs.ModeSetuid}

// UnixMode returns the twelve Unix permission bits of mode.
func UnixMode(mode fs.FileMode) uint16 {
	bits := uint16(mode.Perm())
	for i, special := range specialBits {
		if mode&special != 0 {
			bits |= 0o1000 << i
		}
	}
	return bits
}

// GoMode undoes [UnixMode].
func GoMode(bits uint16) fs.FileMode {
	mode := fs.FileMode(bits).Perm()
	for i, special := range specialBits {
		if bits&(0o1000<<i) != 0 {
			mode |= special
		}
	}
	return mode
}

// Row returns the entry as a catalog has it, with no data yet.
func (e Entry) Row() format.Entry {
	row := format.Entry{Type: format.Type(e.Type), Path: e.Path, Target: e.Target, Mode: UnixMode(e.Mode)}
	if !e.ModTime.IsZero() {
		row.Seconds, row.Nanoseconds = e.ModTime.Unix(), uint32(e.ModTime.Nanosecond())
	}
	if e.Owner != nil {
		row.HasOwner, row.UID, row.GID = true, e.Owner.UID, e.Owner.GID
	}
	return row
}

// FromRow returns the entry of which row is a piece, as far as that piece knows it.
func FromRow(row *format.Entry, codec string) Entry {
	e := Entry{
		Path: row.Path, Type: Type(row.Type), Target: row.Target, Mode: GoMode(row.Mode),
		ModTime: time.Unix(row.Seconds, int64(row.Nanoseconds)),
		Size:    row.End(), Sum: row.Sum, HasSum: row.HasSum,
	}
	if row.HasOwner {
		e.Owner = &Owner{UID: row.UID, GID: row.GID}
	}
	if row.Length > 0 || row.Continued || slices.ContainsFunc(row.References, func(r format.Reference) bool { return r.Source != format.SourceZeros }) {
		e.Codec = codec
	}
	if e.Type == File && e.Size == 0 && !e.HasSum {
		e.Sum, e.HasSum = xxhash.Sum64(nil), true
	}
	return e
}

// Check returns why e cannot be put in an archive, if it cannot.
func Check(e Entry) error {
	isLink := e.Type == Symlink || e.Type == HardLink
	switch longest := max(len(e.Path), len(e.Target)); {
	case longest > format.MaxPath:
		return &format.LimitError{What: "path length", Need: int64(longest), Limit: format.MaxPath}
	case e.Type > FIFO:
		return fmt.Errorf("%w: %v is no type of entry", fs.ErrInvalid, e.Type)
	case strings.ContainsRune(e.Path, 0) || strings.ContainsRune(e.Target, 0):
		return fmt.Errorf("%w: a name has a zero byte", fs.ErrInvalid)
	case isLink != (e.Target != ""):
		return fmt.Errorf("%w: links, and only links, have a target", fs.ErrInvalid)
	case !disk.Inside(e.Path), e.Type == HardLink && !disk.Inside(e.Target):
		return fmt.Errorf("%w: %w", fs.ErrInvalid, disk.ErrUnsafeName)
	}
	return nil
}
