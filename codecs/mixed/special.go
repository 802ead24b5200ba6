package mixed

import (
	"cmp"
	"context"
	"math/bits"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/internal/content"
)

// A specialty is how a level codes a block that is known to hold one kind of data,
// as those of the streams codec do. Its recipe is spelled out in the block, so unlike
// a preset it may be tuned.
type specialty struct {
	// span is the kind of all that is not copied. If it is text and there is no
	// recipe, the block is cut into spans like any other.
	span   spanKind
	recipe *recipe
	// binary, if it is set, is the recipe for the records of a block that is so cut.
	binary *recipe
	// A field that is 0 keeps the level's value. A table whose size is set here has at most
	// four entries for each byte, since clearing more takes longer than it gains.
	minRepeat, slotBits, matchBits, directBits int
	// long, if it is set, takes over from an eighth of the level's block size up.
	long *specialty
}

// minSpelledOut is the shortest block that repays the bytes of a recipe.
const minSpelledOut = 48 << 10

// For implements [content.Specializer].
func (e encoder) For(kind content.Kind) codecs.Encoder {
	e.specialty = specialties[kind][e.level-1]
	return e
}

// Thorough implements [content.Specializer].
func (e encoder) Thorough() codecs.Encoder {
	e.thorough = true
	return e
}

// makeThorough gives p larger tables, a fourth gate, and fewer shortcuts.
func (p *params) makeThorough(n int) {
	p.preset = 0
	grow := func(tableBits *int, least int) { *tableBits = max(*tableBits, min(least, bits.Len(uint(n)))) }
	grow(&p.slotBits, 20)
	grow(&p.matchBits, 21)
	grow(&p.directBits, 13)
	for i := range p.recipes {
		r := &p.recipes[i]
		r.shortcutDoubt, r.keySparsity = min(r.shortcutDoubt, 8000), min(r.keySparsity, 1)
		r.shortcutLength, r.restLength = max(r.shortcutLength, 4), max(r.restLength, 24)
		if len(r.gates) == 0 && !r.light {
			r.gates = []fact{factHistory}
		}
	}
}

func (e encoder) specialtyFor(n int) specialty {
	if e.specialty.long != nil && n >= e.BlockSize()/8 {
		return *e.specialty.long
	}
	return e.specialty
}

// idleRecipe is the shortest to spell out, for the kinds of span that a block lacks.
var idleRecipe = recipe{
	light: true, slots: make([]contextSpec, lightSlots), matchKeys: []uint8{1}, direct: make([]contextSpec, lightDirect),
	ranked: 1, leadLength: 1, restLength: 1, shortcutLength: 1, countLimit: 2,
}

// params returns the parameters for a block of n bytes.
func (e encoder) params(n int) *params {
	p, s := paramsFor(e.level, n), e.specialtyFor(n)
	if n < minSpelledOut {
		return p
	}
	if s.recipe != nil {
		p.preset, p.recipes = 0, [modelledKinds]recipe{idleRecipe, idleRecipe, idleRecipe}
		p.recipes[s.span] = *s.recipe
	}
	if s.binary != nil {
		p.preset, p.recipes[records] = 0, *s.binary
	}
	resize := func(tableBits *int, most int) {
		if most != 0 {
			*tableBits = min(most, bits.Len(uint(n-1))+1)
		}
	}
	resize(&p.slotBits, s.slotBits)
	resize(&p.matchBits, s.matchBits)
	resize(&p.directBits, s.directBits)
	if e.thorough {
		p.makeThorough(n)
	}
	return p
}

func (e encoder) minRepeat(n int) int {
	if e.thorough {
		return 256
	}
	return cmp.Or(e.specialtyFor(n).minRepeat, levels[e.level-1].minRepeat)
}

// plan cuts data into spans.
func (e encoder) plan(ctx context.Context, data []byte) ([]span, error) {
	s, minRepeat := e.specialtyFor(len(data)), e.minRepeat(len(data))
	if s.span == text && s.recipe == nil {
		return planSpans(ctx, data, minRepeat)
	}
	whole := span{kind: s.span, length: len(data)}
	if whole.kind == records {
		whole.stride = defaultStride
	}
	return overlay([]span{whole}, findRepeats(ctx, data, minRepeat)), ctx.Err()
}
