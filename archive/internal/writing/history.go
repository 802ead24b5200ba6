package writing

import (
	"fmt"
	"io"
	"math"
	"slices"
	"sort"

	"github.com/antidictionary/dcar/archive/internal/repeats"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/spill"
)

// DefaultWindow is how far back repeats are looked for in input that cannot be read again.
const DefaultWindow = 1 << 30

// A history is the [repeats.Store] of a Writer. A file on disk is its own copy, and is
// read again. Of any other input it keeps a window of the latest bytes.
type history struct {
	writer *Writer
	finder *repeats.Finder
	// blocks are those that are closed, and openAt is where the open one starts.
	blocks []pastBlock
	openAt int64
	// stretches are in order of address. Those from firstOpen on are in the open block.
	stretches []stretch
	firstOpen int
	// cuts counts the stretches that do not start a file.
	cuts int

	// recent spares reading again the files that were stored last.
	recent, window *spill.Buffer
	rereader
	frames frameIndex
	// placing, unless it is nil, is where the frame that is being stored has gone so far.
	placing placement
	fetched []byte
	warned  bool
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

// frameIndexMemory is set aside only once there is a frame.
func (p *Policy) frameIndexMemory() int64 {
	return p.indexMemory() / 8
}

// historyMemory is shared by the recent bytes of files, which get two thirds, and the window.
func (p *Policy) historyMemory() int64 {
	return min(p.Memory/32, 96<<20)
}

func newHistory(w *Writer) *history {
	h := &history{writer: w, rereader: newRereader(), fetched: make([]byte, repeats.MaxFetch)}
	h.recent, h.window = spill.NewRing(2*w.historyMemory()/3), spill.New(w.historyMemory()/3, "")
	h.window.Release(math.MaxInt64)
	h.finder, h.frames = repeats.New(h, w.indexMemory()), newFrameIndex(w.frameIndexMemory())
	return h
}

func (h *history) free() {
	h.finder.Free()
	h.recent.Close()
	h.window.Close()
	h.close()
}

// stretchSize is the most bytes under one tag. It doubles as the stretches grow in
// number, which bounds their memory: a terabyte takes about 50 MiB.
func (h *history) stretchSize() int {
	const first, doublings, each = 64 << 10, 7, 1 << 16
	return first << min(h.cuts/each, doublings)
}

// note is told of n bytes that have just gone into the open block, from offset in origin.
func (h *history) note(n int, origin Origin, offset int64) {
	_, next := h.Bounds()
	address := next - int64(n)
	if last := len(h.stretches) - 1; last >= h.firstOpen {
		if s := &h.stretches[last]; s.origin == origin && s.end() == address && (origin == nil || s.originAt+int64(s.length) == offset) {
			s.length += n
			return
		}
	}
	h.stretches = append(h.stretches, stretch{address: address, length: n, origin: origin, originAt: offset})
}

// takeBack forgets the bytes that are no longer in the open block.
func (h *history) takeBack() {
	_, next := h.Bounds()
	h.frames.takeBack(next)
	for last := len(h.stretches) - 1; last >= h.firstOpen && h.stretches[last].end() > next; last-- {
		if s := &h.stretches[last]; s.address < next {
			s.length = int(next - s.address)
		} else {
			h.stretches = h.stretches[:last]
		}
	}
}

// closeBlock takes the data of the open block, which gets that number.
func (h *history) closeBlock(number int, data []byte) {
	open := slices.Clone(h.stretches[h.firstOpen:])
	h.stretches = h.stretches[:h.firstOpen]
	for _, s := range open {
		if content := data[s.address-h.openAt:][:s.length]; s.origin != nil {
			h.addFromFile(s, content)
		} else {
			h.window.Discard(h.window.Len() + int64(len(content)) - h.writer.reach())
			s.copy = h.window
			s.copyAt, _ = h.window.Append(content) // released bytes always go in
			h.stretches = append(h.stretches, s)
		}
	}
	h.addBlock(number, len(data))
	if h.writer.isBounded() {
		h.finder.Forget(h.openAt - h.writer.reach())
	}
}

func (h *history) addFromFile(s stretch, content []byte) {
	// Where there are very many, the scraps between references are not worth their memory.
	if s.originAt > 0 && len(content) < h.stretchSize()>>12 {
		return
	}
	for run := range slices.Chunk(content, h.stretchSize()) {
		s.length, s.tag, s.copy = len(run), h.tagOf(run), h.recent
		s.copyAt, _ = h.recent.Append(run) // a ring always takes them
		h.stretches = append(h.stretches, s)
		if s.originAt > 0 {
			h.cuts++
		}
		s.address, s.originAt = s.end(), s.originAt+int64(len(run))
	}
}

func (h *history) addBlock(number, length int) {
	h.blocks = append(h.blocks, pastBlock{h.openAt, number})
	h.openAt, h.firstOpen = h.openAt+int64(length), len(h.stretches)
}

// Recall lets what is written next refer to a block that was carried over, whose catalog has
// these rows. number counts the block records before it, and again gives its data later on.
func (w *Writer) Recall(number int, rows []format.Entry, data []byte, again io.ReaderAt) {
	h := w.history
	h.finder.Learn(data, h.openAt)
	at := 0
	for i := range rows {
		row := &rows[i]
		at += row.Unclaimed
		if row.Length > 0 && !row.Continued {
			h.finder.LearnFile(data[at:at+row.Length], h.openAt+int64(at))
		}
		at += row.Length
	}
	h.stretches = append(h.stretches, stretch{address: h.openAt, length: len(data), copy: again})
	h.addBlock(number, len(data))
}

func (h *history) Bounds() (open, next int64) {
	return h.openAt, h.openAt + int64(len(h.writer.open.data))
}

// closedFrom returns the closed stretches from the one that holds address, or else from the next.
func (h *history) closedFrom(address int64) []stretch {
	closed := h.stretches[:h.firstOpen]
	return closed[sort.Search(len(closed), func(i int) bool { return closed[i].end() > address }):]
}

func (h *history) After(address int64, n int) []byte {
	open, next := h.Bounds()
	if address >= open {
		return h.writer.open.data[min(next, address)-open : min(next, address+int64(n))-open]
	}
	found := h.closedFrom(address)
	if len(found) == 0 || found[0].address > address {
		return nil
	}
	s, offset := &found[0], address-found[0].address
	p := h.fetched[:min(int64(n), s.end()-address)]
	if s.copy == h.window && h.window.Len()-s.copyAt-offset > h.writer.reach() {
		return nil
	}
	_, err := s.copy.ReadAt(p, s.copyAt+offset)
	switch {
	case err == nil, s.origin != nil && h.readAt(p, s, offset):
		return p
	case s.origin == nil && !h.warned:
		h.warned = true
		h.writer.reporter.Warn(report.Notice, "", fmt.Errorf("some repeats of earlier bytes are stored again, since %w", err))
	}
	return nil
}

func (h *history) Before(address int64, n int) []byte {
	start := h.openAt
	if address <= h.openAt {
		found := h.closedFrom(address - 1)
		if len(found) == 0 || found[0].address >= address {
			return nil
		}
		start = found[0].address
	}
	start = max(start, address-int64(n))
	if p := h.After(start, int(address-start)); start+int64(len(p)) == address {
		return p
	}
	return nil
}

// Confirm proves the bytes that After had to take from a file, and holds a reference to the window.
func (h *history) Confirm(address int64, p []byte) bool {
	if _, next := h.Bounds(); h.writer.isBounded() && next-address > h.writer.reach() {
		return false
	}
	end := address + int64(len(p))
	for rest := h.closedFrom(address); len(rest) > 0 && rest[0].address < end; rest = rest[1:] {
		s := &rest[0]
		from, to := max(address, s.address), min(end, s.end())
		if s.origin != nil && s.copyAt < h.recent.Start() && !h.proves(p[from-address:to-address], s, from-s.address) {
			return false
		}
	}
	return true
}

func (h *history) Keep(p []byte) {
	_, next := h.Bounds()
	h.place(next, len(p))
	h.writer.keep(p)
}

// Refer makes a reference for each block that the bytes lie in.
func (h *history) Refer(address int64, n int) {
	w := h.writer
	h.place(address, n)
	w.offset += int64(n)
	w.cutter.forgo(int64(n))
	w.reporter.Advance(int64(n), w.row.Path)
	for end := address + int64(n); address < end && w.err == nil; {
		if w.tableIsFull() || w.open.referenced+end-address > format.MaxReferenced {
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
