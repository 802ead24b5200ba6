package main

// format.md, section 9.
const (
	maxBlockLength    = 1 << 30
	maxParameters     = 1024
	maxAntidictionary = 1 << 28
	maxTableLength    = 1 << 24
	maxRows           = 65536
	maxPath           = 32767
	maxAllPaths       = 1 << 24
	maxCatalogs       = 1 << 24
)

// An archive is what must be remembered from one record to the next.
type archive struct {
	records  *recordReader
	entries  entries
	catalogs []uint64          // their offsets
	data     uint64            // the sum of their block lengths
	blocks   map[uint64]source // by sequence number, since a later catalog may list any
	window   window
}

// readArchive follows format.md, section 2. The signature has been checked.
func readArchive(input []byte, out *unpacker) error {
	a := archive{records: newRecordReader(input), entries: entries{out: out}, blocks: map[uint64]source{}}
	for {
		r, err := a.records.next()
		if err != nil {
			return err
		}
		switch r.recordType { // Any other type is optional, and is skipped.
		case catalogRecord, linkedRecord, framedRecord:
			if err := a.readCatalogAndBlock(r); err != nil {
				return err
			}
		case xattrsRecord:
			if len(a.catalogs) > 0 {
				return errInvalid.because("a record of attributes follows a catalog")
			}
			if err := out.xattrs.readRecord(r.body); err != nil {
				return err
			}
		case windowRecord:
			a.window.readRecord(r.body)
		case blockRecord:
			return errInvalid.because("a block record has no catalog")
		case endRecord:
			return a.checkEnd(r)
		}
	}
}

func (a *archive) readCatalogAndBlock(r record) error {
	cat, err := readCatalog(r, a.blocks)
	if err != nil {
		return err
	}
	if err := a.window.check(&cat, a.data); err != nil {
		return err
	}
	a.catalogs = append(a.catalogs, r.offset)
	a.data += cat.blockLength
	data, err := a.readBlockOf(cat)
	if err != nil {
		return err
	}
	if len(cat.rows) == 0 && a.entries.file != nil {
		return errInvalid.because("a catalog with no rows is in a chain of pieces")
	}
	for _, row := range cat.rows {
		if err := a.entries.add(row, cat.content(row, data)); err != nil {
			return err
		}
	}
	return nil
}

// readBlockOf decodes the block record that belongs to a catalog, if one does (section 5).
func (a *archive) readBlockOf(cat catalog) ([]byte, error) {
	if cat.blockLength == 0 {
		return nil, nil
	}
	r, err := a.records.next()
	if err != nil {
		return nil, err
	}
	if r.recordType != blockRecord {
		return nil, errInvalid.because("a catalog's block record is missing")
	}
	b, err := readBlock(r.body, maxBlockLength)
	if err != nil {
		return nil, err
	}
	if uint64(b.n) != cat.blockLength || b.mode != cat.blockMode {
		return nil, errInvalid.because("a block's n or mode is not its catalog's")
	}
	if err := checkMemory(a.data); err != nil {
		return nil, err
	}
	data, err := b.decode()
	a.blocks[r.sequence] = source{data: data, address: a.data - cat.blockLength}
	return data, err
}

// checkEnd follows format.md, section 8.
func (a *archive) checkEnd(r record) error {
	c := newCursor(r.body, "the end record")
	c.require(c.number() == r.offset, "the end record's offset is wrong")
	c.require(c.number() == a.data, "the end record's total of data is wrong")
	count := c.number()
	c.limit(count, maxCatalogs, "the number of catalogs")
	c.require(count == uint64(len(a.catalogs)), "the end record's count is wrong")
	var before uint64
	for _, offset := range a.catalogs {
		c.require(c.number() == offset-before, "a step in the end record is wrong")
		before = offset
	}
	c.padding()
	c.require(len(c.rest) == 0, "the end record has bytes left over")
	c.require(a.entries.file == nil, "the last file lacks its last piece")
	c.require(len(a.records.input.rest) == 0, "bytes follow the end record")
	return c.err
}
