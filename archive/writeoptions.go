package archive

import (
	"cmp"
	"fmt"
	"time"

	"github.com/antidictionary/dcar/archive/internal/glob"
	"github.com/antidictionary/dcar/archive/internal/recovery"
	"github.com/antidictionary/dcar/format"
)

// WriteOptions say how an archive is written. The zero value is ready to use.
type WriteOptions struct {
	Options

	// Codec is NAME or NAME:key=value,... or else "auto", which tries on each
	// block every registered codec that fits in Memory, keeps the smallest, and names
	// the others in a notice. If "", it is [DefaultCodec]. A block that a codec would
	// make larger is stored.
	Codec string
	// CodecFor gives some files another codec. The first rule that matches counts.
	CodecFor []CodecRule
	// BlockSize is the most original bytes in a block, up to 1 GiB. If 0, it is what
	// the codec prefers, at most 32 MiB, and halved until a block fits in Memory.
	BlockSize int64
	// NoSolid gives each file blocks of its own.
	NoSolid bool
	// Recovery is how much Reed-Solomon parity to add, as a percentage of the
	// archive's size, up to 100.
	Recovery float64
	// Check decodes each block again before writing it.
	Check bool

	// NoOwner records no owners.
	NoOwner bool
	// ModTime, unless it is zero, replaces the time of every entry or, if
	// ClampModTime is set, of those that are later than it.
	ModTime      time.Time
	ClampModTime bool
}

// A CodecRule chooses a codec for the files that a pattern takes. The pattern
// works as those of [Selection.Exclude] do.
type CodecRule struct {
	Pattern, Codec string
}

// A policy is WriteOptions, checked and ready for use.
type policy struct {
	WriteOptions
	// coders[0] is the default, and coders[coderOf[i]] that of rule i.
	coders  []*coder
	coderOf []int
	rules   glob.Set
	catalog *coder
	// tableLimit is the size of table at which a block is cut, however little data it has.
	tableLimit int
	// recoveryMemory is set aside from the budget for the open recovery group.
	recoveryMemory int64
}

func newPolicy(opts WriteOptions) (p *policy, err error) {
	switch {
	case opts.BlockSize < 0 || opts.BlockSize > format.MaxBlock:
		return nil, fmt.Errorf("%w: a block size of %d is not between 1 byte and 1 GiB", ErrOption, opts.BlockSize)
	case !(opts.Recovery >= 0 && opts.Recovery <= 100):
		return nil, fmt.Errorf("%w: recovery of %v%% is not between 0 and 100", ErrOption, opts.Recovery)
	}
	p = &policy{WriteOptions: opts}
	if p.Options, err = opts.settled(); err != nil {
		return nil, err
	}
	if p.catalog, err = newCoder(catalogCodec, opts.Check); err != nil {
		return nil, err
	}
	p.tableLimit = format.MaxTable / 4
	for p.tableLimit > minShrunkBlock && p.catalog.memory(p.tableLimit) > p.budget()/2 {
		p.tableLimit /= 2
	}
	return p, p.addCoders()
}

func (p *policy) addCoders() error {
	specs := []string{cmp.Or(p.Codec, DefaultCodec)}
	indexOf := map[string]int{specs[0]: 0}
	for _, rule := range p.CodecFor {
		if err := addFilters(&p.rules, rule.Pattern); err != nil {
			return err
		}
		if _, known := indexOf[rule.Codec]; !known {
			indexOf[rule.Codec], specs = len(specs), append(specs, rule.Codec)
		}
		p.coderOf = append(p.coderOf, indexOf[rule.Codec])
	}
	for _, spec := range specs {
		c, err := newCoder(spec, p.Check)
		if err != nil {
			return err
		}
		p.fitBlockSize(c)
		p.coders = append(p.coders, c)
		p.recoveryMemory = max(p.recoveryMemory, recovery.Memory(p.Recovery, c.blockSize))
	}
	for _, c := range p.coders {
		// Beside a model there are the block, the best result so far, and its check.
		c.spare = p.budget() - p.recoveryMemory - 3*int64(c.blockSize)
	}
	return nil
}

// fitBlockSize depends on the options alone, not on the threads or the machine.
func (p *policy) fitBlockSize(c *coder) {
	if p.BlockSize != 0 {
		c.blockSize = int(p.BlockSize)
		return
	}
	for c.blockSize >= 2*minShrunkBlock {
		work := max(c.memory(c.blockSize), int64(c.blockSize)+p.catalog.memory(p.tableLimit))
		if int64(c.blockSize)+work+recovery.Memory(p.Recovery, c.blockSize) <= p.budget() {
			break
		}
		c.blockSize /= 2
	}
}

// coderFor returns the index of the coder for a file.
func (p *policy) coderFor(path string) int {
	if rule := p.rules.Match(path); rule >= 0 {
		return p.coderOf[rule]
	}
	return 0
}

// adjust applies the options that change what is recorded of an entry.
func (p *policy) adjust(e *Entry) {
	if p.NoOwner {
		e.Owner = nil
	}
	if !p.ModTime.IsZero() && (!p.ClampModTime || e.ModTime.After(p.ModTime)) {
		e.ModTime = p.ModTime
	}
}

func addFilters(set *glob.Set, patterns ...string) error {
	for _, pattern := range patterns {
		if err := set.AddFilter(pattern); err != nil {
			return fmt.Errorf("%w: %q is %w", ErrOption, pattern, err)
		}
	}
	return nil
}
