package reading

import (
	"context"
	"errors"
	"io"

	"github.com/antidictionary/dcar/archive/internal/pipeline"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/offheap"
)

// A Traversal goes through an archive once. One goroutine reads records, several
// decode them, and one more is handed each block in the archive's order.
type Traversal struct {
	Archive  *Archive
	Reporter *report.Reporter
	Wants    func(path string, folder bool) bool
	// Decodes says to decode the blocks that hold wanted data.
	Decodes bool
	// checksBlocks says to count their files as lost if their stored bytes are wrong.
	checksBlocks bool
	// If indexed is set, only the catalogs at these offsets are read, and their blocks.
	indexed  bool
	catalogs []int64
	// MaxSize, unless it is 0, bounds Size, the bytes of the wanted files so far.
	MaxSize, Size int64
	// Protected says that a recovery record was seen.
	Protected bool

	line   *pipeline.Line
	source records.Source
	visit  func(*catalogedBlock) error
	// waiting is the block whose block is wanted and should come next.
	waiting *catalogedBlock
	// blockAt is where the last sound catalog's block is, if it has one.
	blockAt int64
}

// WantAll wants every path.
func WantAll(string, bool) bool { return true }

// useIndex makes the traversal go by the end record, if that is sound.
func (p *Traversal) useIndex() error {
	end, err := p.Archive.end()
	if end != nil {
		p.indexed, p.catalogs = true, end.Catalogs
	}
	return err
}

// Prepare learns from a file, before any block is decoded, how much there is to do
// and whether that is allowed. A traversal that wants everything reads every byte.
func (p *Traversal) Prepare(ctx context.Context, everything bool) error {
	if p.Archive.file == nil {
		return nil
	}
	end, err := p.Archive.end()
	if err != nil {
		return err
	}
	if end != nil && !everything {
		p.indexed, p.catalogs = true, end.Catalogs
	}
	switch {
	case p.MaxSize == 0 && !p.Reporter.ShowsProgress():
		return nil
	case p.MaxSize == 0 && everything:
		if end != nil {
			p.Reporter.Expect(end.Data)
		}
		return nil
	}
	return p.measure(ctx)
}

func (p *Traversal) measure(ctx context.Context) error {
	ahead := &Traversal{Archive: p.Archive, Reporter: p.Reporter.Silent(), MaxSize: p.MaxSize, Size: p.Size}
	if err := ahead.useIndex(); err != nil {
		return err
	}
	var total int64
	err := ahead.run(ctx, func(u *catalogedBlock) error {
		if u.choose(p.Wants) {
			total += int64(u.catalog.Length)
		}
		return ahead.admit(u)
	})
	if err == nil {
		p.Reporter.Expect(total)
	}
	return err
}

// admit counts the block's wanted files against MaxSize.
func (p *Traversal) admit(u *catalogedBlock) error {
	if p.Size = report.AddSizes(p.Size, u.wantedSize()); p.MaxSize > 0 && p.Size > p.MaxSize {
		return &format.LimitError{What: "unpacked size", Need: p.Size, Limit: p.MaxSize, Option: "MaxSize"}
	}
	return nil
}

// run calls visit for each block with a sound catalog, and reports damage between them.
func (p *Traversal) run(ctx context.Context, visit func(*catalogedBlock) error) error {
	p.line, p.visit = pipeline.Start(ctx, p.Reporter.Threads, p.Reporter.Budget()), visit
	defer p.line.Stop()
	if p.indexed {
		p.source = records.NewIndex(p.Archive.file, p.catalogs)
		p.Reporter.Summary.ArchiveSize = p.Archive.file.Size()
		return p.line.Wait(p.read())
	}
	Stream, err := p.Archive.stream(p.line.Context())
	if err != nil {
		return p.line.Wait(err)
	}
	scanner := records.NewScanner(Stream)
	p.source = scanner
	err = p.line.Wait(p.read())
	p.Reporter.Summary.ArchiveSize = scanner.Offset()
	return err
}

func (p *Traversal) read() error {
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

func (p *Traversal) report(damage *records.DamageError) error {
	err := p.line.Submit(pipeline.Job{Finish: func() error {
		p.Reporter.Damage(damage)
		return nil
	}})
	if err != nil {
		return err
	}
	return p.abandon()
}

// abandon sends on the waiting block, if there is one, without its block.
func (p *Traversal) abandon() error {
	u := p.waiting
	if u == nil {
		return nil
	}
	if p.waiting, u.lost = nil, errBlockLost; !p.Decodes {
		return p.submit(u, pipeline.Job{})
	}
	return p.submitBlock(u, 0)
}

func (p *Traversal) take(record records.Record) error {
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
	p.Protected = p.Protected || record.Kind == format.KindRecovery
	if record.Kind == format.KindCatalog {
		return p.takeCatalog(record)
	}
	return nil
}

func (p *Traversal) takeCatalog(record records.Record) error {
	if err := p.Reporter.CheckMemory("decoding a catalog", record.Length); err != nil {
		return err
	}
	u, body := &catalogedBlock{record: record}, make([]byte, record.Length)
	if err := p.source.Body(body); err != nil {
		return err
	}
	memory, err := u.parseCatalog(body)
	if err == nil {
		err = p.Reporter.CheckMemory("decoding a catalog", memory)
	}
	if err != nil {
		return err
	}
	if u.catalog.Length > 0 {
		p.blockAt = record.End()
	}
	ctx := p.line.Context()
	if !p.Decodes && !p.checksBlocks {
		return p.submit(u, pipeline.Job{Memory: memory, Run: func() error { return u.decodeCatalog(ctx) }})
	}
	// Whether the block is needed must be known before reading on.
	if err := p.line.Borrow(memory, func() error { return u.decodeCatalog(ctx) }); err != nil {
		return err
	}
	needsBlock := u.choose(p.Wants)
	if err := p.admit(u); err != nil {
		return err
	}
	if needsBlock {
		p.waiting = u
		return nil
	}
	return p.submit(u, pipeline.Job{})
}

func (p *Traversal) takeBlock(record records.Record) error {
	u := p.waiting
	u.blockRecord = record
	if !p.Decodes {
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

func (p *Traversal) readBlock(u *catalogedBlock) (memory int64, err error) {
	const what = "decoding a block"
	size := u.blockRecord.Length
	if err := p.Reporter.CheckMemory(what, size+int64(u.catalog.Length)); err != nil {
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
	return memory, p.Reporter.CheckMemory(what, report.AddSizes(size, memory))
}

func (p *Traversal) submitBlock(u *catalogedBlock, memory int64) error {
	return p.submit(u, pipeline.Job{Memory: memory, Size: u.catalog.Length, Run: func() error {
		meter := p.Reporter.Meter(u.rows, u.catalog.Length, 1)
		err := u.decodeBlock(p.line.Context(), meter.Pass())
		if err == nil {
			meter.Finish()
		}
		return err
	}})
}

func (p *Traversal) submit(u *catalogedBlock, job pipeline.Job) error {
	job.Size = max(job.Size, rowMemory*u.catalog.Table.Length)
	job.Release = u.free
	job.Finish = func() error {
		if u.damage != nil {
			p.Reporter.Damage(u.damage)
		}
		if u.rows == nil {
			return nil
		}
		return p.visit(u)
	}
	return p.line.Submit(job)
}
