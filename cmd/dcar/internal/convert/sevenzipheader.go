package convert

import (
	"cmp"
	"math/bits"
	"unicode/utf16"
	"unicode/utf8"
)

// The marks in a 7z header, from 7zFormat.txt of the LZMA SDK.
const (
	idEnd = iota
	idHeader
	idArchiveProperties
	idAdditionalStreams
	idMainStreams
	idFiles
	idPackInfo
	idUnpackInfo
	idSubStreams
	idSize
	idCRC
	idFolder
	idCoderSizes
	idStreamCounts
	idEmptyStream
	idEmptyFile
	idAnti
	idName
	idCreationTime
	idAccessTime
	idModTime
	idAttributes
	idComment
	idEncodedHeader
)

// A solidBlock, which 7z calls a folder, is files that were joined and passed through coders.
type solidBlock struct {
	coders []coder
	// definition is the coders and how they are bound, as the header has them.
	definition []byte
	// Its packed streams follow one another from start.
	start       int64
	packedSizes []int64
	main        int // the coder whose output is the content
	sum         checksum
	streams     int
}

type coder struct {
	id         string
	properties []byte
	size       int64 // of its output
}

// A stream is one file's part of a block.
type stream struct {
	block        *solidBlock
	offset, size int64
	sum          checksum
}

// A headerParser gives zeros after its first error. It believes no count that the bytes left, or the memory, could not hold.
type headerParser struct {
	data         []byte
	cost, memory int64
	err          error
}

func (p *headerParser) fail(err error) { p.data, p.err = nil, cmp.Or(p.err, err) }

func (p *headerParser) require(condition bool) {
	if !condition {
		p.fail(damage("its header is not valid"))
	}
}

func (p *headerParser) bytes(n int64) []byte {
	p.require(n <= int64(len(p.data)))
	if p.err != nil {
		return make([]byte, min(n, 8))
	}
	taken := p.data[:n]
	p.data = p.data[n:]
	return taken
}

func (p *headerParser) byte() byte { return p.bytes(1)[0] }

// accept passes a mark if it is next.
func (p *headerParser) accept(id byte) bool {
	return len(p.data) > 0 && p.data[0] == id && p.byte() == id
}

// number reads one whose first byte starts with a 1 for each byte that follows.
func (p *headerParser) number() int64 {
	first := p.byte()
	more := bits.LeadingZeros8(^first)
	var low [8]byte
	copy(low[:], p.bytes(int64(more)))
	return clamp(little.Uint64(low[:]) | uint64(first&(0x7f>>more))<<(8*more))
}

// count reads the number of things that are about to be allocated.
func (p *headerParser) count() int {
	n := p.number()
	p.require(n <= 8*int64(len(p.data)))
	if p.err == nil {
		p.cost += n * memberCost
	}
	if err := checkMemory("the list of members", p.cost, p.memory); err != nil || p.err != nil {
		p.fail(err)
		return 0
	}
	return int(n)
}

func (p *headerParser) flags(n int) []bool {
	flags, packed := make([]bool, n), p.bytes(int64(n+7)/8)
	for i := range min(n, 8*len(packed)) {
		flags[i] = packed[i/8]<<(i%8)&0x80 != 0
	}
	return flags
}

// defined says which of n things have a value.
func (p *headerParser) defined(n int) func(i int) bool {
	if p.byte() != 0 {
		return func(int) bool { return true }
	}
	flags := p.flags(n)
	return func(i int) bool { return flags[i] }
}

// checksums reads n of them, if they are next.
func (p *headerParser) checksums(n int) []checksum {
	sums := make([]checksum, n)
	if p.accept(idCRC) {
		defined := p.defined(n)
		for i := range sums {
			if defined(i) {
				sums[i] = checksum{little.Uint32(p.bytes(4)), true}
			}
		}
	}
	return sums
}

// streams reads a StreamsInfo.
func (p *headerParser) streams() []stream {
	var start int64
	var packedSizes []int64
	if p.accept(idPackInfo) {
		start = p.number()
		packedSizes = make([]int64, p.count())
		p.require(p.accept(idSize))
		for i := range packedSizes {
			packedSizes[i] = p.number()
		}
		p.checksums(len(packedSizes))
		p.require(p.accept(idEnd))
	}
	var blocks []solidBlock
	if p.accept(idUnpackInfo) {
		blocks = p.blocks()
	}
	for i := range blocks {
		b := &blocks[i]
		p.require(len(b.packedSizes) <= len(packedSizes))
		b.start, packedSizes = start, packedSizes[copy(b.packedSizes, packedSizes):]
		for _, size := range b.packedSizes {
			start = clamp(uint64(start + size))
		}
	}
	if p.err != nil {
		return nil
	}
	hasSubStreams := p.accept(idSubStreams)
	streams := p.subStreams(blocks)
	p.require((!hasSubStreams || p.accept(idEnd)) && p.accept(idEnd))
	return streams
}

func (p *headerParser) blocks() []solidBlock {
	p.require(p.accept(idFolder))
	blocks := make([]solidBlock, p.count())
	p.require(p.byte() == 0) // no program keeps them elsewhere
	for i := range blocks {
		blocks[i] = p.block()
	}
	p.require(p.accept(idCoderSizes))
	for _, b := range blocks {
		for i := range b.coders {
			b.coders[i].size = p.number()
		}
	}
	for i, sum := range p.checksums(len(blocks)) {
		blocks[i].sum = sum
	}
	p.require(p.accept(idEnd))
	return blocks
}

