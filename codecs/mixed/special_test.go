package mixed

import (
	"bytes"
	"reflect"
	"slices"
	"testing"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/internal/content"
)

// encodedParams codes src, checks that it comes back, and returns what the block says of its model.
func encodedParams(t *testing.T, e codecs.Encoder, src []byte) (*params, int) {
	t.Helper()
	block, err := e.Encode(t.Context(), src, nil)
	if err != nil {
		t.Fatal(err)
	}
	got := make([]byte, len(src))
	if err := (codec{}).Decode(t.Context(), got, block, nil); err != nil || !bytes.Equal(got, src) {
		t.Fatalf("the bytes do not come back: %v", err)
	}
	p, _ := parseHeader(block, len(src))
	return p, block.Size()
}

func TestEverySpecialtyIsWhatItsBlockSpellsOut(t *testing.T) {
	// It is nearly all one copy, so that little of it is modelled.
	src := bytes.Repeat(prose(seeded(1), 1024), minSpelledOut/1024)
	for kind, byLevel := range specialties {
		for i, usual := range byLevel {
			for s := &usual; s != nil; s = s.long {
				short := *s
				short.long = nil
				p, _ := encodedParams(t, encoder{level: i + 1, specialty: short}, src)
				differs := func(span spanKind, want *recipe) bool {
					return want != nil && (!reflect.DeepEqual(p.recipes[span].slots, want.slots) || p.recipes[span].shortcutDoubt != want.shortcutDoubt)
				}
				if differs(s.span, s.recipe) || differs(records, s.binary) {
					t.Errorf("kind %d, level %d: the block has another recipe", kind, i+1)
				}
				if s.slotBits > 0 && p.slotBits != min(s.slotBits, 17) {
					t.Errorf("kind %d, level %d: %d bits of slots, want %d", kind, i+1, p.slotBits, s.slotBits)
				}
			}
		}
	}
}

func TestASpecialtyPaysButIsNotSpelledOutForLittle(t *testing.T) {
	random := seeded(2)
	protein := make([]byte, 60_000)
	for i := range protein {
		protein[i] = "AAALLLGGVVEESSIKRDTPNQFYMHCW"[random.IntN(28)]
	}
	plain := encoder{level: defaultLevel}
	_, usual := encodedParams(t, plain, protein)
	if p, size := encodedParams(t, plain.For(content.Protein), protein); p.preset != 0 || size >= usual {
		t.Errorf("it takes %d bytes, and %d as any text", size, usual)
	}
	if p, _ := encodedParams(t, plain.For(content.Protein), protein[:1000]); p.preset != defaultLevel {
		t.Error("a short block spells it out")
	}
}

func TestALongBlockGetsTheLongSpecialty(t *testing.T) {
	e := encoder{level: defaultLevel}.For(content.CodedText).(encoder)
	for n, want := range map[int]*recipe{e.BlockSize()/8 - 1: &defaultCodes, e.BlockSize() / 8: &defaultLongCodes} {
		if !reflect.DeepEqual(e.params(n).recipes[text], *want) {
			t.Errorf("%d bytes get another recipe", n)
		}
	}
}

func TestAThoroughEncoderModelsShorterRepeatsAndHasAGate(t *testing.T) {
	random := seeded(3)
	repeat := prose(random, 200)
	src := slices.Concat(repeat, noise(random, 500), repeat)
	usual := encoder{level: defaultLevel}.For(content.CodedNumeric).(encoder)
	for _, e := range []encoder{usual, usual.Thorough().(encoder)} {
		spans, err := e.plan(t.Context(), src)
		copies := slices.ContainsFunc(spans, func(s span) bool { return s.kind == copied })
		if gates := e.params(minSpelledOut).recipes[text].gates; err != nil || copies == e.thorough || len(gates) > 0 != e.thorough {
			t.Errorf("thorough is %v, the spans are %v, and the gates %v: %v", e.thorough, spans, gates, err)
		}
	}
}
