// Package format reads and writes the structures of the dcar container, as
// spec/format.md defines them. It knows no codec and no file system; package
// archive joins it to both, and is what most programs want.
//
// An archive is the [Signature] and a run of records. A record is a [Header] and
// a body, which is a [Catalog], a [Block], a [Recovery] or the [End].
package format

import (
	"errors"
	"fmt"
)

const (
	// Magic starts every archive, of any version. The version byte follows it.
	Magic = "\x89DCAR\r\n"
	// Version is the version of the format that this package implements.
	Version = 1
	// Signature is the first eight bytes of an archive of this version.
	Signature = Magic + string(rune(Version))
	// Sync starts every record, and occurs in no record's stored body.
	Sync = "\xDC\xA7\x9E\xB1"
)

// Limits of the format. A writer stays within them and a reader refuses more.
const (
	// MaxBlock is the most original bytes in a block.
	MaxBlock = 1 << 30
	// MaxParams is the most bytes in a block's parameters.
	MaxParams = 1 << 10
	// MaxAntidictionary is the most bytes in a block's antidictionary.
	MaxAntidictionary = 1 << 28
	// MaxPath is the most bytes in a path or a link's target.
	MaxPath = 1<<15 - 1
	// MaxEntries is the most entries in one catalog.
	MaxEntries = 1 << 16
	// MaxTable is the most bytes in a catalog's decoded table, and also in all its
	// paths together.
	MaxTable = 1 << 24
	// MaxCatalogs is the most catalogs in an archive.
	MaxCatalogs = 1 << 24
	// MaxFileSize is the most bytes in a file, holes included.
	MaxFileSize = 1 << 62
	// MaxSummedHoles is the most bytes of holes in a file that has a checksum of
	// its own, which takes time in proportion to them.
	MaxSummedHoles = 1 << 34
	// MaxSources is the most earlier blocks that one linked catalog lists.
	MaxSources = 1 << 16
	// MaxReferenced is the most bytes that the references of one catalog stand for,
	// holes apart.
	MaxReferenced = 1 << 34
)

// ErrMalformed is wrapped by the errors for bytes that break the format's rules.
var ErrMalformed = errors.New("malformed")

func malformed(what string) error {
	return fmt.Errorf("%w %s", ErrMalformed, what)
}

// A LimitError says that something is larger than a limit allows.
type LimitError struct {
	// What names the quantity, such as "block size", or the work that needs memory.
	What        string
	Need, Limit int64
	// Option names the option of package archive that sets the limit, "Memory" or
	// "MaxSize". It is empty for a limit of the format, which nothing lifts.
	Option string
}

func (e *LimitError) Error() string {
	if e.Option == "Memory" {
		return fmt.Sprintf("%s needs %d bytes of memory; the limit is %d", e.What, e.Need, e.Limit)
	}
	return fmt.Sprintf("the %s reaches %d; the limit is %d", e.What, e.Need, e.Limit)
}
