package inputs

import (
	"io"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/writing"
)

// PackOptions say what to pack and how. The zero value is ready to use.
type PackOptions struct {
	writing.WriteOptions

	// Dir is the folder in which relative paths start. If "", it is the current one.
	Dir string
	// Prefix, unless it is "", is the folder of the archive below which the inputs are
	// stored. Patterns are matched against the paths without it.
	Prefix string
	// Exclude leaves out what its patterns take, as Selection.Exclude does. An
	// absolute pattern also takes what is at that place on disk.
	Exclude []string
	// ExcludeCaches leaves out what is in a folder that has a CACHEDIR.TAG, but for that file.
	ExcludeCaches bool
	// OneFileSystem leaves out what is in a folder on another file system than the path above it.
	OneFileSystem bool
	// Dereference stores what each symlink leads to in its place. One that leads
	// nowhere, or back to a folder above it, is stored as it is, with a notice.
	Dereference bool
	// Xattrs stores extended attributes, and with them the ACLs of Linux. Add does so
	// anyway if the archive has some.
	Xattrs bool
	// DryRun writes nothing and reads no content. It only passes each entry to
	// [report.Options.Visit], and to [report.Options.Warn] what would be left out.
	DryRun bool
	// Stdin, unless it is nil, is read for the path "-". Its entry is named
	// StdinName, or else "stdin".
	Stdin     io.Reader
	StdinName string
	// Overwrite lets PackFile replace a file.
	Overwrite bool

	// Sync has Add remove the entries at or below the paths that are no longer on disk,
	// but none that is excluded or lies in a folder that was not listed. Nor does it remove
	// what lies behind a symlink that is one of the paths, or that Dereference may have followed before.
	Sync bool
	// Removed, unless it is nil, is called for each entry that Sync removes, in a dry run too.
	// That is before the archive is replaced, which may yet fail.
	Removed func(entry.Entry)
}
