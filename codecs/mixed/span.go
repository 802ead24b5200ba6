package mixed

import (
	"fmt"
	"math/bits"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
)

// A spanKind says how a stretch of the block is coded.
type spanKind uint8

// The numbers are part of the format.
const (
	text        spanKind = iota
	records              // binary data, seen as rows of one length
	bases                // DNA
	machineCode          // records in which x86 call targets have been made absolute
	stored               // bytes that will not shrink
	copied               // a long repeat of earlier bytes
	spanKinds

	// The first kinds each have a recipe.
	modelledKinds = int(bases) + 1
)

func (k spanKind) modelledAs() spanKind {
	if k == machineCode {
		return records
	}
	return k
}

const (
	minStride = 2
	maxStride = 1 << 16
)

// A span is a stretch of the block. A block's spans follow each other without gaps.
type span struct {
	kind          spanKind
	start, length int
	stride        int // of records and machineCode
	distance      int // back to the source of copied
}

func (s span) end() int { return s.start + s.length }

// A spanCoder codes a block's list of spans, in either direction.
type spanCoder struct {
	coder rangecoder.Coder
	size  int // of the block
	last  span

	stride    int // the latest that was coded
	kinds     [spanKinds][8]record
	lengths   [spanKinds]numberModel
	distances numberModel
	strides   numberModel
}

// code codes the span after the last one. A decoder ignores s.
func (c *spanCoder) code(s span) (span, error) {
	s.start = c.last.end()
	s.kind = spanKind(codeTree(&c.coder, c.kinds[c.last.kind][:], uint32(s.kind)))
	if s.kind >= spanKinds {
		return s, fmt.Errorf("%w: span of unknown kind %d", codecs.ErrCorrupt, s.kind)
	}
	s.length = c.lengths[s.kind].code(&c.coder, s.length)
	if s.length < 1 || s.length > c.size-s.start {
		return s, fmt.Errorf("%w: the span at %d runs past the block's end", codecs.ErrCorrupt, s.start)
	}
	switch s.kind.modelledAs() {
	case copied:
		s.distance = c.distances.code(&c.coder, s.distance)
		if s.distance < 1 || s.distance > s.start {
			return s, fmt.Errorf("%w: the copy at %d starts before the block", codecs.ErrCorrupt, s.start)
		}
	case records:
		// 1, which is no stride, stands for the latest one.
		if s.stride == c.stride {
			s.stride = 1
		}
		s.stride = c.strides.code(&c.coder, s.stride)
		if s.stride == 1 {
			s.stride = c.stride
		}
		c.stride = s.stride
		if s.stride < minStride || s.stride > maxStride {
			return s, fmt.Errorf("%w: records of %d bytes", codecs.ErrCorrupt, s.stride)
		}
	}
	c.last = s
	return s, nil
}

// A numberModel codes a positive number as its bit length, which it learns, and
// then its other bits.
type numberModel [32]record

func (m *numberModel) code(coder *rangecoder.Coder, n int) int {
	width := codeTree(coder, m[:], uint32(bits.Len32(uint32(n)>>1)))
	top := uint32(1) << width
	return int(int32(top + coder.Uniform(uint32(n)-top, top)))
}

// codeTree codes a value below len(nodes), a power of two, from its top bit down.
func codeTree(coder *rangecoder.Coder, nodes []record, value uint32) uint32 {
	size, node := uint32(len(nodes)), uint32(1)
	for mask := size / 2; mask > 0; mask /= 2 {
		bit := coder.Bit(nodes[node].probability(), min(value&mask, 1))
		nodes[node].update(bit)
		node += node + bit
	}
	return node - size
}

// copyInto fills a copied span of data from its source, which it may overlap.
func (s span) copyInto(data []byte) {
	source := s.start - s.distance
	for at := s.start; at < s.end(); {
		at += copy(data[at:s.end()], data[source:at])
	}
}
