package main

import (
	"encoding/binary"
	"hash/adler32"
	"hash/crc32"
)

// This file is deflate.md, "Pieces".

// The kinds of block.
const (
	storedBlock = iota
	fixedBlock
	dynamicBlock
)

func (r *rebuilder) writePiece(p piece, literals, data []byte) {
	r.out.write(literals)
	r.out.write(p.side)
	if p.resumed {
		r.out.writeBits(p.lead, binaryDigits(p.lead)-1)
	}
	r.p, r.settled = p.history, 0
	r.matcher.start(data, r.p)
	for resumed, last := p.resumed, false; !last && r.err == nil; resumed = false {
		last = r.writeBlock(resumed, p.cut)
	}
	if p.cut {
		r.out.dropBits()
	} else {
		r.writePadding()
	}
	switch content := data[p.history:]; p.trailer {
	case trailerGzip:
		r.out.write(binary.LittleEndian.AppendUint32(nil, crc32.ChecksumIEEE(content)))
		r.out.write(binary.LittleEndian.AppendUint32(nil, uint32(len(content))))
	case trailerZlib:
		r.out.write(binary.BigEndian.AppendUint32(nil, adler32.Checksum(content)))
	}
}

func (r *rebuilder) writePadding() {
	padding, room := r.number(&r.m.padding), (8-r.out.count)%8
	r.require(padding < 1<<room, "deflate: padding does not fit")
	r.out.writeBits(padding, room)
}

// writeBlock is told whether the block is the first of a resumed piece, and whether the piece is cut.
func (r *rebuilder) writeBlock(resumed, cut bool) (last bool) {
	left := len(r.matcher.data) - r.p
	last = !r.bit(&r.m.more)
	empty := left == 0 || (!last && r.bit(&r.m.empty))
	kind := r.change(&r.m.kind[oneIf(empty)], dynamicBlock)
	r.require(kind <= dynamicBlock, "deflate: a block is of no known kind")
	headless := resumed && kind != storedBlock && r.bit(&r.m.headless)
	endless := last && cut && kind != storedBlock && r.bit(&r.m.endless)
	final := last && (!cut || (endless && r.bit(&r.m.final)))

	count := left
	if empty {
		count = 0
	} else if !last {
		i := oneIf(kind == storedBlock)
		r.sizes[i] = r.change(&r.m.size[i], r.sizes[i])
		count = r.sizes[i]
	}
	if !headless {
		r.out.writeBits(oneIf(final), 1)
		r.out.writeBits(kind, 2)
	}
	if kind == storedBlock {
		r.writeStored(count)
		return last
	}
	if count > 0 && r.p >= r.settled && r.bit(&r.m.retuned) {
		r.retune()
	}
	tokens := r.readTokens(count)
	r.require(last || len(tokens) == count, "deflate: a block's tokens run past the piece")
	codes := fixedCodes
	if kind == dynamicBlock {
		codes = r.dynamicCodes(tokens, headless)
	}
	r.out.writeTokens(tokens, codes, endless)
	return last
}

func (r *rebuilder) writeStored(count int) {
	r.require(count <= len(r.matcher.data)-r.p, "deflate: a stored block runs past the piece")
	r.require(count <= 65535, "deflate: a stored block is too long")
	if r.err != nil {
		return
	}
	r.writePadding()
	r.out.writeBits(count, 16)
	r.out.writeBits(^count, 16)
	r.out.write(r.matcher.data[r.p:][:count])
	r.p += count
	r.matcher.held = token{}
}

func (r *rebuilder) retune() {
	for i, setting := range r.matcher.rows() {
		*setting = r.change(&r.m.setting[i], *setting)
		r.require(settingRanges[i][0] <= *setting && *setting <= settingRanges[i][1], "deflate: a setting is out of range")
	}
	r.matcher.reset(r.p)
	r.settled = r.p + 4096
}
