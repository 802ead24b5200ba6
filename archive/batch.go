package archive

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/antidictionary/dcar/archive/internal/pipeline"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/offheap"
	"github.com/antidictionary/dcar/internal/violation"
)

// A batch is the entries and data of one catalog and its block.
type batch struct {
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

func (b *batch) addRow(row format.Entry) {
	b.rows = append(b.rows, row)
	b.tableSize += rowSize + len(row.Path) + len(row.Target)
}

func (w *Writer) tableIsFull() bool {
	return len(w.batch.rows) >= format.MaxEntries || w.batch.tableSize >= w.tableLimit
}

// A cutter chooses where blocks end, so that a run of data of known size is cut
// into blocks of about equal length.
type cutter struct {
	most int // bytes in a block
	// remaining is the bytes expected, from the start of the open block, and blocks
	// is how many blocks they are to make.
	remaining, blocks int64
}

// next returns the length to aim for in the open block, and the most it may need.
func (c *cutter) next() (target, capacity int) {
	if c.remaining <= 0 {
		return c.most, c.most
	}
	blocks := max(c.blocks, ceilDiv(c.remaining, int64(c.most)))
	return int(ceilDiv(c.remaining, blocks)), int(min(c.remaining, int64(c.most)))
}

func (c *cutter) cut(length int) {
	c.remaining -= int64(length)
	c.blocks--
}

func ceilDiv(a, b int64) int64 {
	return (a + b - 1) / b
}

// use makes c the coder of the files that follow.
func (w *Writer) use(c *coder) {
	if c != w.coder {
		w.endData()
		w.coder, w.cutter = c, cutter{most: c.blockSize}
	}
}

// plan starts a new block, for a run of files that have size bytes of data.
func (w *Writer) plan(size int64) {
	w.endData()
	blocks := ceilDiv(size, int64(w.cutter.most))
	if blocks > 1 && w.BlockSize == 0 {
		// Most machines have an even number of cores, and none should idle at the end.
		blocks += blocks % 2
	}
	w.cutter.remaining, w.cutter.blocks = size, blocks
}

// endData ends the open block, unless its entries have no data and can go with the next.
func (w *Writer) endData() {
	if w.batch.data != nil {
		w.flush()
	}
	w.batch.limit = 0
}

// makeRoom reports whether a file with size bytes of data should start in the
// open block. So that small files do not span blocks, it may move the block's end.
func (w *Writer) makeRoom(size int64) bool {
	b := w.batch
	target, capacity := w.cutter.next()
	if b.data != nil {
		target, capacity = b.limit, cap(b.data)
	}
	small := int64(w.cutter.most)
	if w.BlockSize == 0 {
		small /= 8
	}
	used := int64(len(b.data))
	switch {
	case size == 0 || size > 0 && used+size <= int64(target):
		return true
	case size < 0 || size > small:
		return used < int64(target)
	case used+size <= int64(capacity) && (used == 0 || used+size/2 <= int64(target)):
		b.limit = int(used + size)
		return true
	case used == 0:
		return true
	}
	w.flush()
	return w.makeRoom(size)
}

// allocate gives the open block its buffer.
func (w *Writer) allocate() {
	target, capacity := w.cutter.next()
	if w.err == nil {
		w.err = w.checkMemory("encoding a block", int64(capacity))
	}
	if w.err == nil {
		w.err = w.line.Reserve(int64(capacity))
	}
	if b := w.batch; w.err == nil {
		b.data, b.limit = offheap.Make[byte](&b.arena, capacity)[:0:capacity], min(max(b.limit, target), capacity)
	}
}

// flush sends the open batch to be coded and written, and opens another.
func (w *Writer) flush() {
	b, c := w.batch, w.coder
	w.batch = &batch{}
	if w.err != nil || len(b.rows) == 0 {
		b.arena.Free()
		return
	}
	w.cutter.cut(len(b.data))
	table, sums := format.AppendTable(nil, b.rows)
	memory := w.tableCoder(table).memory(len(table))
	if len(b.data) > 0 {
		// The coded block waits while the table is coded.
		memory = max(memory+int64(len(b.data)), c.memory(len(b.data)))
	}
	if w.err = w.checkMemory("encoding a block", int64(len(b.data))+memory+w.recoveryMemory); w.err != nil {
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
func (w *Writer) notePassedOver(c *coder, n int) {
	for i, encoder := range c.encoders {
		if n > 0 && encoder.mode != format.ModeStored && !c.tries(i, n) && !slices.Contains(c.passedOver, encoder.mode) {
			c.passedOver = append(c.passedOver, encoder.mode)
			w.journal.warn(WarnNotice, "", fmt.Errorf("%s does not try %s on blocks for which it needs more than the memory limit", c.name, codecName(encoder.mode)))
		}
	}
}

// tableCoder spares a table of a row or two, which would not shrink, the making of a model.
func (w *Writer) tableCoder(table []byte) *coder {
	if len(table) < 128 {
		return &coder{}
	}
	return w.catalog
}

// seal codes a batch into its records.
func (w *Writer) seal(ctx context.Context, b *batch, c *coder, table []byte, sums []uint64) (err error) {
	catalog := format.Catalog{Length: len(b.data), Sums: sums}
	b.sealed = make([]records.Sealed, 1, 2)
	if len(b.data) > 0 {
		meter := w.journal.meter(b.rows, len(b.data), c.passes())
		block, err := c.encode(ctx, b.data, meter.pass)
		if err != nil {
			return b.blame(err)
		}
		meter.finish()
		if catalog.Mode = block.Mode; block.Mode != format.ModeStored {
			b.arena.Free()
		}
		b.sealed = append(b.sealed, records.Seal(format.KindBlock, block.AppendHead(nil), block.Payload))
	}
	if catalog.Table, err = w.tableCoder(table).encode(ctx, table, noProgress); err != nil {
		return err
	}
	b.sealed[0] = records.Seal(format.KindCatalog, catalog.Append(nil))
	b.sealed[0].BlockLength = catalog.Length
	return nil
}

// blame says which files a codec's error is about.
func (b *batch) blame(err error) error {
	if found, ok := errors.AsType[*violation.Error](err); ok {
		return b.locate(found)
	}
	var files []*format.Entry
	for i := range b.rows {
		if b.rows[i].Length > 0 {
			files = append(files, &b.rows[i])
		}
	}
	switch first := files[0]; {
	case len(files) > 1:
		return fmt.Errorf("the block of the files from %s to %s: %w", Escape(first.Path), Escape(files[len(files)-1].Path), err)
	case first.Start > 0:
		return fmt.Errorf("%s, the block from byte %d: %w", Escape(first.Path), first.Start, err)
	default:
		return about(first.Path, err)
	}
}

// locate names the file in which a forbidden word starts, and its offset there.
func (b *batch) locate(found *violation.Error) error {
	first, last := found.Bytes()
	for i := range b.rows {
		row := &b.rows[i]
		length := int64(row.Length)
		if first >= length {
			first, last = first-length, last-length
			continue
		}
		offset := row.Start + first
		for _, hole := range row.Holes {
			if int64(hole.At) <= first {
				offset += hole.Length
			}
		}
		if last >= length {
			return about(row.Path, fmt.Errorf("%w, and runs on into the next file of the solid block", found.InFile(offset)))
		}
		return about(row.Path, found.InFile(offset))
	}
	return found
}
