package repeats

// The least lengths that are worth a reference. One costs several bytes, takes from
// the codec the context of what follows, and ties its file to another block.
const (
	// leastFile is for a whole file.
	leastFile = 256
	// leastNear is for a repeat in the open block, which the codec would copy for less.
	leastNear = 64 << 10
	// leastFar is for one that the codec cannot see.
	leastFar = 2 << 10
	// In a small file it is a quarter of the size, within these bounds.
	leastInSmallFile, enoughInSmallFile = 512, 4 << 10
)

// A reference that follows on from the last is far cheaper, as its offset is known.
const (
	// It may be as short as leastFollowing, while such references average followingPrice.
	leastFollowing = 32
	followingPrice = 192
	mostCredit     = 8 << 10
	// followingReach is how far the source may jump for a reference to count as following on.
	followingReach = 16 << 10
)

func (f *Finder) isWorthwhile(m match) bool {
	open, _ := f.store.Bounds()
	jump := m.address - f.expected - int64(m.start-f.done)
	switch {
	case m.length < leastFollowing:
		return false
	case f.credit > 0 && max(jump, -jump) <= followingReach && f.credit+m.length >= followingPrice:
		return true
	case f.smallFile && m.length == len(f.window):
		return m.length >= leastFile
	case m.address >= open && f.codecCopies:
		return m.length >= leastNear
	case f.smallFile:
		return m.length >= min(max(len(f.window)/4, leastInSmallFile), enoughInSmallFile)
	}
	return m.length >= leastFar
}
