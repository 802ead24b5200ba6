package reflate

import (
	"context"
	"encoding/binary"
	"math/bits"
	"slices"
)

// The tables of one frame take at most entryMemory for each seam, segment and piece, with
// the garbage of their growth, and tablesMemory in all.
const (
	entryMemory  = 512
	tablesMemory = 64 << 20
)

// RebuildMemory returns the most memory that [Rebuild] needs for a frame, besides the frame
// and the result.
func RebuildMemory(frame []byte, threads int) int64 {
	r := tableReader{rest: frame, onlyCounts: true}
	depth, lengths := r.readDepth()
	for range depth {
		r.readLayer(&layer{})
	}
	total := min(entryMemory*r.entries, tablesMemory) + int64(max(threads, 1))*coderMemory
	for _, length := range lengths {
		total += int64(length)
	}
	return total
}

// Rebuild fills dst with the bytes that a frame stands for. len(dst) must be their number.
// The error for a bad frame wraps [ErrInvalid].
func Rebuild(ctx context.Context, dst, frame []byte, threads int) error {
	return new(rebuilder).rebuild(ctx, dst, frame, threads)
}

// A rebuilder keeps its memory from one frame to the next.
type rebuilder struct {
	frame
	contents []byte // of all layers but the innermost
}

func (r *rebuilder) rebuild(ctx context.Context, dst, data []byte, threads int) error {
	content, err := r.outerContent(ctx, data, len(dst), threads)
	if err != nil {
		return err
	}
	return r.layers[0].rebuild(ctx, dst, content, threads)
}

// outerContent reads a frame, and rebuilds all but its outermost layer.
func (r *rebuilder) outerContent(ctx context.Context, data []byte, originalLength, threads int) ([]byte, error) {
	if err := r.read(data, originalLength); err != nil {
		return nil, err
	}
	total := 0
	for i := range r.depth - 1 {
		total += r.layers[i].end
	}
	if total > len(r.contents) {
		r.contents = make([]byte, total)
	}
	content, free := r.content, r.contents
	for i := r.depth - 1; i > 0; i-- {
		output := free[:r.layers[i-1].end]
		if err := r.layers[i].rebuild(ctx, output, content, threads); err != nil {
			return nil, err
		}
		content, free = output, free[len(output):]
	}
	return content, nil
}

func (l *layer) rebuild(ctx context.Context, output, content []byte, threads int) error {
	seamless := output[:len(output)-seamSize*len(l.seams)]
	err := eachSegment(len(l.segments), threads, func(s *segmentCoder, i int) error {
		from, to := l.outputOf(i, len(seamless))
		return s.decode(ctx, seamless[from:to], l, i, content)
	})
	if err != nil {
		return err
	}
	tail := content[l.tailAt():]
	copy(seamless[len(seamless)-len(tail):], tail)
	l.insertSeams(output)
	return nil
}

// outputOf returns where a segment lies in an output that has no seams yet.
func (l *layer) outputOf(i, outputLength int) (from, to int) {
	if i+1 < len(l.segments) {
		return l.segments[i].outputAt, l.segments[i+1].outputAt
	}
	return l.segments[i].outputAt, outputLength - (l.end - l.tailAt())
}

// insertSeams spreads out the bytes at the front of output, last seam first.
func (l *layer) insertSeams(output []byte) {
	end := len(output) - seamSize*len(l.seams)
	for i, s := range slices.Backward(l.seams) {
		previous := 0
		if i > 0 {
			previous = l.seams[i-1].at
		}
		if !s.given {
			s.crc = chunkCRC(output[previous:s.at])
		}
		to := output[s.at+seamSize*i:]
		copy(to[seamSize:], output[s.at:end])
		binary.BigEndian.PutUint32(to, s.crc)
		binary.BigEndian.PutUint32(to[4:], s.length)
		copy(to[8:], chunkType)
		end = s.at
	}
}

var errOutputLength = invalid("a segment's output has the wrong length")

// decode fills output with what a segment stands for.
func (s *segmentCoder) decode(ctx context.Context, output []byte, l *layer, i int, content []byte) error {
	s.start(ctx)
	s.startDecoding(l.segments[i].corrections)
	w := bitWriter{out: output}
	pieces := l.piecesOf(i)
	for j := range pieces {
		if err := s.decodePiece(&w, &pieces[j], content); err != nil {
			return err
		}
	}
	if w.at != len(output) {
		return errOutputLength
	}
	return nil
}

func (s *segmentCoder) decodePiece(w *bitWriter, p *piece, content []byte) error {
	w.writeBytes(content[p.literalsAt:][:p.literals])
	w.writeBytes(p.side)
	if p.resumed {
		n := uint8(bits.Len8(p.lead) - 1)
		w.write(uint64(p.lead^1<<n), n)
	}
	data, b := content[p.at-p.history:p.end], &s.block
	s.startPiece(data)
	for at, first, last := p.history, true, false; !last; at, first = at+b.size, false {
		err := s.ctx.Err()
		if err != nil {
			return err
		}
		*b = block{header: &s.header, tokens: b.tokens[:0]}
		if last, err = s.codeBlock(p, b, at, first, false); err != nil {
			return err
		}
		if err := w.writeBlock(b, data[at:at+b.size]); err != nil {
			return err
		}
		if w.overflowed() {
			return errOutputLength
		}
	}
	if p.cut {
		s.droppedBits, w.pending, w.count = int(w.count), 0, 0
		return nil
	}
	var padding uint8
	s.codePadding(&padding)
	if err := w.pad(padding); err != nil {
		return err
	}
	sum := p.trailer.of(content[p.at:p.end])
	w.writeBytes(sum[:p.trailer.size()])
	return nil
}
