package convert

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
)

// A directory lists the members of an archive.
type directory interface {
	// each calls visit for the members in their order. An error of damage comes after all that can be found.
	each(visit func(member) error) error
	// preview is each without the content, ahead of it. It returns errNoPreview if it cannot be had.
	preview(visit func(member) error) error
}

var errNoPreview = errors.New("the input can be read only once")

// A member is an entry of the input.
type member struct {
	archive.Entry
	// index is its place in the archive, and is the same in a preview.
	index int
	// holes counts those bytes of Size that are known to be holes.
	holes  int64
	xattrs []format.Xattr
	// open returns the content of a file, or the target of a symlink that has none yet. That is valid until the next member.
	open func() (io.Reader, error)

	excluded bool
	// refusal, unless it is nil, says why the member cannot be kept.
	refusal error
	// extras names what it has that an Entry has no place for.
	extras []string
}

func (m *member) lacks(extra string) {
	const most = 20
	if len(m.extras) < most && !slices.Contains(m.extras, extra) {
		m.extras = append(m.extras, extra)
	}
}

// memberCost is about what the lists of members spend on each, besides its strings.
const memberCost = 200

// cost returns the bytes that the member takes in those lists.
func (m *member) cost() int64 {
	cost := memberCost + 2*len(m.Path) + len(m.Target) + memberCost*strings.Count(m.Path[min(len(m.Path), 256):], "/")
	for _, x := range m.xattrs {
		cost += 2 * (32 + len(x.Name) + len(x.Value))
	}
	return int64(cost)
}

// decodeName turns a name in a code page into UTF-8, and reports whether it could.
func decodeName(name string, codePage encoding.Encoding) (string, bool) {
	if codePage == nil {
		return name, false
	}
	decoded, err := codePage.NewDecoder().String(name)
	if err != nil || strings.ContainsRune(decoded, utf8.RuneError) {
		return name, false
	}
	return decoded, true
}

// turnSlashes mends a path from a program that wrote those of Windows. In a code page that is
// not known, a backslash after a byte beyond ASCII may be the second half of a character.
func turnSlashes(path string, isUnicode bool) string {
	if strings.Contains(path, "/") {
		return path
	}
	turned := []byte(path)
	for i, b := range turned {
		if b == '\\' && (isUnicode || i == 0 || path[i-1] < utf8.RuneSelf) {
			turned[i] = '/'
		}
	}
	return string(turned)
}

// The types in a mode of Unix.
const (
	unixTypes   = 0o170000
	unixFIFO    = 0o010000
	unixDir     = 0o040000
	unixFile    = 0o100000
	unixSymlink = 0o120000
)

// The attributes of DOS.
const (
	dosReadOnly = 0x01
	dosDir      = 0x10
)

var specialBits = map[fs.FileMode]int64{fs.ModeSetuid: 0o4000, fs.ModeSetgid: 0o2000, fs.ModeSticky: 0o1000}

func modeFromUnix(unix int64) fs.FileMode {
	mode := fs.FileMode(unix).Perm()
	for bit, octal := range specialBits {
		if unix&octal != 0 {
			mode |= bit
		}
	}
	return mode
}

func modeToUnix(mode fs.FileMode) int64 {
	unix := int64(mode.Perm())
	for bit, octal := range specialBits {
		if mode&bit != 0 {
			unix |= octal
		}
	}
	return unix
}

// takeAttributes sets the type, mode and size as zip and 7z give them: the attributes of DOS
// in the low half, and in the high one a mode of Unix or else 0.
func (m *member) takeAttributes(attributes uint32, size int64) {
	unix := int64(attributes >> 16)
	isDir := strings.HasSuffix(m.Path, "/") || size == 0 && (unix&unixTypes == unixDir || unix&unixTypes == 0 && attributes&dosDir != 0)
	m.Mode = modeFromUnix(cmp.Or(unix, 0o644))
	switch kind := unix & unixTypes; {
	case isDir:
		m.Type, m.Mode = archive.TypeDir, modeFromUnix(cmp.Or(unix, 0o755))
		if size > 0 {
			m.lacks("data that is stored under the name of a folder")
		}
	case kind == unixSymlink:
		m.Type = archive.TypeSymlink
	case unix == 0 && attributes&dosReadOnly != 0:
		m.Mode, m.Size = 0o444, size
	case size > 0 || kind == 0 || kind == unixFile: // with content, a FIFO or a device is what was read from one
		m.Size = size
	case kind == unixFIFO:
		m.Type = archive.TypeFIFO
	default:
		m.refusal = errors.New("a device or socket cannot be stored")
	}
}
