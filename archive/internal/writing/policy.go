package writing

import (
	"cmp"
	"fmt"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/recovery"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/selection"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/glob"
)

// A Policy is Options, checked and ready for use.
type Policy struct {
	WriteOptions
	// Limits are as they were asked for, until a Writer fits them to those of the system.
	report.Limits
	system   report.Limits
	expected int64   // bytes in all blocks
	rereads  bool    // some of the input is files that can be read again
	shrunk   []error // notices of blocks that were made smaller to fit
	// encoders[0] is the default, and encoders[coderOf[i]] that of rule i.
	encoders  []*blockEncoder
	encoderOf []int
	rules     glob.Set
	catalog   *blockEncoder
	// tableLimit is the size of table at which a block is cut, however little data it has.
	tableLimit int
	// These are set aside from the budget, for the open recovery group and for finding repeats.
	recoveryMemory, repeatMemory int64
}

// NewPolicy checks opts, and fits the blocks to limits that are settled.
func NewPolicy(opts WriteOptions, settled report.Limits) (p *Policy, err error) {
	switch {
	case opts.BlockSize < 0 || opts.BlockSize > format.MaxBlock:
		return nil, fmt.Errorf("%w: a block size of %d is not between 1 byte and 1 GiB", report.ErrOption, opts.BlockSize)
	case opts.Window < 0 || opts.Window > format.MaxFileSize:
		return nil, fmt.Errorf("%w: a window of %d bytes cannot be used", report.ErrOption, opts.Window)
	case opts.Recompress && opts.NoRecompress:
		return nil, fmt.Errorf("%w: deflate streams cannot be both recompressed and left as they are", report.ErrOption)
	case !(opts.Recovery >= 0 && opts.Recovery <= 100):
		return nil, fmt.Errorf("%w: recovery of %v%% is not between 0 and 100", report.ErrOption, opts.Recovery)
	}
	p = &Policy{WriteOptions: opts, Limits: settled.AsAsked(), system: settled, expected: entry.UnknownSize}
	if p.catalog, err = newBlockEncoder(catalogCodec(opts.Codec), opts.Check); err != nil {
		return nil, err
	}
	if p.FindsRepeats() {
		p.repeatMemory = p.indexMemory() + p.historyMemory()
	}
	p.tableLimit = format.MaxTable / 4
	for p.tableLimit > minShrunkBlock && p.catalog.memory(p.tableLimit) > p.Budget()/2 {
		p.tableLimit /= 2
	}
	p.tableLimit = p.feasible(p.catalog, p.tableLimit)
	return p, p.addEncoders()
}

// FindsRepeats reports whether bytes that are stored already are referred to.
func (p *Policy) FindsRepeats() bool {
	return !p.NoDedup && !p.NoSolid
}

func (p *Policy) addEncoders() error {
	specs := []string{cmp.Or(p.Codec, DefaultCodec)}
	indexOf := map[string]int{specs[0]: 0}
	for _, rule := range p.CodecFor {
		if err := selection.AddFilters(&p.rules, rule.Pattern); err != nil {
			return err
		}
		if _, known := indexOf[rule.Codec]; !known {
			indexOf[rule.Codec], specs = len(specs), append(specs, rule.Codec)
		}
		p.encoderOf = append(p.encoderOf, indexOf[rule.Codec])
	}
	for _, spec := range specs {
		c, err := newBlockEncoder(spec, p.Check)
		if err != nil {
			return err
		}
		c.recompresses = (p.Recompress || recompressesByDefault(spec) && p.Memory >= leastToRecompress) && !p.NoRecompress && !c.verbatim
		p.fitBlockSize(c)
		p.encoders = append(p.encoders, c)
		p.recoveryMemory = max(p.recoveryMemory, recovery.Memory(p.Recovery, c.blockSize))
	}
	for _, c := range p.encoders {
		// Beside a model there are the block, the best result so far, and its check.
		c.spare = p.Budget() - p.recoveryMemory - p.repeatMemory - 3*int64(c.blockSize)
	}
	return nil
}

// fitBlockSize depends on the options alone, not on the threads or the machine.
func (p *Policy) fitBlockSize(c *blockEncoder) {
	if p.BlockSize != 0 {
		c.blockSize = int(p.BlockSize)
		return
	}
	for c.blockSize >= 2*minShrunkBlock {
		work := max(c.memory(c.blockSize), int64(c.blockSize)+p.catalog.memory(p.tableLimit))
		if int64(c.blockSize)+work+recovery.Memory(p.Recovery, c.blockSize)+p.repeatMemory <= p.Budget() {
			break
		}
		c.blockSize /= 2
	}
	c.blockSize = p.feasible(c, c.blockSize)
}

// feasible returns n, unless c would be refused that many bytes and can do with fewer. A
// codec may need several times less memory just below minShrunkBlock.
func (p *Policy) feasible(c *blockEncoder, n int) int {
	for shorter := n; shorter >= minFeasibleBlock; shorter /= 2 {
		if int64(shorter)+c.memory(shorter) <= p.Memory {
			return shorter
		}
	}
	return n
}

// CheckRules returns an error if a rule's pattern is no valid glob, and no path
// that EncoderFor has seen shows it to be a name.
func (p *Policy) CheckRules() error {
	return selection.CheckSyntax(&p.rules)
}

// EncoderFor returns the index of the encoder for a file.
func (p *Policy) EncoderFor(path string) int {
	if rule := p.rules.Match(path, false); rule >= 0 {
		return p.encoderOf[rule]
	}
	return 0
}

// Adjust applies the options that change what is recorded of an entry.
func (p *Policy) Adjust(e *entry.Entry) {
	if p.NoOwner {
		e.Owner = nil
	}
	if !p.ModTime.IsZero() && (!p.ClampModTime || e.ModTime.After(p.ModTime)) {
		e.ModTime = p.ModTime
	}
}
