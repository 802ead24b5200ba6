package decompress

import (
	"encoding/binary"
	"fmt"
	"io"
	"math/bits"
	"slices"
)

// A Filter is a step that xz and 7z take before compressing. All but Delta make the
// targets of one processor's calls absolute. The values are xz's.
type Filter uint64

// The filters.
const (
	Delta Filter = iota + 3
	X86
	PowerPC
	Itanium
	ARM
	Thumb
	SPARC
	ARM64
	RISCV
)

// Unswap undoes the filter of 7z that reverses each group of so many bytes.
func Unswap(r io.Reader, width int) io.Reader {
	return &unfilterer{in: r, need: width, undo: func(data []byte, _ uint32) int {
		slices.Reverse(data[:width])
		return width
	}}
}

// Unfilter undoes a filter. Its properties are a distance for Delta, and for the others may give the first address.
func Unfilter(r io.Reader, filter Filter, properties []byte) (io.Reader, error) {
	u := &unfilterer{in: r, need: 4, address: littleEndian(properties)}
	switch filter {
	case Delta:
		u.need, u.undo = 1, undoDelta(byte(u.address)+1)
	case X86:
		u.need, u.undo = 5, new(x86State).undo
	case PowerPC:
		u.undo = undoPowerPC
	case Itanium:
		u.need, u.undo = 16, undoItanium
	case ARM:
		u.undo = undoARM
	case Thumb:
		u.undo = undoThumb
	case SPARC:
		u.undo = undoSPARC
	case ARM64:
		u.undo = undoARM64
	case RISCV:
		u.need, u.undo = 8, undoRISCV
	default:
		return nil, UnsupportedError(fmt.Sprintf("xz's filter %#x", uint64(filter)))
	}
	return u, nil
}

type unfilterer struct {
	in io.Reader
	// undo restores what starts code, which has at least need bytes, and returns how many it is done with.
	undo    func(code []byte, address uint32) int
	need    int
	address uint32 // of buffer[done]

	buffer          [16 << 10]byte
	read, done, end int
	err             error
}

func (u *unfilterer) Read(p []byte) (int, error) {
	for u.read == u.done {
		if u.err != nil {
			return 0, u.err
		}
		u.refill()
	}
	n := copy(p, u.buffer[u.read:u.done])
	u.read += n
	return n, nil
}

func (u *unfilterer) refill() {
	kept := copy(u.buffer[:], u.buffer[u.done:u.end])
	n, err := u.in.Read(u.buffer[kept:])
	u.read, u.done, u.end, u.err = 0, 0, kept+n, err
	for u.end-u.done >= u.need {
		step := u.undo(u.buffer[u.done:u.end], u.address)
		u.done, u.address = u.done+step, u.address+uint32(step)
	}
	if isEOF(err) { // the last few bytes were left as they are
		u.done = u.end
	}
}

var little, big = binary.LittleEndian, binary.BigEndian

func undoDelta(distance byte) func([]byte, uint32) int {
	var history [256]byte
	var at byte
	return func(data []byte, _ uint32) int {
		for i := range data {
			data[i] += history[at-distance]
			history[at] = data[i]
			at++
		}
		return len(data)
	}
}

// An x86State has bit n set if the byte n+1 places back looked like a call or a jump, but was left as it is.
type x86State uint8

func (s *x86State) undo(code []byte, address uint32) int {
	isNear := func(b byte) bool { return b == 0 || b == 0xff }
	passed := uint8(*s) & 7
	back := bits.Len8(passed)
	*s <<= 1
	if code[0]&0xfe != 0xe8 {
		return 1
	}
	if bits.OnesCount8(passed) > 1 || back > 0 && isNear(code[4-back]) || !isNear(code[4]) {
		*s |= 1
		return 1
	}
	target := little.Uint32(code[1:]) - (address + 5)
	if back > 0 && isNear(byte(target>>(24-8*back))) {
		target = target ^ (1<<(32-8*back) - 1) - (address + 5)
	}
	little.PutUint32(code[1:], uint32(int32(target<<7)>>7))
	*s = 0
	return 5
}

