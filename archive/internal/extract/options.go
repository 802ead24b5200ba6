package extract

import "github.com/antidictionary/dcar/archive/internal/selection"

// UnpackOptions say what to unpack and how. The zero value is ready to use.
type UnpackOptions struct {
	selection.Selection
	// Overwrite replaces what has an entry's name, unless that is a folder.
	// SkipExisting keeps it and says nothing. With neither, it is kept and the entry
	// fails with [io/fs.ErrExist].
	Overwrite, SkipExisting bool
	// StripComponents drops that many elements from the front of each path, and
	// the entries that have no more.
	StripComponents int
	// MaxSize, unless it is 0, is the most bytes that the selected files may have,
	// holes included. With random access it is checked before anything is written.
	MaxSize int64
	// NoSameOwner makes everything the unpacking user's, even for root.
	NoSameOwner bool
	// NoSamePermissions takes from each mode the umask, and the set-uid, set-gid and sticky bits.
	NoSamePermissions bool
	// NoXattrs restores no extended attributes or ACLs. Otherwise those in the archive are
	// restored, but the ones that can grant privileges only where set-uid bits are.
	NoXattrs bool
	// DryRun changes nothing on disk. It passes to [report.Options.Visit] the entries that
	// would be made and to [report.Options.Warn] those that would not, going by the catalogs.
	DryRun bool
}
