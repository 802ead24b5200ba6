package reading

import (
	"context"
	"errors"
	"io"

	"github.com/antidictionary/dcar/archive/internal/pipeline"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/xattrs"
	"github.com/antidictionary/dcar/format"
)

// A Traversal goes through an archive once. One goroutine reads records, several
// decode them, and one more is handed each block in the archive's order.
type Traversal struct {
	Archive  *Archive
	Reporter *report.Reporter
	Wants    func(path string, folder bool) bool
	// Decodes says to decode the blocks that hold wanted data.
	Decodes bool
	// TellsSizes says to learn first, if it can, the size and checksum of each file that spans blocks.
	TellsSizes bool
	// checksBlocks says to count their files as lost if their stored bytes are wrong.
	checksBlocks bool
	// If indexed is set, only the catalogs at these offsets are read, and their blocks.
	indexed  bool
	catalogs []int64
	// MaxSize, unless it is 0, bounds Size, the bytes of the wanted files so far.
	MaxSize, Size int64
	// Protected says that a recovery record was seen.
	Protected bool
	// Xattrs, unless it is nil, is given the archive's extended attributes before any entry is handed on.
	Xattrs *xattrs.Set

	line   *pipeline.Line
	source records.Source
	visit  func(*catalogedBlock) error
	// onOptional, unless it is nil, is told of each optional record, and may read its body.
	onOptional func(records.Record) error
	// waiting is the catalog whose block is wanted and should come next.
	waiting *catalogedBlock
	// blockAt is where the last sound catalog's block is, if it has one.
	blockAt int64
	// pastFront says that a catalog has come.
	pastFront bool
	xattrs    xattrLoader
	survey    survey
	keeper    keeper
	// aside holds blocks by sequence number. It is nil unless the keeper keeps everything.
	aside map[int64]asideBlock

	// These belong to the goroutine that is handed the blocks. earlier holds those
	// so far by sequence number.
	earlier map[int64]*Block
	damaged bool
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

// admit counts the block's wanted files against MaxSize.
func (p *Traversal) admit(u *catalogedBlock) error {
	if p.Size = report.AddSizes(p.Size, u.wantedSize()); p.MaxSize > 0 && p.Size > p.MaxSize {
		return &format.LimitError{What: "unpacked size", Need: p.Size, Limit: p.MaxSize, Option: "MaxSize"}
	}
	return nil
}

// run calls visit for each block with a sound catalog, and reports damage between them.
func (p *Traversal) run(ctx context.Context, visit func(*catalogedBlock) error) error {
	budget := p.Reporter.Budget()
	if p.earlier = map[int64]*Block{}; p.Decodes {
		budget = p.keeper.open(p.Reporter.Limits)
		defer p.keeper.close()
		if p.keeper.needed == nil {
			p.aside = map[int64]asideBlock{}
		}
	}
	p.line, p.visit = pipeline.Start(ctx, p.Reporter.Threads, budget), visit
	defer p.line.Stop()
	if p.indexed && p.Xattrs != nil && len(p.catalogs) > 0 {
		if err := p.Archive.loadXattrs(ctx, p.Reporter, p.catalogs[0], p.Xattrs); err != nil {
			return p.line.Wait(err)
		}
		p.pastFront = true
	}
	if p.indexed {
		p.source = records.NewIndex(p.Archive.file, p.catalogs)
		p.Reporter.Summary.ArchiveSize = p.Archive.file.Size()
		return p.line.Wait(p.read())
	}
	stream, err := p.Archive.stream(p.line.Context())
	if err != nil {
		return p.line.Wait(err)
	}
	scanner := records.NewScanner(stream)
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
		if err == io.EOF { //nolint:errorlint // a wrapped EOF is a failure
			return p.abandon()
		} else if err != nil {
			return err
		}
	}
}

func (p *Traversal) report(damage *records.DamageError) error {
	if p.Xattrs != nil && !p.pastFront {
		p.Xattrs.Partial = true
	}
	err := p.line.Submit(pipeline.Job{Finish: func() error {
		p.Reporter.Damage(damage)
		p.damaged = true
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
	if p.waiting, u.block.failure = nil, errBlockLost; !p.Decodes || u.setAside {
		return p.submit(u, pipeline.Job{})
	}
	return p.submit(u, u.block.decodeJob(p.line, p.Reporter, u.rows, 0))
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
	switch {
	case records.IsCatalog(record.Kind):
		p.pastFront = true
		return p.takeCatalog(record)
	case record.Kind == format.KindXattrs && p.Xattrs != nil:
		return p.takeXattrs(record)
	case record.Kind.Optional() && p.onOptional != nil:
		return p.onOptional(record)
	}
	return nil
}

func (p *Traversal) takeCatalog(record records.Record) error {
	if err := p.Reporter.CheckMemory("decoding a catalog", record.Length); err != nil {
		return err
	}
	u, body := &catalogedBlock{record: record, table: p.survey.tables[record.Offset]}, make([]byte, record.Length)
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
	return p.decide(u)
}

// decide has the catalog wait for its block, if that is of any use.
func (p *Traversal) decide(u *catalogedBlock) error {
	needsBlock := u.choose(p.Wants) || p.keeper.needs(u.block.Block)
	if err := p.admit(u); err != nil {
		return err
	}
	if err := p.recallAside(u); err != nil {
		return err
	}
	u.setAside = !needsBlock && p.aside != nil
	if u.rows != nil && u.catalog.Length > 0 && (needsBlock || u.setAside || p.checksBlocks) {
		p.waiting = u
		return nil
	}
	return p.submit(u, pipeline.Job{})
}

func (p *Traversal) takeBlock(record records.Record) (err error) {
	var job pipeline.Job
	u := p.waiting
	switch u.block.record = record; {
	case !p.Decodes:
		err = p.source.Body(nil)
	case u.setAside:
		err = p.putAside(u)
	default:
		var memory int64
		memory, err = u.block.read(p.Reporter.Limits, p.line.Reserve, p.source.Body)
		job = u.block.decodeJob(p.line, p.Reporter, u.rows, memory)
	}
	if err != nil {
		return err
	}
	p.waiting = nil
	return p.submit(u, job)
}

func (p *Traversal) submit(u *catalogedBlock, job pipeline.Job) error {
	job.Size = max(job.Size, rowMemory*u.catalog.Table.Length)
	job.Finish = func() error { return p.handOn(u) }
	return p.line.Submit(job)
}

func (p *Traversal) handOn(u *catalogedBlock) error {
	if u.rows != nil {
		u.link(p.earlier, p.damaged)
	}
	if u.damage != nil {
		p.Reporter.Damage(u.damage)
		p.damaged = true
	}
	if u.block.conclude(p.Reporter); u.rows == nil {
		return nil
	}
	if u.catalog.Length > 0 {
		p.earlier[u.block.Sequence] = u.block.Block
	}
	err := p.visit(u)
	p.keeper.keep(u.block.Block, u.block.data)
	return err
}
