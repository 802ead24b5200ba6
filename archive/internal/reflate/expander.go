package reflate

import (
	"bytes"
	"context"
)

// The bounds of [Options.MaxContent].
const (
	LeastMaxContent   = 4 << 10
	DefaultMaxContent = 16 << 20
)

const (
	// Input is looked at in portions of this size, however it was written.
	portion = 64 << 10

	// maxGap is how far a frame waits for a further stream.
	maxGap = 64 << 10

	// A file may expand to maxExpansion times its length, and by firstCredit besides. What one
	// stretch does not use is kept for the next, up to maxCredit.
	maxExpansion = 256
	firstCredit  = 16 << 20
	maxCredit    = 1 << 30

	// A layer is no gain if its corrections are more than this share of its streams.
	worstShare = 3

	// blockMemory is what a block and a piece take in a parser.
	blockMemory = 1400
)

// Options are an [Expander]'s.
type Options struct {
	// Threads is the most threads to use. It does not change the result.
	Threads int

	// MaxContent is about the most content in a frame. It is kept between LeastMaxContent and
	// DefaultMaxContent, and 0 means the latter.
	MaxContent int
}

func (o Options) maxContent() int {
	if o.MaxContent == 0 {
		return DefaultMaxContent
	}
	return min(max(o.MaxContent, LeastMaxContent), DefaultMaxContent)
}

// MaxFrame bounds the length of the frames that an [Expander] makes, and what each stands for.
func (o Options) MaxFrame() int { return o.maxContent()*3/2 + 512<<10 }

// Memory bounds the memory that an [Expander] holds.
func (o Options) Memory() int64 {
	return 10*int64(o.MaxFrame()) + int64(max(o.Threads, 1))*coderMemory
}

// A Sink takes the parts of a file in order. It may not keep the slices.
type Sink interface {
	// Plain takes bytes of the file as they are. They may come in any number of calls.
	Plain(p []byte) error

	// Frame takes a frame that stands for the file's next originalLength bytes.
	Frame(frame []byte, originalLength int) error
}

// An Expander turns files into plain parts and frames. For each file, call Reset, Write and
// Close. The parts depend only on the file's bytes and [Options.MaxContent].
type Expander struct {
	options Options
	ctx     context.Context
	sink    Sink
	err     error

	input   []byte // what the sink has not yet been given
	waiting int    // how much of that has not been looked at
	parsers [MaxDepth]parser
	shared  sharedState

	frame, rebuilt []byte
	rebuilder      rebuilder
	failures       int // frames that did not give the original back; tests see that there are none
}

// NewExpander returns an Expander that needs a call of Reset.
func NewExpander(options Options) *Expander {
	e := &Expander{options: options}
	e.shared.stride = min(16<<10, options.maxContent()/8)
	e.shared.segmentSize = min(1<<20, options.maxContent()/4)
	for i := range e.parsers {
		e.parsers[i].shared, e.parsers[i].outermost = &e.shared, i == 0
		if i > 0 {
			e.parsers[i-1].inner = &e.parsers[i]
		}
	}
	return e
}

// Reset begins a file.
func (e *Expander) Reset(ctx context.Context, sink Sink) {
	e.ctx, e.sink, e.err = ctx, sink, nil
	e.input, e.waiting, e.shared.credit = e.input[:0], 0, firstCredit
	e.parsers[0].forget()
}

// Write takes more of the file. Its errors are those of the context and the sink.
func (e *Expander) Write(p []byte) (int, error) {
	written := 0
	for written < len(p) && e.err == nil {
		n := min(len(p)-written, portion-e.waiting)
		e.input = append(grown(e.input, n), p[written:][:n]...)
		written, e.waiting = written+n, e.waiting+n
		if e.waiting == portion {
			e.err = e.expand(false)
		}
	}
	return written, e.err
}

// Close ends the file, and gives the sink the rest of its parts.
func (e *Expander) Close() error {
	if e.err == nil {
		e.err = e.expand(true)
	}
	return e.err
}

// expand goes as far as the input allows.
func (e *Expander) expand(final bool) error {
	e.shared.credit = min(e.shared.credit+maxExpansion*int64(e.waiting), maxCredit)
	e.waiting = 0
	p := &e.parsers[0]
	for more := true; more; {
		if err := e.ctx.Err(); err != nil {
			return err
		}
		more = p.step(e.input, final)
		e.runInner(p, false)
		idle := !more && (final || !p.inStream && p.scanned-p.taken > maxGap)
		if len(p.pieces) > 0 && (idle || e.load() >= e.options.maxContent()) {
			if err := e.endFrame(); err != nil {
				return err
			}
			more = true
		}
	}
	if p.inStream || len(p.pieces) > 0 {
		return nil
	}
	n := len(e.input)
	if !final {
		n = max(min(p.scanned, n)-lookBack, 0)
	}
	err := e.plain(e.input[:n])
	e.input, p.scanned = e.input[:copy(e.input, e.input[n:])], p.scanned-n
	return err
}

