package steps

import (
	"encoding/binary"

	"github.com/antidictionary/dcar/codecs/internal/x86"
)

// A Machine is an instruction set.
type Machine uint8

// The numbers are part of the format.
const (
	X86 Machine = iota
	ARM64
)

// Branches makes the relative addresses in machine code absolute, so that all
// uses of one address look alike. The stream is pieces of code, each of which
// has an address of its own.
type Branches struct {
	Machine Machine
	pieces  []byte // a length and an address for each
}

// Add appends a piece.
func (s *Branches) Add(length, address int) { s.pieces = AppendInts(s.pieces, length, address) }

func parseBranches(r *Reader) *Branches {
	s := &Branches{Machine: Machine(r.Int(int(ARM64)))}
	for s.pieces = r.Data; len(r.Data) > 0; {
		r.Int(MaxLength)
		r.Int(MaxLength)
	}
	return s
}

// Marshal implements [Step].
func (s *Branches) Marshal() (Number, []byte) {
	return branchesNumber, append([]byte{byte(s.Machine)}, s.pieces...)
}

// Split implements [Step]. The pieces must cover src.
func (s *Branches) Split(src []byte, room Room) [][]byte {
	part := room(0, len(src))
	copy(part, src)
	s.rewrite(part, [...]func([]byte, uint32){X86: x86.MakeAbsolute, ARM64: makeARM64Absolute}[s.Machine])
	return [][]byte{part}
}

// Join implements [Step].
func (s *Branches) Join(dst []byte, parts [][]byte) error {
	copy(dst, parts[0])
	if len(dst) != len(parts[0]) || !s.rewrite(dst, [...]func([]byte, uint32){X86: x86.MakeRelative, ARM64: makeARM64Relative}[s.Machine]) {
		return mismatch("branches")
	}
	return nil
}

// rewrite reports whether the pieces cover code exactly.
func (s *Branches) rewrite(code []byte, rewritePiece func(piece []byte, address uint32)) bool {
	for length, address := range pairs(s.pieces) {
		if length > len(code) {
			return false
		}
		rewritePiece(code[:length], uint32(address))
		code = code[length:]
	}
	return len(code) == 0
}

// makeARM64Absolute also puts each instruction's high byte first, since the
// opcode there tells what the other bytes mean.
func makeARM64Absolute(code []byte, address uint32) {
	for ; len(code) >= 4; code, address = code[4:], address+4 {
		binary.BigEndian.PutUint32(code, moveTarget(binary.LittleEndian.Uint32(code), address>>2, address>>12))
	}
}

func makeARM64Relative(code []byte, address uint32) {
	for ; len(code) >= 4; code, address = code[4:], address+4 {
		binary.LittleEndian.PutUint32(code, moveTarget(binary.BigEndian.Uint32(code), -(address>>2), -(address>>12)))
	}
}

// moveTarget adds words to the target of a BL, and pages to that of an ADRP.
func moveTarget(instruction, words, pages uint32) uint32 {
	switch {
	case instruction>>26 == 0b100101:
		return instruction&0xFC000000 | (instruction+words)&0x03FFFFFF
	case instruction&0x9F000000 == 0x90000000:
		page := (instruction>>29&3 | instruction>>3&0x1FFFFC) + pages
		return instruction&0x9F00001F | page&3<<29 | page&0x1FFFFC<<3
	}
	return instruction
}
