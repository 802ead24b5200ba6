package recovery

import (
	"context"
	"io"
	"math"

	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/format"
)

// MinGroup is the fewest bytes in a group, unless the whole archive has fewer. A
// group's parity mends a burst in proportion to its size.
const MinGroup = 16 << 20

// Memory returns the most bytes that a Writer holds for blocks of the given size.
func Memory(percent float64, blockSize int) int64 {
	if percent == 0 {
		return 0
	}
	group := 2*MinGroup + int64(blockSize)
	return MinGroup + group + group*(int64(percent)+1)/100
}

// A Writer writes records, and recovery records among them.
//
// So that the last group is never short, a group is closed only once enough has
// come to fill the next. Until then what comes is held back.
type Writer struct {
	ctx      context.Context
	out      *records.Writer
	percent  float64
	minGroup int64
	// memory is what closing a group may take.
	memory int64
	// written, unless it is nil, reads back what has gone out.
	written io.ReaderAt

	// data holds the open group, which is the archive's bytes from start to end, unless that can be read back.
	data       store
	start, end int64
	closing    bool // the bytes going out are the group's own recovery records

	held     []records.Sealed
	heldData store
	heldSize int64
}

// NewWriter starts an archive on w. With a percent of 0 it adds nothing.
func NewWriter(ctx context.Context, w io.Writer, percent float64, minGroup int64) *Writer {
	writer := &Writer{ctx: ctx, percent: percent, minGroup: minGroup, memory: math.MaxInt64}
	writer.out = records.NewWriter(w, writer.keep)
	return writer
}

// Span makes one group of the whole archive, so that its parity mends one burst as long
// as itself, such as a lost part. Close then reads the archive back from written, within
// that much memory. Span must come before the first Write.
func (w *Writer) Span(written io.ReaderAt, memory int64) {
	w.written, w.memory, w.minGroup = written, memory, format.MaxGroup/2
}

// Offset returns the number of bytes written so far.
func (w *Writer) Offset() int64 {
	return w.out.Offset()
}

func (w *Writer) keep(p []byte) {
	if w.percent == 0 || w.closing {
		return
	}
	if w.written == nil {
		w.data.writeAt(p, w.end-w.start)
	}
	w.end += int64(len(p))
}

// Write writes records that must stay together. It keeps none of their memory.
func (w *Writer) Write(sealed ...records.Sealed) error {
	var size int64
	for _, record := range sealed {
		size += record.Header.Length
	}
	if w.end-w.start >= w.minGroup {
		if w.heldSize+size < min(w.minGroup, MinGroup) {
			w.hold(sealed)
			return nil
		}
		if err := w.closeGroup(false); err != nil {
			return err
		}
		if err := w.writeHeld(); err != nil {
			return err
		}
	}
	if err := w.out.Write(sealed...); err != nil || size < format.Sector {
		return err
	}
	return w.out.Flush()
}

func (w *Writer) hold(sealed []records.Sealed) {
	for _, record := range sealed {
		start := w.heldSize
		for _, part := range record.Parts {
			w.heldData.writeAt(part, w.heldSize)
			w.heldSize += int64(len(part))
		}
		record.Parts = w.heldData.slices(start, w.heldSize)
		w.held = append(w.held, record)
	}
}

func (w *Writer) writeHeld() error {
	err := w.out.Write(w.held...)
	w.held, w.heldSize = nil, 0
	w.heldData.free()
	return err
}

func (w *Writer) closeGroup(final bool) error {
	g := layOut(w.start, w.end-w.start, w.percent)
	g.Final, w.closing = final, true
	read := shardsIn(g, &w.data, -w.start)
	if w.written != nil {
		if err := w.out.Flush(); err != nil {
			return err
		}
		read = shardsIn(g, w.written, 0)
	}
	err := encode(w.ctx, g, read, w.memory, w.out.Sequence(), func(record records.Sealed) error { return w.out.Write(record) })
	w.data.free()
	w.start, w.end, w.closing = w.Offset(), w.Offset(), final
	return err
}

// Close writes what is held back, the last recovery records and the end record.
func (w *Writer) Close() error {
	if w.percent > 0 {
		if err := w.writeHeld(); err != nil {
			return err
		}
		if err := w.notePercent(); err != nil {
			return err
		}
		if err := w.closeGroup(true); err != nil {
			return err
		}
	}
	return w.out.Close()
}

// Free releases the Writer's memory, whether or not it was closed.
func (w *Writer) Free() {
	w.data.free()
	w.heldData.free()
}
