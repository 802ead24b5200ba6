package mixed

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
	"github.com/antidictionary/dcar/internal/offheap"
)

// A tracer encodes text one question at a time, to see what the model does between
// them. It knows no shortcut and no leading match.
// A trace fails unless it writes what the encoder does.
type tracer struct {
	*predictor
	// weightsBefore follows the weights one question behind.
	weightsBefore []int32
	visit         func(at int, q asked)
}

// asked is a question as the spec has it, with sums that do not wrap.
type asked struct {
	*laneSet
	answer                       uint32
	learnedWeight, countedWeight [maxLanes]int64
	logit                        int64
}

// trace visits the questions from some position on, and returns the payload of one text span.
func trace(t *testing.T, p *params, data []byte, from int, visit func(at int, q asked)) []byte {
	t.Helper()
	var arena offheap.Arena
	defer arena.Free()
	whole := span{kind: text, length: len(data)}
	m := newModel(&arena, p, rangecoder.NewEncoder(nil), data)
	m.begin(whole)
	tr := tracer{m.predictor, nil, visit}
	m.code(0, from)
	tr.weightsBefore = slices.Clone(tr.weights)
	for at := from; at < len(data); at++ {
		b := data[at]
		m.hashContexts(at)
		tr.prepare(&m.facts.values, m.active)
		tr.encode(at, uint32(b))
		tr.unsaved = uint32(b)
		m.facts.advance(b, at+1)
		m.active[0].advance(data, at+1)
	}
	payload, err := encodeSpans(t.Context(), p, data, []span{whole}, nil)
	if err != nil || !bytes.HasSuffix(payload, m.coder.Finish()) {
		t.Fatalf("the tracer and the encoder differ (%v)", err)
	}
	return payload
}

func (tr *tracer) encode(at int, symbol uint32) {
	for tried := uint32(0); tried < uint32(tr.recipe.candidates) && tr.nextCandidate() != noSymbol; tried++ {
		candidate := tr.nextCandidate()
		hit := tr.offer(symbol, candidate, tried)
		tr.observe(at, isZero(symbol^candidate))
		if hit {
			return
		}
	}
	for i, firstCell := range []uint32{bitCells, bitCells + (1+symbol>>4)*nibbleCells} {
		for node, bit := uint32(1), uint32(7-4*i); node < nibbleCells; bit-- {
			answer := tr.ask(symbol, 1<<bit, 1<<bit, maxCandidates+bit, bitByBit, firstCell+node)
			tr.observe(at, answer)
			node += node + answer
		}
	}
}

func (tr *tracer) observe(at int, answer uint32) {
	q := asked{laneSet: &tr.laneSet, answer: answer}
	for lane := range tr.lanes {
		u, v := int64(tr.baseWeight), int64(0)
		for _, row := range tr.rows[:tr.gates] {
			i := weightIndex(row, lane)
			u, v = u+int64(tr.weightsBefore[i]), v+int64(tr.weightsBefore[i+groupLanes])
			tr.weightsBefore[i], tr.weightsBefore[i+groupLanes] = tr.weights[i], tr.weights[i+groupLanes]
		}
		q.learnedWeight[lane], q.countedWeight[lane] = u, v
		q.logit += int64(tr.cellBias[lane]) + int64(int32(u)>>12)*int64(tr.learned[lane]) + int64(int32(v)>>12)*int64(tr.counted[lane])
	}
	tr.visit(at, q)
}

func describeLanes(q asked) string {
	var table strings.Builder
	for lane := range q.lanes {
		hash := fmt.Sprintf("`%016X`", q.hash[lane])
		if lane >= q.slotLanes && lane < q.firstDirect {
			hash = "none"
		}
		fmt.Fprintf(&table, "| %d | %s | %d | %d | %d | %d | %d | %d | %d |\n", lane, hash, sumBytes(q.inside[lane]),
			(q.cellState[lane]^cellHalf)>>cellCountBits, q.cellBias[lane], q.learned[lane], q.counted[lane], q.learnedWeight[lane], q.countedWeight[lane])
	}
	return table.String() + fmt.Sprintf("\nThe logit is %d, and `squash` makes it %d.", q.logit, squash(int32(q.logit)))
}

func TestSpecTracesTheCode(t *testing.T) {
	data := []byte("aaaab")
	var offers, bits [5][]string
	var lanes string
	p := &params{preset: 2, slotBits: 8, matchBits: 8, directBits: 8, recipes: levels[1].recipes}
	payload := trace(t, p, data, 0, func(at int, q asked) {
		outcome := fmt.Sprintf("%d→%d", squash(int32(q.logit)), q.answer)
		if q.question.mask != 0xFF {
			bits[at] = append(bits[at], outcome)
			return
		}
		offers[at], lanes = append(offers[at], fmt.Sprintf("`%c`: %s", q.question.value, outcome)), describeLanes(q)
	})
	var questions string
	for at, b := range data {
		questions += fmt.Sprintf("| %d | `%c` | %s | %s |\n", at, b, strings.Join(offers[at], " "), strings.Join(bits[at], " "))
	}
	page, err := os.ReadFile("../../spec/mixed.md")
	for _, want := range []string{fmt.Sprintf("`% X`", p.marshal()), fmt.Sprintf("`% X`", payload), strings.ReplaceAll(questions, "  ", " "), lanes} {
		if !strings.Contains(strings.ReplaceAll(string(page), "\r\n", "\n"), want) {
			t.Errorf("spec/mixed.md (%v) lacks\n%s", err, want)
		}
	}
}

// The vector mixed-wrap is made from this file, which has the length of the data and
// that of the parameters as varints, the parameters, and the payload.
const wrapBlockFile = "../../tools/vectors/testdata/mixed-wrap.bin"

// Each right answer adds a little to a logit, even once squash has reached its
// limit. With the most lanes, gates and rate, a run of zeros takes it past 2³¹.
// Answers then seem wrong whatever they are, and the weights run away too.
func TestTheWrapVectorWrapsEachSum(t *testing.T) {
	const zeros, tail = 92_600, 900
	p := &params{slotBits: 8, matchBits: 8, directBits: 8, recipes: levels[0].recipes}
	p.recipes[text] = recipe{
		slots: make([]contextSpec, maxLanes-1), matchKeys: []uint8{maxKeyBytes}, gates: slices.Repeat([]fact{factBases}, maxGates-fixedGates),
		ranked: 1, missLimit: 255, leadLength: 255, restLength: 1, shortcutLength: 255, countLimit: 255, weightRate: maxRate, biasRate: maxRate,
	}
	data := make([]byte, zeros+tail)
	for i := zeros; i < len(data); i += 3 + i%11 {
		data[i] = 1 << (i % 8)
	}
	wrapped := map[string]bool{}
	note := func(name string, sum int64) {
		if sum != int64(int32(sum)) {
			wrapped[name] = true
		}
	}
	payload := trace(t, p, data, zeros, func(_ int, q asked) {
		note("logit", q.logit)
		note("learnedWeight", q.learnedWeight[0])
		note("countedWeight", q.countedWeight[0])
	})
	if len(wrapped) != 3 {
		t.Errorf("the sums that wrap are only %v", wrapped)
	}
	block := slices.Concat(binary.AppendUvarint(binary.AppendUvarint(nil, uint64(len(data))), uint64(len(p.marshal()))), p.marshal(), payload)
	if *update {
		if err := os.WriteFile(wrapBlockFile, block, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if written, err := os.ReadFile(wrapBlockFile); !bytes.Equal(written, block) {
		t.Errorf("%s is not this block (%v)", wrapBlockFile, err)
	}
}
