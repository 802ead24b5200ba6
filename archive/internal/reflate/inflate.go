package reflate

import (
	"encoding/binary"
	"errors"
	"math/bits"
	"slices"
)

var (
	errShort   = errors.New("the deflate stream is cut short")
	errDamaged = errors.New("the deflate stream is damaged")

	// errOdd is for a length of 258 that is written with symbol 284, which a token cannot say.
	errOdd = errors.New("the deflate stream writes a length in an unusual way")
)

const quickBits = 10

// A decodeTable maps the next bits to symbol<<4 | code length, or to 0 if they are no code.
type decodeTable struct {
	quick [1 << quickBits]uint16

	// For longer codes: where those of each length end, as 15-bit numbers with the first bit
	// highest, and their entries in that order.
	ends [maxCodeLength + 1]int
	long [288]uint16
}

func (t *decodeTable) build(lengths []uint8) bool {
	var codes [288]uint16
	if !assignCodes(codes[:], lengths) {
		return false
	}
	clear(t.quick[:])
	var counts, next [maxCodeLength + 2]int
	for _, length := range lengths {
		counts[length]++
	}
	for length := 1; length <= maxCodeLength; length++ {
		t.ends[length] = t.ends[length-1] + counts[length]<<(maxCodeLength-length)
		if length > quickBits {
			next[length+1] = next[length] + counts[length]
		}
	}
	for symbol, length := range lengths {
		entry := uint16(symbol<<4) | uint16(length)
		if length > quickBits {
			t.long[next[length]] = entry
			next[length]++
		} else if length > 0 {
			for i := int(codes[symbol]); i < len(t.quick); i += 1 << length {
				t.quick[i] = entry
			}
		}
	}
	return true
}

func (t *decodeTable) lookUp(next uint64) uint16 {
	if entry := t.quick[next%(1<<quickBits)]; entry != 0 {
		return entry
	}
	return t.lookUpLong(next)
}

func (t *decodeTable) lookUpLong(next uint64) uint16 {
	code, index := int(bits.Reverse16(uint16(next))>>1), 0
	for length := quickBits + 1; length <= maxCodeLength && code >= t.ends[length-1]; length++ {
		if code < t.ends[length] {
			return t.long[index+(code-t.ends[length-1])>>(maxCodeLength-length)]
		}
		index += (t.ends[length] - t.ends[length-1]) >> (maxCodeLength - length)
	}
	return 0
}

type decodeTables struct{ literals, distances decodeTable }

var fixedTables = func() (t decodeTables) {
	t.literals.build(fixedLiteralLengths[:])
	t.distances.build(fixedDistanceLengths[:])
	return t
}()

// A blockState is what an inflater needs, besides the window, to go on with a stream.
type blockState struct {
	kind   blockKind
	final  bool
	open   bool // tokens come next, and not a block's header
	header header
}

func (s *blockState) ended() bool { return s.final && !s.open }

// An inflater decodes a deflate stream and keeps its choices. A step that fails leaves it
// after the last whole header, stored block or token, from where it can go on with more input.
type inflater struct {
	blockState
	src     []byte
	bit     int // in src
	out     []byte
	window  int // where in out the stream's content begins
	tokens  []token
	padding uint8 // of the last stored block
	lenient bool  // errOdd is no error
	tables  decodeTables
}

// begin starts a stream, whose source is yet to be given.
func (f *inflater) begin() {
	f.src, f.bit, f.window = nil, 0, len(f.out)
	f.final, f.open = false, false
}

// restore goes on from a state that an inflater was in.
func (f *inflater) restore(s *blockState) {
	f.blockState = *s
	if f.open && f.kind == dynamic {
		f.buildTables()
	}
}

func (f *inflater) buildTables() bool {
	return f.tables.literals.build(f.header.lengths[:literalSymbols]) &&
		f.tables.distances.build(f.header.lengths[literalSymbols:])
}

func (f *inflater) peek() uint64 { return load64(f.src, f.bit>>3) >> (f.bit & 7) }

func (f *inflater) read(n uint8) int {
	v := f.peek() & (1<<n - 1)
	f.bit += int(n)
	return int(v)
}

// step reads a block's header if one is due, and then the block, until out has stop bytes.
func (f *inflater) step(stop int) error {
	if !f.open {
		if err := f.readHeader(); err != nil {
			return err
		}
	}
	return f.readTokens(stop)
}

// readHeader reads a block's header, or the whole of a stored block.
func (f *inflater) readHeader() error {
	start := f.bit
	final, kind := f.read(1) == 1, blockKind(f.read(2))
	sound := kind == fixed || kind == stored && f.readStored() || kind == dynamic && f.readCodes()
	short := f.bit > 8*len(f.src)
	if sound && !short {
		f.final, f.kind, f.open = final, kind, kind != stored
		return nil
	}
	f.bit = start
	if short {
		return errShort
	}
	return errDamaged
}

func (f *inflater) readStored() bool {
	f.padding = uint8(f.read(uint8(-f.bit & 7)))
	size := f.read(16)
	if f.read(16) != size^0xffff {
		return false
	}
	f.bit += 8 * size
	if end := f.bit >> 3; end <= len(f.src) {
		f.out = append(grown(f.out, size), f.src[end-size:end]...)
	}
	return true
}