func undoPowerPC(code []byte, address uint32) int {
	if word := big.Uint32(code); word&0xfc000003 == 0x48000001 {
		big.PutUint32(code, 0x48000001|(word&^3-address)&0x03fffffc)
	}
	return 4
}

// itaniumBranches has, for each kind of bundle from 16 up, a bit for each slot that holds a branch.
var itaniumBranches = [16]byte{4, 4, 6, 6, 0, 0, 7, 7, 4, 4, 0, 0, 4, 4, 0, 0}

func undoItanium(code []byte, address uint32) int {
	for slot := range 3 {
		if code[0]&16 == 0 || itaniumBranches[code[0]&15]>>slot&1 == 0 {
			continue
		}
		start := 5 + 41*slot
		at := min(start/8, 8)
		shift, word := start-8*at, little.Uint64(code[at:])
		if instruction := word >> shift; instruction>>37&15 == 5 && instruction>>9&7 == 0 {
			target := uint64((uint32(instruction>>13&0xfffff|instruction>>16&0x100000)<<4 - address) >> 4)
			word = word&^(0x8fffff<<13<<shift) | (target&0xfffff<<13|target&0x100000<<16)<<shift
			little.PutUint64(code[at:], word)
		}
	}
	return 16
}

func undoARM(code []byte, address uint32) int {
	if word := little.Uint32(code); word>>24 == 0xeb {
		little.PutUint32(code, 0xeb000000|(word-(address+8)>>2)&0xffffff)
	}
	return 4
}

func undoThumb(code []byte, address uint32) int {
	word := little.Uint32(code)
	if word&0xf800f800 != 0xf800f000 {
		return 2
	}
	target := (word&0x7ff<<11 | word>>16&0x7ff) - (address+4)>>1
	little.PutUint32(code, 0xf800f000|target>>11&0x7ff|target&0x7ff<<16)
	return 4
}

func undoSPARC(code []byte, address uint32) int {
	if word := big.Uint32(code); word>>22 == 0x100 || word>>22 == 0x1ff {
		target := word - address>>2
		big.PutUint32(code, 0x40000000|uint32(int32(target<<9)>>9)&0x3fffffff)
	}
	return 4
}

func undoARM64(code []byte, address uint32) int {
	word := little.Uint32(code)
	page := word>>29&3 | word>>3&0x1ffffc
	switch {
	case word>>26 == 0x25: // BL
		little.PutUint32(code, 0x94000000|(word-address>>2)&0x03ffffff)
	case word&0x9f000000 == 0x90000000 && (page+0x20000)&0x1c0000 == 0: // ADRP, within 512 MiB
		page = uint32(int32((page-address>>12)<<14) >> 14)
		little.PutUint32(code, word&0x9000001f|page&3<<29|page&0x1ffffc<<3)
	}
	return 4
}

func undoRISCV(code []byte, address uint32) int {
	const jal, auipc = 0xef, 0x17
	first, second := little.Uint32(code), little.Uint32(code[4:])
	switch register := first >> 27; {
	case first&0xdff == jal:
		target := (uint32(code[1]&0xf0)<<13 | uint32(code[2])<<9 | uint32(code[3])<<1) - address
		little.PutUint32(code, first&0xfff|target&0xff000|target>>11&1<<20|target&0x7fe<<20|target>>20&1<<31)
		return 4
	case first&0x7f != auipc:
		return 2
	case first&0xe80 != 0: // if it looks like a pair that was not converted, it stands for one that looked converted
		if (first<<8^(second-3))&0xf8003 != 0 {
			return 6
		}
		first, second = auipc|2<<7|second<<12, first&^0xfff+second>>20
	case (first-0x3117)<<18 >= register&0x1d:
		return 4
	default:
		target := big.Uint32(code[4:]) - address
		first, second = auipc|register<<7|(target+0x800)&^0xfff, first>>12|target<<20
	}
	little.PutUint32(code, first)
	little.PutUint32(code[4:], second)
	return 8
}
