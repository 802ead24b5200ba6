package format

// A Type says what an entry is.
type Type uint8

// The types of entry.
const (
	TypeFile Type = iota
	TypeDir
	TypeSymlink
	TypeHardLink
	TypeFIFO
	// TypeWithdrawn takes the place of the last piece of a file that the writer
	// could not read to its end. Readers drop the earlier pieces.
	TypeWithdrawn
)

// An Entry is one row of a catalog's table. A file that spans blocks has a row,
// or piece, in the catalog of each.
type Entry struct {
	Type Type
	// Path and Target are raw bytes, none of them zero. Only links have a Target.
	Path, Target string
	// Mode holds the twelve Unix permission bits.
	Mode uint16
	// Seconds and Nanoseconds are the modification time, counted from 1970 in UTC.
	Seconds     int64
	Nanoseconds uint32
	// UID and GID count only if HasOwner is set.
	UID, GID uint32
	HasOwner bool

	// Continued says that the last row of the catalog before is an earlier piece
	// of this file; Continues, that the first row of the next is a later one.
	Continued, Continues bool
	// Sum is the XXH64 of the whole file, if HasSum is set. A piece that Continues
	// has none.
	HasSum bool
	Sum    uint64
	// Start is where in the file this piece starts.
	Start int64
	// Length is the number of the block's bytes that belong to this piece.
	Length int
	// Holes are the runs of zeros in the piece that the block leaves out.
	Holes []Hole

	// References take the place of Holes in a linked catalog. At never falls from
	// one to the next.
	References []Reference
	// Unclaimed is the number of the block's bytes, just before those of this piece,
	// that belong to no row. Only a file in a linked catalog can have any.
	Unclaimed int

	// Frames, in order, start in this piece. Growth is how much longer the frames that start in
	// earlier pieces are than what they stand for. Only a file in a framed catalog can have either.
	Frames []Frame
	Growth int64
}

// A Hole is a run of Length zeros that comes after the first At of a piece's
// bytes in the block. At rises from each of a piece's holes to the next.
type Hole struct {
	At     int
	Length int64
}

// End returns where in the file's stored bytes the piece ends. For a last piece
// of a file without frames, that is the file's size.
func (e *Entry) End() int64 {
	end := e.Start + int64(e.Length)
	for _, hole := range e.Holes {
		end += hole.Length
	}
	for _, reference := range e.References {
		end += reference.Length
	}
	return end
}

func (e *Entry) isLink() bool {
	return e.Type == TypeSymlink || e.Type == TypeHardLink
}

// The bits of a row's first byte.
const (
	typeBits      = 0x07
	flagOwner     = 0x08
	flagSum       = 0x10
	flagHoles     = 0x20
	flagContinued = 0x40
	flagContinues = 0x80
)

func (e *Entry) flags() byte {
	flag := func(set bool, bit byte) byte {
		if set {
			return bit
		}
		return 0
	}
	return byte(e.Type) | flag(e.HasOwner, flagOwner) | flag(e.HasSum, flagSum) | flag(len(e.Holes)+len(e.References) > 0, flagHoles) |
		flag(e.Continued, flagContinued) | flag(e.Continues, flagContinues)
}

// validFlags reports whether a row may start with the byte flags, given whether
// it is the first or the last of its table.
func validFlags(flags byte, first, last bool) bool {
	if flags&flagContinued != 0 && !first || flags&flagContinues != 0 && (!last || flags&flagSum != 0) {
		return false
	}
	switch Type(flags & typeBits) {
	case TypeFile:
		return true
	case TypeDir, TypeSymlink, TypeHardLink, TypeFIFO:
		return flags&^(typeBits|flagOwner) == 0
	case TypeWithdrawn:
		return flags&^(typeBits|flagOwner) == flagContinued
	}
	return false
}
