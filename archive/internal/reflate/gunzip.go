package reflate

import (
	"context"
	"errors"
	"hash/crc32"
	"io"
	"slices"
)

// The errors of a [Gunzip] for bytes that are no sound gzip file.
var (
	ErrNotGzip     = errors.New("not a gzip file")
	ErrGzipShort   = errors.New("the gzip data is cut short")
	ErrGzipDamaged = errors.New("the gzip data is damaged")
)

// maxGzipHeader bounds a member's header, whose name and comment could go on for ever.
const maxGzipHeader = 1 << 20

type gunzipState uint8

const (
	inHeader gunzipState = iota
	inMember
	inTrailer
	pastEnd // Like zcat, a Gunzip ignores what follows the last member.
)

// A Gunzip is a [Sink] that writes the content of a gzip file, as zcat does. Where a frame
// holds that content, it does not rebuild the stream.
type Gunzip struct {
	ctx     context.Context
	w       io.Writer
	threads int

	state    gunzipState
	members  int
	pending  []byte   // input that is not yet used up
	inflater inflater // its out ends with the member's last 32 KiB
	sum      uint64   // the trailer of the member's content so far

	// cut is one more than the index of the piece in the current frame that the inflater has
	// yet to catch up with, or 0. resumable is whether no byte has come since a piece was cut.
	cut       int
	resumable bool

	rebuilder rebuilder
	replay    replay
}

// NewGunzip returns a Gunzip that writes to w. A frame needs the memory that [Rebuild] would.
func NewGunzip(ctx context.Context, w io.Writer, threads int) *Gunzip {
	return &Gunzip{ctx: ctx, w: w, threads: threads, inflater: inflater{lenient: true}}
}

// Plain takes bytes of the gzip file.
func (g *Gunzip) Plain(p []byte) error {
	if len(p) == 0 { // A cut piece can still be resumed, with no need to rebuild it.
		return nil
	}
	g.resumable = false
	if err := g.catchUp(); err != nil {
		return err
	}
	for part := range slices.Chunk(p, portion) {
		g.pending = append(g.pending, part...)
		if err := g.decode(); !errors.Is(err, errShort) {
			return err
		}
	}
	return nil
}

// Close reports whether the gzip file was whole.
func (g *Gunzip) Close() error {
	switch {
	case g.state == pastEnd || g.state == inHeader && g.members > 0 && len(g.pending) < 2:
		return nil
	case g.state == inHeader && len(g.pending) < 2:
		return ErrNotGzip
	}
	return ErrGzipShort
}

// decode uses up what it can of the pending input, and then returns errShort.
func (g *Gunzip) decode() (err error) {
	rest := g.pending
	for err == nil {
		var n int
		switch g.state {
		case inHeader:
			n, err = g.readHeader(rest)
		case inMember:
			n, err = g.inflate(rest)
		case inTrailer:
			n, err = g.readTrailer(rest)
		default:
			n, err = len(rest), errShort
		}
		rest = rest[n:]
	}
	g.pending = g.pending[:copy(g.pending, rest)]
	if errors.Is(err, errDamaged) {
		return ErrGzipDamaged
	}
	return err
}

func (g *Gunzip) readHeader(b []byte) (int, error) {
	if len(b) >= 2 && string(b[:2]) != gzipMagic[:2] {
		if g.members == 0 {
			return 0, ErrNotGzip
		}
		g.state = pastEnd
		return 0, nil
	}
	n, err := gzipHeaderLength(b)
	if errors.Is(err, errShort) && len(b) > maxGzipHeader {
		return 0, errDamaged
	}
	if err == nil {
		g.state, g.members, g.sum, g.inflater.out = inMember, g.members+1, 0, g.inflater.out[:0]
		g.inflater.begin()
	}
	return n, err
}

func (g *Gunzip) inflate(b []byte) (int, error) {
	if err := g.ctx.Err(); err != nil {
		return 0, err
	}
	f := &g.inflater
	if len(f.out) > 8*windowSize {
		f.out = f.out[:copy(f.out, f.out[len(f.out)-windowSize:])]
	}
	at := len(f.out)
	f.src, f.tokens = b, f.tokens[:0]
	err := f.step(at + portion)
	if err := g.write(f.out[at:]); err != nil {
		return 0, err
	}
	if f.ended() {
		g.state, f.bit = inTrailer, (f.bit+7)&^7
	}
	n := f.bit / 8
	f.bit %= 8
	return n, err
}

func (g *Gunzip) readTrailer(b []byte) (int, error) {
	switch {
	case len(b) < gzipTrailer.size():
		return 0, errShort
	case load64(b, 0) != g.sum:
		return 0, errDamaged
	}
	g.state = inHeader
	return gzipTrailer.size(), nil
}

