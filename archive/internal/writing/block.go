package writing

import (
	"context"
	"fmt"
	"slices"

	"github.com/antidictionary/dcar/archive/internal/blockcodec"
	"github.com/antidictionary/dcar/archive/internal/pipeline"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/offheap"
	"github.com/antidictionary/dcar/internal/sparethreads"
)

// A pendingBlock is the entries and data of one catalog and its block.
type pendingBlock struct {
	rows      []format.Entry
	tableSize int // no less than that of the rows' table, or of their paths

	arena offheap.Arena
	data  []byte // nil until the first byte comes
	// limit is the length at which data is cut. It is at most cap(data), once that is set.
	limit int

	// sources holds the numbers of the earlier blocks that rows refer to, and sourceIndex their places in it.
	sources     []int
	sourceIndex map[int]int
	referenced  int64 // bytes

	catalog pendingCatalog
	sealed  []records.Sealed
}

// The most bytes that a row, without its names, references and frames, a reference and a frame add to a table.
const (
	rowSize       = 56
	frameSize     = 20
	referenceSize = 20
)

func (b *pendingBlock) addRow(row format.Entry) {
	b.rows = append(b.rows, row)
	b.tableSize += rowSize + len(row.Path) + len(row.Target)
}

// sourceOf returns the [format.Reference.Source] for the block with that number.
func (b *pendingBlock) sourceOf(number int) int {
	i, listed := b.sourceIndex[number]
	if !listed {
		i = len(b.sources)
		if i == 0 {
			b.sourceIndex = map[int]int{}
		}
		b.sources, b.sourceIndex[number] = append(b.sources, number), i
	}
	return format.FirstListedSource + i
}

func (w *Writer) tableIsFull() bool {
	return len(w.open.rows) >= format.MaxEntries || len(w.open.sources) >= format.MaxSources || w.open.tableSize >= w.tableLimit
}

// allocate gives the open block its buffer, or a larger one if the run has grown.
func (w *Writer) allocate() {
	b := w.open
	target, capacity := w.cutter.next()
	if b.data != nil {
		capacity = min(2*capacity, w.cutter.most) // it may well go on growing
	}
	if w.err == nil {
		w.err = w.CheckMemory("encoding a block", int64(capacity))
	}
	if w.err == nil {
		w.err = w.line.Reserve(int64(capacity - cap(b.data)))
	}
	if w.err == nil {
		old := b.arena
		defer old.Free()
		b.arena = offheap.Arena{}
		b.data, b.limit = append(offheap.Make[byte](&b.arena, capacity)[:0:capacity], b.data...), min(max(b.limit, target), capacity)
	}
}

// flush sends the open block to be coded and written, and opens another.
func (w *Writer) flush() {
	b, c := w.open, w.encoder
	w.open = &pendingBlock{}
	if w.err != nil || len(b.rows) == 0 {
		b.arena.Free()
		return
	}
	w.cutter.cut(len(b.data))
	b.catalog = newCatalog(b.rows, b.sources, len(b.data))
	memory := w.sealMemory(c, &b.catalog)
	if w.err = w.CheckMemory("encoding a block", int64(len(b.data))+memory+w.recoveryMemory); w.err != nil {
		b.arena.Free()
		return
	}
	w.notePassedOver(c, len(b.data))
	w.declareWindow()
	if len(b.data) > 0 {
		if w.history != nil {
			w.history.closeBlock(w.blockCount, b.data)
		}
		w.blockCount++
	}
	ctx := w.line.Context()
	if w.closed && w.flushedBytes < int64(len(b.data)/4) {
		ctx = sparethreads.Alone(ctx)
	}
	w.flushedBytes += int64(len(b.data))
	w.submit(b, pipeline.Job{Memory: memory, Size: len(b.data), Run: func() error { return w.seal(ctx, b, c) }})
}

// submit starts a job that leaves records in b, and has them written in their turn.
func (w *Writer) submit(b *pendingBlock, job pipeline.Job) {
	job.Finish, job.Release = func() error { return w.out.Write(b.sealed...) }, b.arena.Free
	if w.stage != nil {
		job.Finish = func() error { return w.stage.add(b) }
	}
	w.Fail(w.line.Submit(job))
}

// notePassedOver names, once each, the codecs that c does not try on n bytes.
func (w *Writer) notePassedOver(c *blockEncoder, n int) {
	for i, encoder := range c.candidates {
		if n > 0 && encoder.mode != format.ModeStored && !c.tries(i, n) && !slices.Contains(c.passedOver, encoder.mode) {
			c.passedOver = append(c.passedOver, encoder.mode)
			w.reporter.Warn(report.Notice, "", fmt.Errorf("%s does not try %s on blocks for which it needs more than the memory limit", c.name, blockcodec.Name(encoder.mode)))
		}
	}
}

// sealMemory returns the most bytes that seal allocates.
func (w *Writer) sealMemory(c *blockEncoder, catalog *pendingCatalog) int64 {
	memory := w.tableEncoder(catalog).memory(len(catalog.table))
	if catalog.Length > 0 {
		// The coded block waits while the table is coded.
		memory = max(memory+int64(catalog.Length), c.memory(catalog.Length))
	}
	return memory
}

// seal codes a block into its records.
func (w *Writer) seal(ctx context.Context, b *pendingBlock, c *blockEncoder) (err error) {
	b.sealed = make([]records.Sealed, 1, 2)
	if len(b.data) > 0 {
		meter := w.reporter.Meter(b.rows, len(b.data), c.passes())
		block, err := c.encode(ctx, b.data, meter.Pass)
		if err != nil {
			return b.blame(err)
		}
		meter.Finish()
		b.catalog.Mode = block.Mode
		if block.Mode != format.ModeStored {
			b.arena.Free()
		}
		b.sealed = append(b.sealed, records.Seal(format.KindBlock, block.AppendHead(nil), block.Payload))
	}
	b.sealed[0], err = w.sealCatalog(ctx, &b.catalog)
	return err
}
