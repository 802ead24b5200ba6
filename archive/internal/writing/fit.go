package writing

import (
	"fmt"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/recovery"
	"github.com/antidictionary/dcar/archive/internal/report"
)

// Expect says that the entries will put no more than size bytes in blocks, or
// [entry.UnknownSize], and whether any will have an [Origin]. It must be called before
// [NewWriter], if at all.
func (p *Policy) Expect(size int64, rereads bool) {
	p.expected, p.rereads = size, rereads
}

// fitToSystem holds a policy that was planned for the memory that was asked for to
// what the system leaves. That alone codes fewer blocks at once, and changes no
// byte. Only what does not fit even by itself is made smaller.
func (p *Policy) fitToSystem() {
	if p.system.LoweredBy() == "" {
		return
	}
	p.Limits, p.recoveryMemory = p.system, 0
	if p.FindsRepeats() {
		p.repeatMemory = p.indexMemory() + p.historyMemory()
	}
	var largest int
	for _, c := range p.encoders {
		planned := c.blockSize
		for p.BlockSize == 0 && c.blockSize >= 2*minShrunkBlock && !p.fitsAlone(c, p.longestBlock(c)) {
			c.blockSize /= 2
		}
		if c.blockSize < planned {
			p.shrunk = append(p.shrunk, fmt.Errorf("%s leaves %d MiB of memory, so %s got blocks of %d KiB, and the archive may be larger",
				p.LoweredBy(), p.Memory>>20, c.name, c.blockSize>>10))
		}
		// Frames can make more of the input than was expected, and then get blocks that do fit.
		for c.recompresses && p.BlockSize == 0 && c.blockSize > max(p.longestBlock(c), minShrunkBlock) && !p.fitsAlone(c, c.blockSize) {
			c.blockSize = max(c.blockSize/2, p.longestBlock(c))
		}
		largest = max(largest, p.longestBlock(c))
		p.recoveryMemory = max(p.recoveryMemory, recovery.Memory(p.Recovery, p.longestBlock(c)))
	}
	spare := p.Budget() - p.recoveryMemory - p.repeatMemory
	for _, c := range p.encoders {
		c.spare = min(c.spare, spare-3*int64(p.longestBlock(c)))
	}
	// Few tables come near the limit, so it gives way before the blocks do.
	for p.tableLimit > minShrunkBlock && 2*int64(largest)+p.catalog.memory(p.tableLimit) > spare {
		p.tableLimit /= 2
	}
}

// reportShrunk waits for the archive to be whole, so that a failure is told in one line.
func (p *Policy) reportShrunk(reporter *report.Reporter) {
	for _, notice := range p.shrunk {
		reporter.Warn(report.Notice, "", notice)
	}
}

func (p *Policy) longestBlock(c *blockEncoder) int {
	if p.expected == entry.UnknownSize {
		return c.blockSize
	}
	return int(min(int64(c.blockSize), p.expected))
}

// fitsAlone reports whether a block of n bytes fits with c's first codec. The others
// are tried only where there is room.
func (p *Policy) fitsAlone(c *blockEncoder, n int) bool {
	first := *c
	first.spare = 0
	work := max(first.memory(n), int64(n)+p.catalog.memory(minShrunkBlock))
	return int64(n)+work+recovery.Memory(p.Recovery, n)+p.repeatMemory <= p.Budget()
}

// BlockBudget is the memory that blocks which are coded at once may share.
func (p *Policy) BlockBudget() int64 {
	return max(1, p.Budget()-p.recoveryMemory-p.repeatMemory)
}
