package disk

import "github.com/antidictionary/dcar/format"

// Extras are what a faithful copy of a file needs beyond an [io/fs.FileInfo]. Those of
// an archive's file system have the method Extras() Extras.
type Extras struct {
	// First is the path that all the names of one file share: the one stored first.
	First  string
	Xattrs []format.Xattr
	Holes  []Hole // in order, with data between them
}

// A Hole is the bytes of a file from Start up to End, which take no room.
type Hole struct{ Start, End int64 }