func (f *inflater) readCodes() bool {
	h := &f.header
	h.literalCount, h.distanceCount, h.runLengthCount = 257+f.read(5), 1+f.read(5), 4+f.read(4)
	if h.literalCount > literalSymbols || h.distanceCount > distanceSymbols {
		return false
	}
	clear(h.runLengths[:])
	for _, symbol := range runLengthOrder[:h.runLengthCount] {
		h.runLengths[symbol] = uint8(f.read(3))
	}
	var sent codeLengths
	if !f.tables.distances.build(h.runLengths[:]) || !f.readRuns(&f.tables.distances, sent[:h.literalCount+h.distanceCount]) {
		return false
	}
	clear(h.lengths[:])
	copy(h.lengths[:], sent[:h.literalCount])
	copy(h.lengths[literalSymbols:], sent[h.literalCount:])
	return h.lengths[endOfBlock] > 0 && f.buildTables()
}

func (f *inflater) readRuns(table *decodeTable, lengths []uint8) bool {
	h := &f.header
	h.runCount = 0
	for i := 0; i < len(lengths); h.runCount++ {
		entry := table.lookUp(f.peek())
		f.bit += int(entry & 15)
		symbol, count := uint8(entry>>4), 1
		length := symbol
		if symbol >= repeatLength {
			s := runSpans[symbol-repeatLength]
			length, count = 0, int(s.base)+f.read(s.extra)
		}
		if entry == 0 || i+count > len(lengths) || symbol == repeatLength && i == 0 {
			return false
		}
		if symbol == repeatLength {
			length = lengths[i-1]
		}
		h.runs[h.runCount] = run{symbol, uint8(count)}
		for range count {
			lengths[i] = length
			i++
		}
	}
	return true
}

// grown returns s with room for n more. It grows by half, where append would copy a long slice more often.
func grown[T any](s []T, n int) []T {
	if cap(s)-len(s) >= n {
		return s
	}
	return slices.Grow(s, max(n, len(s)/2))
}

// readTokens reads the open block, if there is one, until it ends or out has stop bytes.
func (f *inflater) readTokens(stop int) error {
	const stride = 8 << 10
	for f.open && len(f.out) < stop {
		f.out, f.tokens = grown(f.out, stride+maxMatch+8), grown(f.tokens, stride)
		if err := f.readTokensInRoom(min(stop, len(f.out)+stride)); err != nil {
			return err
		}
	}
	return nil
}

func (f *inflater) readTokensInRoom(stop int) (err error) {
	tables := &f.tables
	if f.kind == fixed {
		tables = &fixedTables
	}
	src, bit, tokens := f.src, f.bit, f.tokens
	out, at := f.out[:cap(f.out)], len(f.out)
	for at < stop {
		// One load has 57 bits, and a token has at most 48.
		next := load64(src, bit>>3) >> (bit & 7)
		entry := tables.literals.lookUp(next)
		symbol, used := int(entry>>4), int(entry&15)
		if symbol < endOfBlock && used > 0 && bit+used <= 8*len(src) {
			out[at] = byte(symbol)
			at, bit, tokens = at+1, bit+used, append(tokens, literal)
			continue
		}
		if symbol <= endOfBlock {
			err = f.endBlock(bit+used, used > 0)
			if err == nil {
				bit += used
			}
			break
		}
		s := lengthSpans[(symbol-257)&31]
		length := int(s.base) + int(next>>used)&(1<<s.extra-1)
		used += int(s.extra)
		entry = tables.distances.lookUp(next >> used)
		used += int(entry & 15)
		s = distanceSpans[entry>>4&31]
		distance := int(s.base) + int(next>>used)&(1<<s.extra-1)
		used += int(s.extra)
		switch {
		case bit+used > 8*len(src):
			err = errShort
		case entry == 0 || symbol >= literalSymbols || distance == 0 || distance > at-f.window:
			err = errDamaged
		case length == maxMatch && symbol != literalSymbols-1 && !f.lenient:
			err = errOdd
		}
		if err != nil {
			break
		}
		copyMatch(out, at, length, distance)
		at, bit, tokens = at+length, bit+used, append(tokens, match(length, distance))
	}
	f.bit, f.out, f.tokens = bit, out[:at], tokens
	return err
}

// endBlock closes the open block, if its last code is sound and ends within the input.
func (f *inflater) endBlock(bit int, sound bool) error {
	switch {
	case bit > 8*len(f.src):
		return errShort
	case !sound:
		return errDamaged
	}
	f.open = false
	return nil
}

// copyMatch may write 7 bytes too many.
func copyMatch(out []byte, at, length, distance int) {
	from, end := at-distance, at+length
	if distance < 8 {
		for at < end {
			at += copy(out[at:end], out[from:at])
		}
		return
	}
	for ; at < end; at, from = at+8, from+8 {
		binary.LittleEndian.PutUint64(out[at:], binary.LittleEndian.Uint64(out[from:]))
	}
}
