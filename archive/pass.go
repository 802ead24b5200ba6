package archive

import (
	"context"
	"errors"
	"io"

	"github.com/antidictionary/dcar/archive/internal/pipeline"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/offheap"
)

// A pass goes through an archive once. One goroutine reads records, several
// decode them, and one more is handed each unit in the archive's order.
type pass struct {
	reader  *Reader
	journal *journal
	wants   func(path string) bool
	// decodes says to decode the blocks that hold wanted data.
	decodes bool
	// checksBlocks says to count their files as lost if their stored bytes are wrong.
	checksBlocks bool
	// If indexed is set, only the catalogs at these offsets are read, and their blocks.
	indexed  bool
	catalogs []int64
	// maxSize, unless it is 0, bounds size, the bytes of the wanted files so far.
	maxSize, size int64
	// protected says that a recovery record was seen.
	protected bool

	line   *pipeline.Line
	source records.Source
	visit  func(*unit) error
	// waiting is the unit whose block is wanted and should come next.
	waiting *unit
	// blockAt is where the last sound catalog's block is, if it has one.
	blockAt int64
}

func wantAll(string) bool { return true }

// useIndex makes the pass go by the end record, if that is sound.
func (p *pass) useIndex() error {
	end, err := p.reader.end()
	if end != nil {
		p.indexed, p.catalogs = true, end.Catalogs
	}
	return err
}

// prepare learns from a file, before any block is decoded, how much there is to do
// and whether that is allowed. A pass that wants everything reads every byte.
func (p *pass) prepare(ctx context.Context, everything bool) error {
	if p.reader.file == nil {
		return nil
	}
	end, err := p.reader.end()
	if err != nil {
		return err
	}
	if end != nil && !everything {
		p.indexed, p.catalogs = true, end.Catalogs
	}
	switch {
	case p.maxSize == 0 && p.journal.Progress == nil:
		return nil
	case p.maxSize == 0 && everything:
		if end != nil {
			p.journal.expect(end.Data)
		}
		return nil
	}
	return p.measure(ctx)
}

func (p *pass) measure(ctx context.Context) error {
	ahead := &pass{reader: p.reader, journal: p.journal.silent(), maxSize: p.maxSize, size: p.size}
	if err := ahead.useIndex(); err != nil {
		return err
	}
	var total int64
	err := ahead.run(ctx, func(u *unit) error {
		if u.choose(p.wants) {
			total += int64(u.catalog.Length)
		}
		return ahead.admit(u)
	})
	if err == nil {
		p.journal.expect(total)
	}
	return err
}

// admit counts the unit's wanted files against maxSize.
func (p *pass) admit(u *unit) error {
	if p.size = addSizes(p.size, u.wantedSize()); p.maxSize > 0 && p.size > p.maxSize {
		return &LimitError{What: "unpacked size", Need: p.size, Limit: p.maxSize, Option: "MaxSize"}
	}
	return nil
}

// run calls visit for each unit with a sound catalog, and reports damage between them.
func (p *pass) run(ctx context.Context, visit func(*unit) error) error {
	p.line, p.visit = pipeline.Start(ctx, p.journal.Threads, p.journal.budget()), visit
	if p.indexed {
		p.source = records.NewIndex(p.reader.file, p.catalogs)
		p.journal.summary.ArchiveSize = p.reader.file.Size()
		return p.line.Wait(p.read())
	}
	stream, err := p.reader.stream(p.line.Context())
	if err != nil {
		return p.line.Wait(err)
	}
	scanner := records.NewScanner(stream)
	p.source = scanner
	err = p.line.Wait(p.read())
	p.journal.summary.ArchiveSize = scanner.Offset()
	return err
}

func (p *pass) read() error {
	for {
		record, err := p.source.Next(p.waiting != nil)
		if err == nil {
			err = p.take(record)
		}
		if damage, ok := errors.AsType[*records.DamageError](err); ok {
			err = p.report(damage)
		}
		if errors.Is(err, io.EOF) {
			return p.abandon()
		} else if err != nil {
			return err
		}
	}
}

func (p *pass) report(damage *records.DamageError) error {
	err := p.line.Submit(pipeline.Job{Finish: func() error {
		p.journal.damage(damageOf(damage))
		return nil
	}})
	if err != nil {
		return err
	}
	return p.abandon()
}