func (e *Expander) plain(p []byte) error {
	if len(p) == 0 {
		return nil
	}
	return e.sink.Plain(p)
}

// runInner lets the parsers inside one catch up with its content. They may overfill the frame a
// little, so that they are seldom left behind.
func (e *Expander) runInner(outer *parser, final bool) {
	p := outer.inner
	if p == nil || len(outer.pieces) == 0 {
		return
	}
	for e.load() < e.options.maxContent()*5/4 && p.step(outer.content(), final) {
		e.runInner(p, false)
	}
}

// load is how full the frame is, to be compared with the most content. It counts whatever else
// grows with a frame too.
func (e *Expander) load() int {
	load, memory, content := 0, 0, 0
	for p := &e.parsers[0]; p != nil && len(p.pieces) > 0; p = p.inner {
		s, seams := &p.stream, len(p.seams)+len(p.stream.seams)
		taken := p.taken
		if p.inStream {
			taken = s.start + s.bit/8 + seamSize*len(s.seams)
		}
		if p.outermost {
			load, content = taken-p.origin, taken
		}
		content += len(s.out) - taken
		load = max(load, content-p.carried, seams*512)
		memory += len(s.out) - p.carried + len(s.joined) + 4*len(s.tokens) + blockMemory*len(p.blocks)
	}
	return max(load, memory/3)
}

// endFrame gives the sink the input up to the end of the last piece.
func (e *Expander) endFrame() error {
	outermost := &e.parsers[0]
	layers := e.closeLayers()
	original := e.input[outermost.origin:outermost.taken]
	sound := len(original) > 0 && e.makeFrame(layers, original)
	if err := e.ctx.Err(); err != nil {
		return err
	}
	var err error
	if !sound {
		err, outermost.inStream = e.plain(e.input[:outermost.taken]), false
	} else if err = e.plain(e.input[:outermost.origin]); err == nil {
		err = e.sink.Frame(e.frame, len(original))
	}
	taken := outermost.taken
	outermost.carryOver(taken, nil, e.input)
	e.input = e.input[:copy(e.input, e.input[taken:])]
	e.shrink()
	return err
}

// shrink lets go of the parsers' memory if they hold more than one frame should need. Otherwise
// each buffer would stay as large as any frame has made it.
func (e *Expander) shrink() {
	held := 0
	for i := range e.parsers {
		s := &e.parsers[i].stream
		held += cap(s.out) + cap(s.joined) + 4*cap(s.tokens)
	}
	if held <= 2*e.options.MaxFrame() {
		return
	}
	for i := range e.parsers {
		s := &e.parsers[i].stream
		s.out, s.joined, s.tokens, s.src = bytes.Clone(s.out), nil, nil, nil
	}
}

// closeLayers returns the parsers that have found streams, with their layers complete.
func (e *Expander) closeLayers() []parser {
	depth := 0
	for input := e.input; depth < MaxDepth && len(e.parsers[depth].pieces) > 0; depth++ {
		p := &e.parsers[depth]
		p.close(input)
		e.runInner(p, !p.inStream)
		input = p.content()
	}
	e.parsers[0].finish(nil)
	for i := 1; i < depth; i++ {
		e.parsers[i].finish(e.parsers[i-1].content()[e.parsers[i].taken:])
	}
	return e.parsers[:depth]
}

// makeFrame reports whether it has made a frame that is a gain and gives the original back.
func (e *Expander) makeFrame(parsers []parser, original []byte) bool {
	var layers []*layer
	var content []byte
	for i, output := 0, original; i < len(parsers) && e.correct(&parsers[i], len(output)); i++ {
		layers, content = append(layers, &parsers[i].layer), parsers[i].content()
		output = content
	}
	if len(layers) == 0 {
		return false
	}
	e.frame = append(appendTables(e.frame[:0], layers), content...)
	if max(len(e.frame), len(original)) > e.options.MaxFrame() {
		return false
	}
	e.rebuilt = resized(e.rebuilt, len(original))
	if e.rebuilder.rebuild(e.ctx, e.rebuilt, e.frame, e.options.Threads) != nil || !bytes.Equal(e.rebuilt, original) {
		e.failures++
		return false
	}
	return true
}

// correct codes a layer's corrections, and reports whether they are worth it.
func (e *Expander) correct(p *parser, outputLength int) bool {
	err := eachSegment(len(p.segments), e.options.Threads, func(s *segmentCoder, i int) (err error) {
		p.segments[i].corrections, err = s.encode(e.ctx, p.piecesOf(i), p.content())
		return err
	})
	streams, corrections := outputLength-(p.end-p.tailAt()), 0
	for i := range p.pieces {
		streams -= p.pieces[i].literals
	}
	for _, s := range p.segments {
		corrections += len(s.corrections)
	}
	return err == nil && corrections <= streams/worstShare
}
