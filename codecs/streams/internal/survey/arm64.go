package survey

import "math/bits"

// opcodeGroups gives a bit to the high bytes of each group of common ARM64
// instructions: calls, branches, moves, sums, loads and stores, pairs, and floats.
var opcodeGroups = func() (groups [256]uint8) {
	for group, highBytes := range []string{
		"\x94\x97\xd6", "\x54\x14\x17\x34\x35\x36\x37\xb4\xb5", "\xaa\x2a\x52\xd2", "\x91\xd1\x8b\xcb\x11\x71\xf1\xeb\x6b",
		"\xf9\xb9\x39\xf8\xb8", "\xa9\xa8", "\x1e\x1f\xfd\xbd\x4e\x6e\x3d", "\x90\xb0\xd0\xf0",
	} {
		for i := range len(highBytes) {
			groups[highBytes[i]] = 1 << group
		}
	}
	return groups
}()

// arm64Phase reports whether a window is ARM64 code, and the offset of its first
// whole instruction. Most high bytes must be common opcodes, of several groups.
func arm64Phase(window []byte) (phase int, ok bool) {
	for phase := range 4 {
		common, groups := 0, uint8(0)
		for at := phase + 3; at < len(window); at += 4 {
			group := opcodeGroups[window[at]]
			common, groups = common+int(min(group, 1)), groups|group
		}
		if common*8 > len(window) && bits.OnesCount8(groups) >= 4 {
			return phase, true
		}
	}
	return 0, false
}
