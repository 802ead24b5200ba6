package mixed

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"testing"
)

func TestPlanTellsKindsApart(t *testing.T) {
	const n = 64 << 10
	rng := seeded(5)
	var wave, counter []byte
	for i := range n / 2 {
		wave = binary.LittleEndian.AppendUint16(wave, uint16(int16(32000*math.Sin(float64(i)/29))))
		counter = binary.LittleEndian.AppendUint16(counter, uint16(i*259))
	}
	for _, c := range []struct {
		name   string
		data   []byte
		kind   spanKind
		stride int // 0 for any
	}{
		{"prose", prose(rng, n), text, 0},
		{"short rows", table(rng, n, 13), records, 13},
		{"long rows", table(rng, n, 1500), records, 1500},
		{"FASTA", fasta(randomBases(rng, n), 80, "\r\n"), bases, 0},
		{"x86", program(rng, n), machineCode, 0},
		{"noise", noise(rng, n), stored, 0},
		{"a wave, whose bytes are all about as common", wave, records, 0},
		{"a counter, likewise", counter, records, 0},
		{"a short period", bytes.Repeat([]byte("abc"), n), copied, 0},
	} {
		spans, err := planSpans(t.Context(), c.data, 512)
		if err != nil {
			t.Fatal(err)
		}
		right := 0
		for _, s := range spans {
			if s.kind == c.kind && (c.stride == 0 || s.stride == c.stride) {
				right += s.length
			}
		}
		if right*100 < len(c.data)*95 {
			t.Errorf("%s: the plan is %+v", c.name, spans)
		}
	}
}

func TestNoiseAmongTextIsStored(t *testing.T) {
	rng := seeded(6)
	data := slices.Concat(prose(rng, 10_100), noise(rng, 20_000), prose(rng, 10_000))
	spans, err := planSpans(t.Context(), data, 512)
	if err != nil {
		t.Fatal(err)
	}
	if len(spans) != 3 || spans[1].kind != stored || spans[1].length < 20_000-2*windowBytes || spans[2].kind != text {
		t.Errorf("the plan is %+v", spans)
	}
}

func TestAStrideIsPreferredToAMultipleThatIsLittleBetter(t *testing.T) {
	const stride = 500
	random := seeded(6)
	data := noise(random, pieceBytes)
	// Rows are copies of the one above, but for an eighth of their bytes, which alternate.
	for i := 2 * stride; i < len(data); i++ {
		data[i] = data[i-stride]
		if i%stride%8 == 0 {
			data[i] = data[i-2*stride]
		}
	}
	if got := new(strideFinder).find(data, 0, len(data)); got != stride {
		t.Errorf("got a stride of %d", got)
	}
}
