package main

// This file is linked.md.

// Section 4.
const (
	maxSources    = 65536
	maxReferenced = 1 << 34
)

// flagReferences takes the place of flagHoles.
const flagReferences = 0x20

// The sources that are not in a catalog's list.
const (
	sourceZeros = iota
	sourceOwnBlock
	firstListedSource
)

// A reference is that of section 3. A hole is one whose source is sourceZeros,
// in a catalog of either type.
type reference struct{ gap, source, size, offset uint64 }

// A source is an earlier block.
type source struct {
	data    []byte // its original bytes
	address uint64 // of the first of them (packing.md, section 2)
}

// readSources follows section 1. It is given the blocks so far, by sequence number.
func readSources(c *cursor, blocks map[uint64]source) []source {
	k := c.number()
	c.limit(k, maxSources, "the number of sources")
	var sources []source
	for i := uint64(0); i < k && c.err == nil; i++ {
		s, found := blocks[c.number()]
		c.require(found, "a source is not an earlier block record")
		sources = append(sources, s)
	}
	c.padding()
	return sources
}

// readReferenceCount ends the extent of a row that has references. It is told how many the earlier rows have.
func readReferenceCount(c *cursor, r *row, earlier uint64) {
	count := c.varint()
	c.require(count != 0, "a row has a reference count of 0")
	// Each needs three more bytes of the table, so a false count cannot fill the memory.
	room := uint64(len(c.rest)) / 3
	c.require(count <= room && earlier+count <= room, "a table is too short for its references")
	if c.err == nil {
		r.references = make([]reference, count)
	}
}

// readUnclaimed reads column 9, and finds where each share starts.
func (cat *catalog) readUnclaimed(c *cursor) {
	var at uint64
	pass := func(count uint64) {
		c.require(count <= cat.blockLength-at, "the rows run past the block's end")
		at += count
	}
	for i := range cat.rows {
		if r := &cat.rows[i]; r.entryType() == typeFile {
			pass(c.varint())
			r.shareStart = at
			pass(r.length)
		}
	}
}

// eachReference goes through all those of the table, as each of columns 10 to 13 does.
func (cat *catalog) eachReference(visit func(*row, *reference)) {
	for i := range cat.rows {
		for j := range cat.rows[i].references {
			visit(&cat.rows[i], &cat.rows[i].references[j])
		}
	}
}

// readReferences reads columns 10 to 13.
func (cat *catalog) readReferences(c *cursor) {
	for _, r := range cat.rows {
		left := r.length
		for i := range r.references {
			gap := c.varint()
			c.require(gap <= left, "a row's gaps are more than its length")
			left -= gap
			r.references[i].gap = gap
		}
	}
	cat.eachReference(func(_ *row, ref *reference) {
		ref.source = c.varint()
		c.require(ref.source <= uint64(len(cat.sources))+1, "a reference's source is not in the list")
	})
	var referenced uint64
	cat.eachReference(func(r *row, ref *reference) {
		ref.size = c.varint()
		c.require(ref.size != 0, "a reference has size 0")
		extend(c, r, ref.size)
		if ref.source != sourceZeros {
			c.limit(ref.size, maxReferenced-referenced, "the sum of a table's references")
			referenced += ref.size
		}
	})
	if c.err == nil {
		cat.readSteps(c)
	}
}

// readSteps reads column 13, and finds each reference's offset.
func (cat *catalog) readSteps(c *cursor) {
	last := make([]uint64, firstListedSource+len(cat.sources))
	for _, r := range cat.rows {
		place := r.shareStart
		for i := range r.references {
			ref := &r.references[i]
			place += ref.gap
			if ref.source == sourceZeros {
				continue
			}
			bound := place
			if ref.source >= firstListedSource {
				bound = uint64(len(cat.sources[ref.source-firstListedSource].data))
			}
			// The step is compared before it is added, so that the sum cannot wrap.
			from, step := int64(last[ref.source]+ref.gap), c.signedVarint()
			c.require(step >= -from, "a reference's offset is below 0")
			c.require(step <= int64(bound)-int64(ref.size)-from, "a reference ends past its bound")
			ref.offset = uint64(from + step)
			last[ref.source] = ref.offset + ref.size
		}
	}
}

// A stretch is some of a piece's content: bytes, and then zeros that no block holds.
type stretch struct {
	data  []byte
	zeros uint64
}

// content follows section 3, which covers "Extent" in format.md too.
func (cat *catalog) content(r row, ownBlock []byte) []stretch {
	share := ownBlock[r.shareStart:][:r.length]
	var content []stretch
	for _, ref := range r.references {
		var referred stretch
		switch ref.source {
		case sourceZeros:
			referred.zeros = ref.size
		case sourceOwnBlock:
			referred.data = ownBlock[ref.offset:][:ref.size]
		default:
			referred.data = cat.sources[ref.source-firstListedSource].data[ref.offset:][:ref.size]
		}
		content = append(content, stretch{data: share[:ref.gap]}, referred)
		share = share[ref.gap:]
	}
	return append(content, stretch{data: share})
}
