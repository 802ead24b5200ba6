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
)

// A pendingBlock is the entries and data of one catalog and its block.
type pendingBlock struct {
	rows      []format.Entry
	tableSize int // no less than that of the rows' table, or of their paths

	arena offheap.Arena
	data  []byte // nil until the first byte comes
	// limit is the length at which data is cut. It is at most cap(data), once that is set.
	limit int
	probe [1]byte

	sealed []records.Sealed
}

// The most bytes that a row, without its names and holes, and a hole add to a table.
const (
	rowSize  = 56
	holeSize = 16
)

func (b *pendingBlock) addRow(row format.Entry) {
	b.rows = append(b.rows, row)
	b.tableSize += rowSize + len(row.Path) + len(row.Target)
}

func (w *Writer) tableIsFull() bool {
	return len(w.open.rows) >= format.MaxEntries || w.open.tableSize >= w.tableLimit
}

// allocate gives the open block its buffer.
func (w *Writer) allocate() {
	target, capacity := w.cutter.next()
	if w.err == nil {
		w.err = w.CheckMemory("encoding a block", int64(capacity))
	}
	if w.err == nil {
		w.err = w.line.Reserve(int64(capacity))
	}
	if b := w.open; w.err == nil {
		b.data, b.limit = offheap.Make[byte](&b.arena, capacity)[:0:capacity], min(max(b.limit, target), capacity)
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
	table, sums := format.AppendTable(nil, b.rows)
	memory := w.tableEncoder(table).memory(len(table))
	if len(b.data) > 0 {
		// The coded block waits while the table is coded.
		memory = max(memory+int64(len(b.data)), c.memory(len(b.data)))
	}
	if w.err = w.CheckMemory("encoding a block", int64(len(b.data))+memory+w.recoveryMemory); w.err != nil {
		b.arena.Free()
		return
	}
	w.notePassedOver(c, len(b.data))
	w.err = w.line.Submit(pipeline.Job{
		Memory:  memory,
		Size:    len(b.data),
		Run:     func() error { return w.seal(w.line.Context(), b, c, table, sums) },
		Finish:  func() error { return w.out.Write(b.sealed...) },
		Release: b.arena.Free,
	})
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

// tableEncoder spares a table of a row or two, which would not shrink, the making of a model.
func (w *Writer) tableEncoder(table []byte) *blockEncoder {
	if len(table) < 128 {
		return &blockEncoder{}
	}
	return w.catalog
}

// seal codes a block into its records.
func (w *Writer) seal(ctx context.Context, b *pendingBlock, c *blockEncoder, table []byte, sums []uint64) (err error) {
	catalog := format.Catalog{Length: len(b.data), Sums: sums}
	b.sealed = make([]records.Sealed, 1, 2)
	if len(b.data) > 0 {
		meter := w.reporter.Meter(b.rows, len(b.data), c.passes())
		block, err := c.encode(ctx, b.data, meter.Pass)
		if err != nil {
			return b.blame(err)
		}
		meter.Finish()
		if catalog.Mode = block.Mode; block.Mode != format.ModeStored {
			b.arena.Free()
		}
		b.sealed = append(b.sealed, records.Seal(format.KindBlock, block.AppendHead(nil), block.Payload))
	}
	if catalog.Table, err = w.tableEncoder(table).encode(ctx, table, noProgress); err != nil {
		return err
	}
	b.sealed[0] = records.Seal(format.KindCatalog, catalog.Append(nil))
	b.sealed[0].BlockLength = catalog.Length
	return nil
}