func (g *Gunzip) write(content []byte) error {
	if len(content) == 0 {
		return nil
	}
	g.sum = (g.sum>>32+uint64(len(content)))<<32 | uint64(crc32.Update(uint32(g.sum), crc32.IEEETable, content))
	_, err := g.w.Write(content)
	return err
}

// Frame takes a frame of the gzip file.
func (g *Gunzip) Frame(frame []byte, originalLength int) error {
	if g.state == pastEnd {
		return nil
	}
	content, err := g.rebuilder.outerContent(g.ctx, frame, originalLength, g.threads)
	if err != nil {
		return err
	}
	l, r := &g.rebuilder.layers[0], &g.replay
	if len(l.seams) > 0 {
		r.output = resized(r.output, originalLength)
		if err := l.rebuild(g.ctx, r.output, content, g.threads); err != nil {
			return err
		}
		return g.Plain(r.output)
	}
	r.start(l, content, originalLength)
	for i := range l.pieces {
		if err := g.takePiece(i, &l.pieces[i], content); err != nil {
			return err
		}
	}
	if err := g.catchUp(); err != nil {
		return err
	}
	return g.Plain(content[l.tailAt():])
}

func (g *Gunzip) takePiece(i int, p *piece, content []byte) error {
	for _, b := range [...][]byte{content[p.literalsAt:][:p.literals], p.side} {
		if err := g.Plain(b); err != nil {
			return err
		}
	}
	f := &g.inflater
	atStart := g.state == inMember && !g.resumable && len(g.pending) == 0 && f.bit == 0 && !f.open && len(f.out) == 0
	if p.resumed && !g.resumable || !p.resumed && !atStart {
		// The piece is not the member's stream, but lies in it or beside it.
		if err := g.catchUp(); err != nil {
			return err
		}
		b, err := g.replay.streamOf(g.ctx, i)
		if err != nil {
			return err
		}
		return g.Plain(b)
	}
	if err := g.write(content[p.at:p.end]); err != nil {
		return err
	}
	g.cut, g.resumable = (i+1)*boolToInt(p.cut), p.cut
	if p.cut {
		return nil
	}
	if p.trailer == gzipTrailer { // It is computed from this content, so it needs no check.
		g.state = inHeader
		return nil
	}
	g.state = inTrailer
	sum := p.trailer.of(content[p.at:p.end])
	return g.Plain(sum[:p.trailer.size()])
}

// catchUp puts the inflater where the last piece was cut, so that plain bytes can follow.
func (g *Gunzip) catchUp() error {
	if g.cut == 0 {
		return nil
	}
	r, f, i := &g.replay, &g.inflater, g.cut-1
	g.cut = 0
	if _, err := r.streamOf(g.ctx, i); err != nil {
		return err
	}
	p, b := &r.layer.pieces[i], &r.coder.block
	f.restore(&blockState{kind: b.kind, final: b.final, open: b.endless, header: r.coder.header})
	f.out = append(f.out[:0], r.content[max(p.at-p.history, p.end-windowSize):p.end]...)
	f.bit = r.coder.droppedBits
	return nil
}

// A replay rebuilds chosen pieces of a layer without seams, in rising order.
type replay struct {
	layer        *layer
	content      []byte
	outputLength int

	segment, next int // the segment that the coder is in, and the piece that it is at
	coder         *segmentCoder
	writer        bitWriter
	output        []byte
}

func (r *replay) start(l *layer, content []byte, outputLength int) {
	r.layer, r.content, r.outputLength, r.segment = l, content, outputLength, -1
}

// streamOf returns the output of a piece, without its literals and side bytes.
func (r *replay) streamOf(ctx context.Context, i int) ([]byte, error) {
	l, segment := r.layer, r.segment
	for segment+1 < len(l.segments) && l.segments[segment+1].firstPiece <= i {
		segment++
	}
	if r.coder == nil {
		r.coder = new(segmentCoder)
	}
	if segment != r.segment {
		from, to := l.outputOf(segment, r.outputLength)
		r.segment, r.next, r.output = segment, l.segments[segment].firstPiece, resized(r.output, to-from)
		r.writer = bitWriter{out: r.output}
		r.coder.start(ctx)
		r.coder.startDecoding(l.segments[segment].corrections)
	}
	from := 0
	for ; r.next <= i; r.next++ {
		p := &l.pieces[r.next]
		from = r.writer.at + p.literals + len(p.side)
		if err := r.coder.decodePiece(&r.writer, p, r.content); err != nil {
			return nil, err
		}
	}
	if r.writer.overflowed() {
		return nil, errOutputLength
	}
	return r.output[from:r.writer.at], nil
}
