package writing

import (
	"fmt"
	"sort"

	"github.com/antidictionary/dcar/archive/internal/repeats"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/spill"
)

// A history is the [repeats.Store] of a Writer. It holds the very bytes that went
// into the blocks, since a source file may have changed since it was read.
type history struct {
	writer *Writer
	finder *repeats.Finder
	// blocks are those that are closed, and openAt is where the open one starts.
	blocks []pastBlock
	openAt int64
	// bytes holds them at their addresses, or their start if it has failed.
	bytes   *spill.Buffer
	failed  bool
	fetched []byte
}

// A pastBlock is a block that references can name.
type pastBlock struct {
	address int64
	// number counts the block records before it.
	number int
}

// indexMemory decides which repeats are found, so it gives way to the system's limit only if it must.
func (p *Policy) indexMemory() int64 {
	return min(p.AsAsked().Memory/16, p.Memory/8)
}

func (p *Policy) historyMemory() int64 {
	return min(p.Memory/32, 64<<20)
}

func newHistory(w *Writer) *history {
	h := &history{writer: w, bytes: spill.New(w.historyMemory(), ""), fetched: make([]byte, repeats.MaxFetch)}
	h.finder = repeats.New(h, w.indexMemory())
	return h
}

func (h *history) free() {
	h.finder.Free()
	h.bytes.Close()
}

// add takes the data of a closed block. Without room for it, the archive is only larger.
func (h *history) add(number int, data []byte) {
	h.blocks, h.openAt = append(h.blocks, pastBlock{h.openAt, number}), h.openAt+int64(len(data))
	if _, err := h.bytes.Append(data); err != nil && !h.failed {
		h.failed = true
		h.writer.reporter.Warn(report.Notice, "", fmt.Errorf("from here on, fewer repeats are found: %w", err))
	}
}

// Recall lets what is written next refer to a block that was carried over, whose
// catalog has these rows. number counts the block records before it.
func (w *Writer) Recall(number int, rows []format.Entry, data []byte) {
	h := w.history
	h.finder.Learn(data, h.openAt)
	at := 0
	for i := range rows {
		row := &rows[i]
		if at += row.Unclaimed; row.Length > 0 && !row.Continued {
			h.finder.LearnFile(data[at:at+row.Length], h.openAt+int64(at))
		}
		at += row.Length
	}
	h.add(number, data)
}

func (h *history) Bounds() (open, next int64) {
	return h.openAt, h.openAt + int64(len(h.writer.open.data))
}

func (h *history) After(address int64, n int) []byte {
	open, next := h.Bounds()
	switch {
	case address >= next:
		return nil
	case address >= open:
		return h.writer.open.data[address-open : min(next, address+int64(n))-open]
	}
	n, _ = h.bytes.ReadAt(h.fetched[:n], address) // what cannot be read is not referred to
	return h.fetched[:n]
}

func (h *history) Before(address int64, n int) []byte {
	start := max(0, address-int64(n))
	if address > h.openAt {
		start = max(start, h.openAt)
	}
	if p := h.After(start, int(address-start)); start+int64(len(p)) == address {
		return p
	}
	return nil
}

func (h *history) Keep(p []byte) {
	h.writer.keep(p)
}

// Refer makes a reference for each block that the bytes lie in.
func (h *history) Refer(address int64, n int) {
	w := h.writer
	w.cutter.forgo(int64(n))
	w.reporter.Advance(int64(n), w.row.Path)
	for end := address + int64(n); address < end && w.err == nil; {
		if w.tableIsFull() || w.open.referenced+repeats.MaxWindow > format.MaxReferenced {
			w.split()
		}
		source, start, stop := format.SourceOwnBlock, h.openAt, end
		if address < h.openAt {
			i := sort.Search(len(h.blocks), func(i int) bool { return h.blocks[i].address > address })
			source, start, stop = w.open.sourceOf(h.blocks[i-1].number), h.blocks[i-1].address, min(end, h.openAt)
			if i < len(h.blocks) {
				stop = min(end, h.blocks[i].address)
			}
		}
		w.addReference(format.Reference{Length: stop - address, Source: source, Offset: int(address - start)})
		address = stop
	}
}
