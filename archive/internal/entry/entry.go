// Package entry describes the things in an archive, as writing and reading both see them.
package entry

import (
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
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
func Linkable(t Type) bool {
	return t != Dir && t != HardLink
}

// An Owner is a file's user and group, by number.
type Owner struct {
	UID, GID uint32
}

// UnknownSize stands for the size of a file that has not been read to its end.
const UnknownSize = -1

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
func (i entryInfo) IsDir() bool        { return i.entry.Type == Dir }
func (i entryInfo) Sys() any           { return i.entry }

func (i entryInfo) Mode() fs.FileMode {
	return i.entry.Mode | ModeBits(i.entry.Type)
}

// ModeBits returns the type as bits of an [fs.FileMode].
func ModeBits(t Type) fs.FileMode {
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
func Row(e Entry) format.Entry {
	row := format.Entry{Type: format.Type(e.Type), Path: e.Path, Target: e.Target, Mode: UnixMode(e.Mode)}
	if !e.ModTime.IsZero() {
		row.Seconds, row.Nanoseconds = e.ModTime.Unix(), uint32(e.ModTime.Nanosecond())
	}
	if e.Owner != nil {
		row.HasOwner, row.UID, row.GID = true, e.Owner.UID, e.Owner.GID
	}
	return row
}

// FromRow returns the entry of which row is a piece, as far as that piece knows it, without its Codec.
func FromRow(row *format.Entry) Entry {
	e := Entry{
		Path: row.Path, Type: Type(row.Type), Target: row.Target, Mode: GoMode(row.Mode),
		ModTime: time.Unix(row.Seconds, int64(row.Nanoseconds)),
		Size:    row.FileEnd(), Sum: row.Sum, HasSum: row.HasSum,
	}
	if row.HasOwner {
		e.Owner = &Owner{UID: row.UID, GID: row.GID}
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

// Parent returns the path of the folder that holds an entry, which is "" for the top.
func Parent(path string) string {
	return path[:max(0, strings.LastIndexByte(path, '/'))]
}

// CleanPrefix returns a folder that a user has named as an archive would store it.
func CleanPrefix(typed string) (string, error) {
	prefix := path.Clean(filepath.ToSlash(typed))
	if prefix == "." {
		return "", nil
	}
	if Check(Entry{Path: prefix}) != nil {
		return "", fmt.Errorf("the prefix %q is not a relative path that stays inside the archive", typed)
	}
	return prefix, nil
}

// Below returns the rest of a path that is folder itself or lies in it. Every path is in "".
func Below(folder, path string) (rest string, found bool) {
	if folder == "" {
		return path, true
	}
	rest, found = strings.CutPrefix(path+"/", folder+"/")
	return strings.TrimSuffix(rest, "/"), found
}
