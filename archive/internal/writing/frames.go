package writing

import (
	"cmp"
	"slices"
	"strings"

	"github.com/antidictionary/dcar/archive/internal/reflate"
	"github.com/antidictionary/dcar/format"
)

// Under a memory limit of less than leastToRecompress, frames would leave too little for blocks.
const leastToRecompress = 64 << 20

// recompressesByDefault reports whether a spec is one of those that put size before speed.
func recompressesByDefault(spec string) bool {
	name, settings, _ := strings.Cut(spec, ":")
	return name == DefaultCodec && !isQuickToRead(spec) && !slices.Contains(strings.Split(settings, ","), "level=1")
}

// frameContent is the most content in a frame. Like the blocks, it gives way to the system's limit only if it must.
func (p *Policy) frameContent() int {
	const least, most = 256 << 10, 16 << 20
	size := min(p.AsAsked().Memory/128, p.Memory/64, most)
	if p.BlockSize > 0 {
		size = min(size, p.BlockSize) // a read from the middle decodes a whole frame
	}
	return int(max(size, least))
}

// beginExpanding starts a run of the file without holes, if deflate streams are looked for in it.
func (w *Writer) beginExpanding() {
	if !w.encoder.recompresses {
		return
	}
	if w.expander == nil {
		w.expanding = reflate.Options{Threads: w.FrameThreads(), MaxContent: w.frameContent()}
		w.expander, w.chunk = reflate.NewExpander(w.expanding), make([]byte, readChunk)
	}
	w.expander.Reset(w.line.Context(), frameSink{w})
}

// endRun passes on all that has been read.
func (w *Writer) endRun() {
	if w.encoder.recompresses {
		w.noteExpanding(w.expander.Close())
	}
	w.drain(true)
}

// noteExpanding takes an error of the expander, which mostly follows from one of the line.
func (w *Writer) noteExpanding(err error) {
	if err != nil {
		w.Fail(cmp.Or(w.line.Err(), err))
	}
}

// A frameSink takes what a [reflate.Expander] makes of a Writer's file.
type frameSink struct{ *Writer }

// Plain passes on bytes that stay as they are.
func (w frameSink) Plain(p []byte) error {
	for len(p) > 0 && w.err == nil {
		n := copy(w.buffer[len(w.buffer):cap(w.buffer)], p)
		w.buffer, p = w.buffer[:len(w.buffer)+n], p[n:]
		if len(w.buffer) == cap(w.buffer) {
			w.drain(false)
		}
	}
	return w.err
}

// Frame passes on a frame as if it were a file that cannot be read again, unless an equal one is stored already.
func (w frameSink) Frame(frame []byte, original int) error {
	if !w.framed {
		// Most input has no deflate streams, and is not to make do with less for their sake.
		w.framed = true
		w.Fail(w.line.Withhold(w.expanding.Memory() + w.frameIndexMemory()))
	}
	w.drain(true)
	if w.tableIsFull() {
		w.split()
	}
	w.row.Frames = append(w.row.Frames, format.Frame{At: w.row.End() - w.row.Start, Length: len(frame), Original: original})
	w.open.tableSize += frameSize
	w.expectMore(int64(len(frame) - original))

	origin, offset := w.origin, w.offset
	w.origin = nil
	store := func() {
		w.beginFinding()
		_ = w.Plain(frame) // the error is in w.err
		w.drain(true)
	}
	if w.findsRepeats() {
		w.history.storeFrame(frame, store)
	} else {
		store()
	}
	w.origin, w.offset = origin, offset+int64(original)
	return w.err
}
