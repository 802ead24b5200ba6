package reading

import (
	"io"

	"github.com/antidictionary/dcar/archive/internal/pipeline"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/format"
)

// A scan is the part of a traversal that reads records, and pairs each catalog with its block.
type scan struct {
	*traversal
	source records.Source
	// waiting, unless it is nil, is the catalog whose block should come next. If it has
	// been joined, parts are its own, and decodesBlock says whether they need that block.
	waiting      *Catalog
	parts        []part
	decodesBlock bool
	// blockAt is where the last sound catalog's block is, if it has one.
	blockAt int64
	// address counts the original bytes of the blocks so far, and window is what the
	// archive has declared, or 0. inWindow are the blocks of a pipe that are still kept.
	address, window int64
	inWindow        []*Block
	pastFront       bool
	xattrBytes      int64
}

func (t *traversal) readRecords() (err error) {
	s := &scan{traversal: t}
	if t.end != nil {
		s.source = records.NewIndex(t.archive.file, *t.end, t.Front != nil)
		t.reporter.Summary.ArchiveSize = t.archive.file.Size()
		return s.read()
	}
	var stream io.Reader
	if t.archive.file != nil {
		stream = t.archive.stream(t.line.Context())
	} else if stream, err = t.archive.pipe.open(t.line.Context(), t.Decodes); err != nil {
		return err
	}
	scanner := records.NewScanner(stream)
	s.source = scanner
	err = s.read()
	t.reporter.Summary.ArchiveSize = scanner.Offset()
	return err
}

func (s *scan) read() error {
	for {
		record, err := s.source.Next(s.waiting != nil)
		if err == nil {
			err = s.take(record)
		}
		if damage, ok := err.(*records.DamageError); ok { //nolint:errorlint // one that is wrapped comes from a sink
			err = s.report(damage)
		}
		if err == io.EOF { //nolint:errorlint // a wrapped EOF is a failure
			return s.sendOn(nil, errBlockLost)
		} else if err != nil {
			return err
		}
	}
}

func (s *scan) report(damage *records.DamageError) error {
	if s.Front != nil && !s.pastFront {
		s.Front.Xattrs.Partial = true
	}
	if s.Decodes {
		s.joiner.damaged = true
	}
	err := s.line.Submit(pipeline.Job{Finish: func() error {
		s.reporter.Damage(damage)
		if !s.Decodes { // the joiner is then used in this goroutine
			s.joiner.damaged = true
		}
		return nil
	}})
	if err != nil {
		return err
	}
	return s.sendOn(nil, errBlockLost)
}

func (s *scan) take(record records.Record) error {
	expected := s.blockAt > 0 && record.Offset == s.blockAt
	switch isBlock := record.Kind == format.KindBlock; {
	case isBlock && expected && s.waiting != nil:
		return s.takeBlock(record)
	case isBlock && !expected:
		return record.Damage("a block has lost its catalog, so its files cannot be named")
	case !isBlock && expected:
		if err := s.report(&records.DamageError{Start: record.Offset, End: record.Offset, Reason: "a block is missing"}); err != nil {
			return err
		}
	}
	if records.IsCatalog(record.Kind) {
		s.pastFront = true
		return s.takeCatalog(record)
	}
	return s.takeOptional(record)
}

func (s *scan) takeCatalog(record records.Record) error {
	const what = "decoding a catalog"
	if err := s.reporter.CheckMemory(what, record.Length); err != nil {
		return err
	}
	c, body := &Catalog{Record: record, table: s.plan.tables[record.Offset], address: s.address}, make([]byte, record.Length)
	if err := s.source.Body(body); err != nil {
		return err
	}
	memory, err := c.parse(body)
	if err == nil {
		err = s.reporter.CheckMemory(what, memory)
	}
	if err != nil {
		return err
	}
	if c.Length > 0 {
		c.Block, s.blockAt, s.address = s.plan.blockOf(c), record.End(), s.address+int64(c.Length)
	}
	s.waiting, c.memory = c, memory
	if s.Decodes {
		// Whether the block is needed must be known before reading on.
		if err := s.line.Borrow(memory, s.joinWaiting); err != nil {
			return err
		}
	}
	// A scan reads a block anyway, so it finds out whether that is sound.
	if c.Block != nil && (s.end == nil || s.Decodes && s.decodesBlock) {
		return nil
	}
	return s.sendOn(nil, nil)
}

func (s *scan) joinWaiting() (err error) {
	c := s.waiting
	if err := c.decode(s.line.Context()); err != nil {
		return err
	}
	if s.parts, err = s.join(c, s.window); err != nil {
		return err
	}
	s.decodesBlock = s.Thorough && c.Rows != nil
	for x, atHand := range storedExtents(s.parts, c.Block) {
		s.decodesBlock = s.decodesBlock || x.block == c.Block
		if !s.plan.complete {
			s.assembler.cache.announce(x, atHand)
		}
	}
	for x := range frameExtents(s.parts) {
		s.announceFrame(x)
	}
	return nil
}

func (s *scan) takeBlock(record records.Record) error {
	s.waiting.BlockRecord = record
	if !s.Decodes || !s.decodesBlock {
		if err := s.source.Body(nil); err != nil {
			return err
		}
		return s.sendOn(nil, nil)
	}
	d := &decoding{block: s.waiting.Block, record: record}
	switch lost, err := splitLoss(d.read(s.reporter.Limits, s.line.Reserve, s.source.Body)); {
	case err != nil:
		return err
	case lost != nil:
		return s.sendOn(nil, lost)
	}
	return s.sendOn(d, nil)
}

// sendOn submits the waiting catalog, if there is one, with its block unless d is nil.
// Unless lost is nil, it says why that block cannot be had.
func (s *scan) sendOn(d *decoding, lost *lossError) error {
	c, parts, window := s.waiting, s.parts, s.window
	if c == nil {
		return nil
	}
	s.waiting, s.parts = nil, nil
	finish := func() (err error) {
		if !s.Decodes {
			if parts, err = s.join(c, window); err != nil {
				return err
			}
		}
		return s.handOn(c, parts, lost)
	}
	size := rowMemory * c.Table.Length
	if !s.Decodes {
		return s.line.Submit(pipeline.Job{Size: size, Memory: c.memory, Run: func() error { return c.decode(s.line.Context()) }, Finish: finish})
	}
	s.trimPipe(c.Block)
	return s.submit(d, c.Rows, size, finish)
}

func (t *traversal) handOn(c *Catalog, parts []part, lost *lossError) error {
	if c.damage != nil {
		t.reporter.Damage(c.damage)
	}
	if lost != nil {
		t.noteLoss(c.Block, lost)
	}
	if t.onCatalog != nil && c.Rows != nil {
		t.onCatalog(c, parts)
	}
	return t.assembler.take(t.line.Context(), parts)
}

// trimPipe lets go of the blocks of a pipe that no later catalog can refer to.
func (s *scan) trimPipe(latest *Block) {
	if s.archive.pipe == nil || s.Rereads || latest == nil {
		return
	}
	s.inWindow = append(s.inWindow, latest)
	for s.window > 0 {
		oldest := s.inWindow[0]
		if s.address-oldest.address-int64(oldest.Length) < s.window || s.assembler.cache.isPending(oldest) {
			s.archive.pipe.kept.Discard(oldest.offset)
			return
		}
		s.inWindow = s.inWindow[1:]
	}
}
