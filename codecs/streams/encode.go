package streams

import (
	"bytes"
	"context"
	"fmt"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/internal/content"
	"github.com/antidictionary/dcar/codecs/store"
	"github.com/antidictionary/dcar/codecs/streams/internal/steps"
)

type encoder struct {
	level      int
	frozenOnly bool
	keepsText  bool // leaves the text step out, which Number does not allow
	// general codes most streams, and stationary those whose statistics never change
	// and that have few repeats. The quick code trial compares ways to split a sample.
	general, stationary, trial code
}

func (e *encoder) BlockSize() int {
	if sizer, ok := e.general.Encoder.(codecs.BlockSizer); ok {
		return sizer.BlockSize()
	}
	return 0
}

// SharedBlockSize tells package archive how large a block of small files should be for
// one of them to be quick to get, or 0 if that is no aim.
func (e *encoder) SharedBlockSize() int {
	if e.frozenOnly {
		return 6 << 20
	}
	return 0
}

// codeFor returns the general code, suited to a kind of content if it can be.
func (e *encoder) codeFor(kind content.Kind) code {
	if s, ok := e.general.Encoder.(content.Specializer); ok {
		return code{s.For(kind), e.general.number}
	}
	return e.general
}

func (e *encoder) EncodeMemory(n int) int64 {
	var coding int64
	if n >= minRacedQualities {
		coding = e.stationary.EncodeMemory(e.stationaryPiece(n))
	}
	for kind := range content.Kinds {
		coding = max(coding, e.codeFor(kind).EncodeMemory(n))
		if e.halves(n) {
			coding = max(coding, e.codeFor(kind).thorough().EncodeMemory(n/2+1))
		}
	}
	// The streams add up to about n. A step needs room for its parts too, but is over before any code starts.
	planning := int64(n) + steps.VocabularyMemory(n) + steps.FieldsMemory + e.trial.EncodeMemory(min(n, maxSample))
	return int64(n+n/8) + max(planning, coding) + slack
}

func (e *encoder) Encode(ctx context.Context, src []byte, progress codecs.Progress) (codecs.Block, error) {
	plain := *e
	plain.keepsText = true
	block, _, err := plain.EncodeItemized(ctx, src, progress)
	return block, err
}

// EncodeItemized implements [content.Itemizer].
func (e *encoder) EncodeItemized(ctx context.Context, src []byte, progress codecs.Progress) (codecs.Block, []content.Cost, error) {
	if len(src) > steps.MaxLength {
		return codecs.Block{}, nil, fmt.Errorf("streams: a block of %d bytes is over the limit of %d", len(src), steps.MaxLength)
	}
	p := &planner{encoder: e, ctx: ctx, blockLength: len(src)}
	defer p.free()
	root := p.planBlock(src)
	if err := progress.Report(ctx, 0); err != nil {
		return codecs.Block{}, nil, err
	}
	tasks := make([]task, len(p.leaves))
	for i, leaf := range p.leaves {
		tasks[i] = task{
			length: leaf.length, effort: leaf.effort(), memory: leaf.code.EncodeMemory(leaf.length),
			run: func(progress codecs.Progress) error { return leaf.encode(ctx, progress) },
		}
	}
	if err := runSideBySide(ctx, tasks, len(src), progress); err != nil {
		return codecs.Block{}, nil, err
	}

	var payloads [][]byte
	for _, leaf := range root.leaves() {
		payloads = append(payloads, leaf.coded.Payload)
	}
	costs := make([]content.Cost, len(p.leaves))
	for i, leaf := range p.leaves {
		costs[i] = content.Cost{Name: leaf.name, Codec: innerCodec(leaf.codec).Info().Name, Input: int64(leaf.length), Size: int64(leaf.coded.Size())}
	}
	block := codecs.Block{Params: []byte{e.setting()}, Antidictionary: root.appendPlan(nil), Payload: bytes.Join(payloads, nil)}
	return block, costs, progress.Report(ctx, len(src))
}

// minCoded is the shortest stream that a code might shrink.
const minCoded = 24

// encode codes a leaf, or stores it if that is no larger.
func (d *draft) encode(ctx context.Context, progress codecs.Progress) (err error) {
	if d.length >= minCoded {
		if d.coded, err = d.code.Encode(ctx, d.data, progress); err != nil {
			return err
		}
		if d.coded.Size() < d.length {
			d.codec = d.code.number
			d.arena.Free()
			return nil
		}
	}
	d.codec, d.coded = store.Number, codecs.Block{Payload: d.data}
	return nil
}