// abandon sends on the waiting unit, if there is one, without its block.
func (p *pass) abandon() error {
	u := p.waiting
	if u == nil {
		return nil
	}
	if p.waiting, u.lost = nil, errBlockLost; !p.decodes {
		return p.submit(u, pipeline.Job{})
	}
	return p.submitBlock(u, 0)
}

func (p *pass) take(record records.Record) error {
	expected := p.blockAt > 0 && record.Offset == p.blockAt
	switch isBlock := record.Kind == format.KindBlock; {
	case isBlock && expected && p.waiting != nil:
		return p.takeBlock(record)
	case isBlock && !expected:
		return record.Damage("a block has lost its catalog, so its files cannot be named")
	case !isBlock && expected:
		if err := p.report(&records.DamageError{Start: record.Offset, End: record.Offset, Reason: "a block is missing"}); err != nil {
			return err
		}
	}
	p.protected = p.protected || record.Kind == format.KindRecovery
	if record.Kind == format.KindCatalog {
		return p.takeCatalog(record)
	}
	return nil
}

func (p *pass) takeCatalog(record records.Record) error {
	if err := p.journal.checkMemory("decoding a catalog", record.Length); err != nil {
		return err
	}
	u, body := &unit{record: record}, make([]byte, record.Length)
	if err := p.source.Body(body); err != nil {
		return err
	}
	memory, err := u.parseCatalog(body)
	if err == nil {
		err = p.journal.checkMemory("decoding a catalog", memory)
	}
	if err != nil {
		return err
	}
	if u.catalog.Length > 0 {
		p.blockAt = record.End()
	}
	ctx := p.line.Context()
	if !p.decodes && !p.checksBlocks {
		return p.submit(u, pipeline.Job{Memory: memory, Run: func() error { return u.decodeCatalog(ctx) }})
	}
	// Whether the block is needed must be known before reading on.
	if err := p.line.Borrow(memory, func() error { return u.decodeCatalog(ctx) }); err != nil {
		return err
	}
	needsBlock := u.choose(p.wants)
	if err := p.admit(u); err != nil {
		return err
	}
	if needsBlock {
		p.waiting = u
		return nil
	}
	return p.submit(u, pipeline.Job{})
}

func (p *pass) takeBlock(record records.Record) error {
	u := p.waiting
	u.blockRecord = record
	if !p.decodes {
		if err := p.source.Body(nil); err != nil {
			return err
		}
		p.waiting = nil
		return p.submit(u, pipeline.Job{})
	}
	memory, err := p.readBlock(u)
	if err != nil {
		u.free()
		return err
	}
	p.waiting = nil
	return p.submitBlock(u, memory)
}

func (p *pass) readBlock(u *unit) (memory int64, err error) {
	const what = "decoding a block"
	size := u.blockRecord.Length
	if err := p.journal.checkMemory(what, size+int64(u.catalog.Length)); err != nil {
		return 0, err
	}
	if err := p.line.Reserve(size); err != nil {
		return 0, err
	}
	body := offheap.Make[byte](&u.bodyArena, int(size))
	if err := p.source.Body(body); err != nil {
		return 0, err
	}
	if memory, err = u.parseBlock(body); err != nil {
		return 0, err
	}
	return memory, p.journal.checkMemory(what, addSizes(size, memory))
}

func (p *pass) submitBlock(u *unit, memory int64) error {
	return p.submit(u, pipeline.Job{Memory: memory, Size: u.catalog.Length, Run: func() error {
		meter := p.journal.meter(u.rows, u.catalog.Length, 1)
		err := u.decodeBlock(p.line.Context(), meter.pass())
		if err == nil {
			meter.finish()
		}
		return err
	}})
}

func (p *pass) submit(u *unit, job pipeline.Job) error {
	job.Size = max(job.Size, rowMemory*u.catalog.Table.Length)
	job.Release = u.free
	job.Finish = func() error {
		if u.damage != nil {
			p.journal.damage(u.damage)
		}
		if u.rows == nil {
			return nil
		}
		return p.visit(u)
	}
	return p.line.Submit(job)
}
