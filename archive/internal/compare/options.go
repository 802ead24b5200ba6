package compare

import "io/fs"

// VerifyOptions say how to verify. The zero value decodes everything and checks
// every checksum.
type VerifyOptions struct {
	// Quick checks only the stored bytes, which finds any damage since the archive
	// was written. If they are sound, it counts no entries.
	Quick bool
	// Against, unless it is "", is a folder with which to compare the type, content,
	// link target and stored extended attributes of each entry. What is in the archive's
	// folders there, but not in the archive, gets a notice of [report.ErrNotArchived].
	Against string
	// Complete makes such a thing a difference, unless it is a socket or a device, or
	// only lies beside the paths that were packed. If the archive does not say whether
	// the folder itself was packed, as "." does, what lies there is a difference too.
	Complete bool
	// Prefix, unless it is "", is the folder of the archive that is compared with Against.
	// What is outside it is passed over.
	Prefix string
	// Exempt, unless it is nil, says what in that folder need not be in the archive.
	Exempt *Exemptions
}

// Exemptions say what Verify does not expect to find in the archive.
type Exemptions struct {
	// Patterns work as those of Selection.Exclude do.
	Patterns []string
	// ArchiveFile describes the file that holds the archive, for a Reader that is not
	// given that file itself.
	ArchiveFile fs.FileInfo
}
