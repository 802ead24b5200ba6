package reading

import (
	"context"

	"github.com/antidictionary/dcar/archive/internal/pipeline"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/xattrs"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/spill"
)

// A Request says what a traversal is to hand on. The zero value asks for every entry without its content.
type Request struct {
	// Wants, unless it is nil, picks the entries.
	Wants func(path string, folder bool) bool
	// Decodes asks for their content.
	Decodes bool
	// Thorough has every stored byte read and checked, and every block decoded if any is.
	Thorough bool
	// Rereads keeps all of a pipe, whatever its window, for [Archive.Again].
	Rereads bool
	// MaxSize, unless it is 0, bounds the bytes of the wanted files together with Spent.
	MaxSize, Spent int64
	// Front, unless it is nil, is filled in before any entry is handed on.
	Front *Front

	// Unless they are nil, onCatalog sees each sound catalog before its entries are handed
	// on, and onOptional each optional record, whose body it may read.
	onCatalog  func(*Catalog, []part)
	onOptional func(record records.Record, readBody func([]byte) error) error
}

// A Front is what the records before the first catalog say.
type Front struct {
	Xattrs xattrs.Set
	// Packing is nil if the archive does not say how it was packed.
	Packing *format.Packing
	// skipsXattrs leaves them unread.
	skipsXattrs bool
}

// Findings are what a traversal has learned beside the entries.
type Findings struct {
	// Protected says that a recovery record was seen.
	Protected bool
	// Size is the bytes of the wanted files, with the request's Spent.
	Size int64
}

// A traversal goes through an archive once. One goroutine reads records, several
// decode them, and one more hands on the entries in the archive's order.
type traversal struct {
	Request
	Findings
	archive  *Archive
	reporter *report.Reporter
	// end, unless it is nil, lists the only catalogs to be read.
	end  *format.End
	plan *plan

	line      *pipeline.Line
	joiner    joiner
	assembler assembler
	// costliest is the most memory that decoding a block has taken, and costliestFrame that rebuilding a frame will.
	costliest, costliestFrame int64
	// inflated counts the stored bytes of the wanted frames.
	inflated int64
}

// Traverse feeds sink the entries that req asks for, and reports damage as it goes.
func (a *Archive) Traverse(ctx context.Context, reporter *report.Reporter, req Request, sink Sink) (Findings, error) {
	end, err := a.end()
	if err != nil {
		return Findings{}, err
	}
	p := newPlan()
	if a.file != nil && (req.Decodes || req.MaxSize > 0) {
		if p, err = a.planFor(ctx, reporter, req, end); err != nil {
			return Findings{}, err
		}
	}
	if req.Thorough {
		end = nil
	}
	t := a.newTraversal(reporter, req, end, p)
	err = t.run(ctx, sink, t.readRecords)
	return t.Findings, err
}

func (a *Archive) newTraversal(reporter *report.Reporter, req Request, end *format.End, p *plan) *traversal {
	t := &traversal{Request: req, Findings: Findings{Size: req.Spent}, archive: a, reporter: reporter, end: end, plan: p}
	t.joiner = joiner{wants: req.Wants, earlier: map[int64]*Block{}, names: map[uint16]string{}}
	if req.Wants == nil {
		t.joiner.wants = func(string, bool) bool { return true }
	}
	return t
}

// run starts the line and the cache, and has produce submit the jobs.
func (t *traversal) run(ctx context.Context, sink Sink, produce func() error) error {
	limits, cache := t.reporter.Limits, &Cache{reporter: t.reporter, foreseen: t.plan.complete}
	var keptMemory int64
	switch {
	case !t.Decodes:
	case t.plan.complete:
		needed, sources := t.plan.neededBytes()
		keptMemory, cache.room = min(needed, limits.Memory/16), min(sources, limits.Memory/16)
	default:
		defer t.archive.pipe.keep(limits)()
		keptMemory, cache.room = limits.Memory/32, limits.Memory/32
		limits.Memory -= pipeMemory(limits)
	}
	if t.Decodes {
		cache.file = t.archive.blocks()
	}
	cache.kept = spill.NewCache(keptMemory)
	defer cache.Close()
	t.line = pipeline.Start(ctx, limits.Threads, max(1, limits.Budget()-keptMemory-cache.room))
	cache.ctx, cache.threads, cache.reserve = t.line.Context(), t.line.Threads(), t.line.BorrowToFinish

	t.assembler = assembler{reporter: t.reporter, cache: cache, sink: sink, decodes: t.Decodes}
	defer func() {
		t.line.Stop()
		_ = t.assembler.drop(errStopped) // a file is still open only after a panic
	}()
	err := t.line.Wait(produce())
	if err != nil {
		_ = t.assembler.drop(err) // the first error is the one to report
		return err
	}
	return t.assembler.take(ctx, t.joiner.end())
}

// join returns the wanted parts of a catalog, and counts them against MaxSize.
func (t *traversal) join(c *Catalog, window int64) ([]part, error) {
	parts := t.joiner.join(c, window)
	t.plan.foretell(parts)
	for i := range parts {
		for _, x := range parts[i].extents {
			t.Size = report.AddSizes(t.Size, x.length)
		}
	}
	if t.MaxSize > 0 && t.Size > t.MaxSize {
		return nil, &format.LimitError{What: "unpacked size", Need: t.Size, Limit: t.MaxSize, Option: "MaxSize"}
	}
	for x := range frameExtents(parts) {
		t.inflated += int64(x.block.frame.length)
	}
	// Deflate itself expands about a thousandfold at most, so only frames that are made to waste time are refused.
	if need := (t.inflated - 2*format.MaxFrame) >> 10; t.MaxSize > 0 && need > t.MaxSize {
		return nil, &format.LimitError{What: "a thousandth of the content of deflate streams", Need: need, Limit: t.MaxSize, Option: "MaxSize"}
	}
	return parts, nil
}

// announceFrame is called before any other goroutine knows of the frame.
func (t *traversal) announceFrame(x extent) {
	x.block.announce(x, true)
	t.costliestFrame = max(t.costliestFrame, x.block.rebuildMemory())
}

// submit has a block decoded, unless d is nil, and then calls finish with it at hand.
func (t *traversal) submit(d *decoding, rows []format.Entry, size int, finish func() error) error {
	cache := t.assembler.cache
	if d == nil {
		return t.line.Submit(pipeline.Job{Size: size, Memory: max(t.costliest, t.costliestFrame), Finish: finish})
	}
	// What finish needs of other blocks may have to be decoded in this job's memory.
	t.costliest = max(t.costliest, d.memory)
	var lost *lossError
	return t.line.Submit(pipeline.Job{
		Size: max(size, d.block.Length), Memory: max(d.memory, t.costliestFrame), Release: d.free,
		Run: func() (err error) {
			lost, err = splitLoss(cache.decodeMetered(d, rows))
			return err
		},
		Finish: func() error {
			if lost != nil {
				t.noteLoss(d.block, lost)
				return finish()
			}
			cache.put(d, false)
			defer cache.release(d.block)
			return finish()
		},
	})
}

// noteLoss is called in a Finish step, so that damage is reported in the archive's order.
func (t *traversal) noteLoss(b *Block, lost *lossError) {
	t.assembler.cache.noteLoss(b, lost)
	t.assembler.cache.ReportDamage(b)
}
