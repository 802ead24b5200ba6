package static

import (
	"fmt"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/internal/graph"
	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
	"github.com/antidictionary/dcar/codecs/internal/twopass"
	"github.com/antidictionary/dcar/internal/offheap"
)

// An adaptive walker codes the bit at a fork by the fork's counts.
type adaptive struct {
	walk
	coder rangecoder.Coder
}

func newAdaptive(arena *offheap.Arena, g *graph.Graph, stream []byte, decoding bool) twopass.Walker {
	return &adaptive{walk: newWalk(arena, g), coder: twopass.NewCoder(stream, decoding)}
}

func (a *adaptive) choose(s *stop, bit uint32) uint32 {
	if !s.isFork() {
		return 0
	}
	a.forks++
	total := uint32(s.counts[0]) + uint32(s.counts[1])
	bit = a.coder.Bit(uint32(s.counts[1])<<rangecoder.ProbabilityBits/total, bit)
	s.counts[bit&1]++
	if total+1 == twopass.MaxTotal {
		s.counts = [2]uint16{(s.counts[0] + 1) / 2, (s.counts[1] + 1) / 2}
	}
	return bit
}

func (a *adaptive) Encode(block []byte, end int) {
	for a.before(end) {
		s := &a.stops[a.at]
		a.take(s, a.choose(s, a.peek(block)))
	}
}

func (a *adaptive) Finish(size int) ([]byte, codecs.Cases) { return a.coder.Finish(), a.cases(size) }

func (a *adaptive) Decode(block []byte, end int) bool {
	for a.before(end) {
		s := &a.stops[a.at]
		run, length := a.take(s, a.choose(s, 0))
		a.emit(block, run, length)
	}
	a.flush(block)
	return !a.coder.Overrun()
}

func (a *adaptive) Close() error { return a.coder.Close() }

// An eraser writes the bit at a fork as it is: fork i has bit i of the stream.
type eraser struct {
	walk
	stream []byte
}

func newEraser(arena *offheap.Arena, g *graph.Graph, stream []byte, _ bool) twopass.Walker {
	return &eraser{walk: newWalk(arena, g), stream: stream}
}

func (e *eraser) Encode(block []byte, end int) {
	for e.before(end) {
		s := &e.stops[e.at]
		var bit uint32
		if s.isFork() {
			bit = e.peek(block)
			e.stream[e.forks>>3] |= byte(bit) << (^e.forks & 7)
			e.forks++
		}
		e.take(s, bit)
	}
}

func (e *eraser) Finish(size int) ([]byte, codecs.Cases) {
	return e.stream[:(e.forks+7)/8], e.cases(size)
}

func (e *eraser) Decode(block []byte, end int) bool {
	for e.before(end) {
		s := &e.stops[e.at]
		var bit uint32
		if s.isFork() {
			if e.forks>>3 >= int64(len(e.stream)) {
				return false
			}
			bit = uint32(e.stream[e.forks>>3]>>(^e.forks&7)) & 1
			e.forks++
		}
		run, length := e.take(s, bit)
		e.emit(block, run, length)
	}
	e.flush(block)
	return true
}

func (e *eraser) Close() error {
	used := e.forks & 7
	if (e.forks+7)/8 != int64(len(e.stream)) || used > 0 && e.stream[len(e.stream)-1]<<used != 0 {
		return fmt.Errorf("%w: the payload goes on after its %d bits", codecs.ErrCorrupt, e.forks)
	}
	return nil
}
