package streams

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/antidictionary/dcar/codecs/internal/content"
	"github.com/antidictionary/dcar/internal/offheap"
	"github.com/antidictionary/dcar/internal/sparethreads"
)

func TestOnlyTheMainLeafOfALoneBlockIsHalved(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	fresh, bases := make([]byte, 60_000), make([]byte, 60_000)
	for i := range fresh {
		fresh[i], bases[i] = byte(random.IntN(64)), "ACGT"[random.IntN(4)]
	}
	alone := sparethreads.Alone(t.Context())
	type input struct {
		ctx          context.Context
		level        int
		blockLength  int
		kind         content.Kind
		main, others []byte
	}
	for name, c := range map[string]struct {
		change func(*input)
		halved bool
	}{
		"text":            {func(*input) {}, true},
		"common phrases":  {func(in *input) { in.main = slices.Repeat(fresh[:5000], 12) }, true},
		"bases":           {func(in *input) { in.kind, in.main = content.Bases, bases }, true},
		"repeated bases":  {func(in *input) { in.kind, in.main = content.Bases, slices.Concat(bases, bases[:2000]) }, false},
		"repeated text":   {func(in *input) { in.main = slices.Concat(fresh, fresh[:9000]) }, false},
		"protein":         {func(in *input) { in.kind = content.Protein }, false},
		"noise":           {func(in *input) { in.kind = content.Noise }, false},
		"among blocks":    {func(in *input) { in.ctx = t.Context() }, false},
		"a short block":   {func(in *input) { in.blockLength-- }, false},
		"the best level":  {func(in *input) { in.level = bestLevel }, false},
		"much other work": {func(in *input) { in.others = fresh[:40_000] }, false},
	} {
		in := input{alone, defaultLevel, minHalved, content.CodedText, fresh, fresh[:1000]}
		c.change(&in)
		e, err := codec{}.NewEncoder()
		if err != nil {
			t.Fatal(err)
		}
		p := &planner{encoder: e.(*encoder), ctx: in.ctx, blockLength: in.blockLength}
		p.level = in.level
		for _, data := range [][]byte{in.others, in.main} {
			p.leaf(&draft{stream: &stream{length: len(data)}, data: data, arena: new(offheap.Arena)}, in.kind)
		}
		usual := p.leaves[1].code.EncodeMemory(minHalved)
		p.balance()
		if halved := len(p.leaves) == 3; halved != c.halved {
			t.Errorf("%s: halved is %v", name, halved)
		}
		if thorough := p.leaves[1].code.EncodeMemory(minHalved) > usual; thorough != c.halved {
			t.Errorf("%s: thorough is %v", name, thorough)
		}
		p.free()
	}
}
