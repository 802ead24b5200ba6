package main

// A catalog is that of format.md, section 5, or that of linked.md or framed.md.
type catalog struct {
	linked, framed         bool
	sources                []source
	blockLength, blockMode uint64
	rows                   []row
}

// The types and flags of a row (section 6).
const (
	typeFile = iota
	typeFolder
	typeSymlink
	typeHardLink
	typeFIFO
	typeWithdrawn

	typeBits      = 0x07
	flagOwner     = 0x08
	flagSum       = 0x10
	flagHoles     = 0x20
	flagContinued = 0x40
	flagContinues = 0x80
)

type row struct {
	flags                byte
	path, target         string
	mode                 uint64
	seconds, nanoseconds int64
	length, start, end   uint64
	shareStart           uint64      // in the block
	references           []reference // holes among them
	growth               int64
	frames               []frame
	checksum             uint64
}

func (r *row) entryType() byte    { return r.flags & typeBits }
func (r *row) has(flag byte) bool { return r.flags&flag != 0 }

func readCatalog(r record, blocks map[uint64]source) (catalog, error) {
	c := newCursor(r.body, "a catalog")
	cat := catalog{linked: r.recordType != catalogRecord, framed: r.recordType == framedRecord}
	if cat.linked {
		cat.sources = readSources(c, blocks)
	}
	cat.blockLength, cat.blockMode = c.number(), c.number()
	s := c.number()
	c.padding()
	c.limit(cat.blockLength, maxBlockLength, "a catalog's block length")
	c.require(cat.blockMode < 1<<16, "a catalog's block mode has more than 16 bits")
	c.limit(s, maxRows, "the number of file checksums")
	checksums := c.take(8 * s)
	if c.err != nil {
		return cat, c.err
	}
	table, err := decodeTable(c.rest)
	if err != nil {
		return cat, err
	}
	if err := cat.readTable(table); err != nil {
		return cat, err
	}
	return cat, dealChecksums(cat.rows, checksums)
}

// decodeTable returns the original bytes of a block that holds a table.
func decodeTable(body []byte) ([]byte, error) {
	b, err := readBlock(body, maxTableLength)
	if err != nil {
		return nil, err
	}
	return b.decode()
}

func dealChecksums(rows []row, checksums []byte) error {
	c := newCursor(checksums, "the list of file checksums")
	for i := range rows {
		if rows[i].has(flagSum) {
			rows[i].checksum = c.u64()
		}
	}
	c.require(len(c.rest) == 0, "file checksums are left over")
	return c.err
}

// readTable follows format.md, section 6, and section 2 of linked.md and of framed.md, a column at a time.
func (cat *catalog) readTable(table []byte) error {
	c := newCursor(table, "a table")
	count := c.varint()
	c.require(count >= 1 || (cat.linked && cat.blockLength != 0), "a table has no rows")
	c.limit(count, maxRows, "the number of rows")
	if c.err != nil {
		return c.err
	}
	cat.rows = make([]row, count)
	readFlags(c, cat.rows)
	readPaths(c, cat.rows)
	readTargets(c, cat.rows)
	readAccess(c, cat.rows)
	readTimes(c, cat.rows)
	cat.readExtents(c)
	if cat.linked {
		cat.readUnclaimed(c)
		cat.readReferences(c)
	}
	if cat.framed {
		cat.readFrames(c)
	}
	c.require(len(c.rest) == 0, "a table has bytes left over")
	return c.err
}

func readFlags(c *cursor, rows []row) {
	for i := range rows {
		r := &rows[i]
		r.flags = c.u8()
		others := r.flags &^ (typeBits | flagOwner)
		switch r.entryType() {
		case typeFile:
			c.require(!r.has(flagSum) || !r.has(flagContinues), "a piece that continues has a sum")
		case typeFolder, typeSymlink, typeHardLink, typeFIFO:
			c.require(others == 0, "a row has a flag that is for files")
		case typeWithdrawn:
			c.require(others == flagContinued, "a withdrawn row has the wrong flags")
		default:
			c.fail(errInvalid.because("a row has type 6 or 7"))
		}
		c.require(!r.has(flagContinued) || i == 0, "a continued row is not the first")
		c.require(!r.has(flagContinues) || i == len(rows)-1, "a row that continues is not the last")
	}
}

func readPaths(c *cursor, rows []row) {
	var path string
	var total uint64
	for i := range rows {
		drop := c.varint()
		c.require(drop <= uint64(len(path)), "a row drops more than the path before it")
		if c.err != nil {
			return
		}
		path = path[:len(path)-int(drop)] + c.string()
		total += uint64(len(path))
		c.require(path != "", "a path is empty")
		c.limit(uint64(len(path)), maxPath, "a path")
		c.limit(total, maxAllPaths, "the sum of a table's paths")
		rows[i].path = path
	}
}

func readTargets(c *cursor, rows []row) {
	for i := range rows {
		if r := &rows[i]; r.entryType() == typeSymlink || r.entryType() == typeHardLink {
			r.target = c.string()
			c.require(r.target != "", "a target is empty")
			c.limit(uint64(len(r.target)), maxPath, "a target")
		}
	}
}

func readAccess(c *cursor, rows []row) {
	for i := range rows {
		rows[i].mode = c.varint()
		c.require(rows[i].mode <= 0o7777, "a mode is above 0o7777")
		if rows[i].has(flagOwner) {
			user, group := c.varint(), c.varint()
			c.require(user < 1<<32 && group < 1<<32, "an owner has more than 32 bits")
		}
	}
}

func readTimes(c *cursor, rows []row) {
	var seconds, nanoseconds int64
	for i := range rows {
		seconds += c.signedVarint()
		rows[i].seconds = seconds
	}
	for i := range rows {
		nanoseconds += c.signedVarint()
		c.require(0 <= nanoseconds && nanoseconds <= 999_999_999, "nanoseconds are out of range")
		rows[i].nanoseconds = nanoseconds
	}
}

func (cat *catalog) readExtents(c *cursor) {
	var taken, references uint64
	for i := range cat.rows {
		r := &cat.rows[i]
		if r.entryType() != typeFile {
			continue
		}
		r.shareStart, r.length = taken, c.varint()
		c.require(r.length <= cat.blockLength-taken, "the rows take more bytes than the block has")
		taken += r.length
		if r.has(flagContinued) {
			r.start = c.varint()
		}
		extend(c, r, r.start)
		extend(c, r, r.length)
		switch {
		case cat.linked && r.has(flagReferences):
			readReferenceCount(c, r, references)
			references += uint64(len(r.references))
		case r.has(flagHoles):
			readHoles(c, r)
		}
	}
	c.require(cat.linked || taken == cat.blockLength, "the rows take fewer bytes than the block has")
}

func readHoles(c *cursor, r *row) {
	count := c.varint()
	c.require(count != 0, "a row has a hole count of 0")
	left := r.length
	for i := uint64(0); i < count && c.err == nil; i++ {
		h := reference{gap: c.varint(), source: sourceZeros, size: c.varint()}
		c.require(h.size != 0, "a hole has size 0")
		c.require(h.gap != 0 || i == 0, "two holes touch")
		c.require(h.gap <= left, "a row's gaps are more than its length")
		left -= h.gap
		extend(c, r, h.size)
		r.references = append(r.references, h)
	}
}

const maxPieceEnd = 1 << 62

// extend moves a piece's end, and checks its bound first so that the sum cannot wrap.
func extend(c *cursor, r *row, by uint64) {
	c.require(by <= maxPieceEnd-r.end, "a piece's end is above 2^62")
	r.end += by
}