func (p *headerParser) block() solidBlock {
	const mostStreams, hasSeveralStreams, hasProperties = 32, 0x10, 0x20
	definition, inputs := p.data, 0
	few := func(n int64) int {
		p.require(n < mostStreams)
		return int(n % mostStreams)
	}
	b := solidBlock{coders: make([]coder, few(int64(p.count()))), streams: 1}
	for i := range b.coders {
		flags := p.byte()
		b.coders[i].id = string(p.bytes(int64(flags & 15)))
		inputs++
		if flags&hasSeveralStreams != 0 {
			inputs += few(p.number()) - 1
			p.require(p.number() == 1)
		}
		if flags&hasProperties != 0 {
			b.coders[i].properties = p.bytes(p.number())
		}
	}
	var boundOutputs uint32
	for range len(b.coders) - 1 {
		p.number()
		boundOutputs |= 1 << few(p.number())
	}
	b.main, b.packedSizes = bits.TrailingZeros32(^boundOutputs), make([]int64, few(int64(max(0, inputs-len(b.coders)+1))))
	p.require(b.main < len(b.coders) && len(b.packedSizes) > 0)
	for i := 0; i < len(b.packedSizes) && len(b.packedSizes) > 1; i++ {
		p.number()
	}
	b.definition = definition[:len(definition)-len(p.data)]
	return b
}

func (p *headerParser) subStreams(blocks []solidBlock) (streams []stream) {
	if p.accept(idStreamCounts) {
		for i := range blocks {
			blocks[i].streams = p.count()
		}
	}
	hasSizes := p.accept(idSize)
	var unsummed []int
	for i := range blocks {
		b, offset := &blocks[i], int64(0)
		for left := b.streams; left > 0 && p.err == nil; left-- {
			s := stream{block: b, offset: offset, size: b.coders[b.main].size - offset}
			if left > 1 {
				s.size = p.number()
				p.require(hasSizes && offset+s.size <= b.coders[b.main].size)
			}
			if b.streams == 1 && b.sum.known {
				s.sum = b.sum
			} else {
				unsummed = append(unsummed, len(streams))
			}
			streams, offset = append(streams, s), offset+s.size
		}
	}
	for i, sum := range p.checksums(len(unsummed)) {
		streams[unsummed[i]].sum = sum
	}
	return streams
}

// A sevenZipFile is what the header says of one member.
type sevenZipFile struct {
	name                             string
	ticks                            uint64 // its time, as Windows counts it, or 0
	attributes                       uint32
	hasNoStream, isEmptyFile, isAnti bool
}

// header reads a Header after its mark.
func (p *headerParser) header() (files []sevenZipFile, streams []stream) {
	if p.accept(idArchiveProperties) {
		for p.byte() != idEnd {
			p.bytes(p.number())
		}
	}
	if p.accept(idMainStreams) {
		streams = p.streams()
	}
	if p.accept(idFiles) {
		files = make([]sevenZipFile, p.count())
		var seen [256]bool
		for id := p.byte(); id != idEnd; id = p.byte() {
			property := &headerParser{data: p.bytes(p.number())}
			if !seen[id] {
				property.property(id, files)
			}
			seen[id] = true
			p.require(property.err == nil)
		}
	}
	p.require(p.accept(idEnd))
	return files, streams
}

func (p *headerParser) property(id byte, files []sevenZipFile) {
	switch id {
	case idEmptyStream:
		for i, flag := range p.flags(len(files)) {
			files[i].hasNoStream = flag
		}
	case idEmptyFile:
		p.flagEmpty(files, func(f *sevenZipFile) { f.isEmptyFile = true })
	case idAnti:
		p.flagEmpty(files, func(f *sevenZipFile) { f.isAnti = true })
	case idName:
		p.require(p.byte() == 0)
		for i := range files {
			files[i].name = p.name()
		}
	case idModTime:
		p.values(files, func(f *sevenZipFile) { f.ticks = little.Uint64(p.bytes(8)) })
	case idAttributes:
		p.values(files, func(f *sevenZipFile) { f.attributes = little.Uint32(p.bytes(4)) })
	}
}

// flagEmpty reads a flag for each file that has no stream.
func (p *headerParser) flagEmpty(files []sevenZipFile, set func(*sevenZipFile)) {
	var empty []*sevenZipFile
	for i := range files {
		if files[i].hasNoStream {
			empty = append(empty, &files[i])
		}
	}
	for i, flag := range p.flags(len(empty)) {
		if flag {
			set(empty[i])
		}
	}
}

func (p *headerParser) values(files []sevenZipFile, read func(*sevenZipFile)) {
	defined := p.defined(len(files))
	p.require(p.byte() == 0)
	for i := range files {
		if defined(i) {
			read(&files[i])
		}
	}
}

// name reads UTF-16, in which 7-Zip keeps a byte that is not UTF-8 as a private character.
func (p *headerParser) name() string {
	var units []uint16
	for unit := little.Uint16(p.bytes(2)); unit != 0; unit = little.Uint16(p.bytes(2)) {
		units = append(units, unit)
	}
	var name []byte
	for _, r := range utf16.Decode(units) {
		if r >= 0xef80 && r <= 0xefff {
			name = append(name, byte(r))
		} else {
			name = utf8.AppendRune(name, r)
		}
	}
	return string(name)
}
