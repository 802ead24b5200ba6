package dynamic

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
	"github.com/antidictionary/dcar/format/omega"
)

// definition answers every question about the text so far by searching it.
type definition struct {
	text  string
	depth int
	uses  map[string]uint32 // N(c|w) - 1, by wc
}

// activePoint is β of Definitions 1 and 2.
func (d *definition) activePoint() string {
	w := d.text[max(0, len(d.text)-d.depth):]
	for w != "" && !strings.Contains(d.text[:len(d.text)-1], w) {
		w = w[1:]
	}
	return w
}

// ranked returns, for every symbol c, the longest suffix of wc in the text, or c
// alone, in the order of (4) to (6). β's own followers come first.
func (d *definition) ranked(w string) []string {
	var words []string
	for c := range symbols {
		word := w + string([]byte{byte(c)})
		for len(word) > 1 && !strings.Contains(d.text, word) {
			word = word[1:]
		}
		words = append(words, word)
	}
	slices.SortFunc(words, func(a, b string) int {
		return cmp.Or(cmp.Compare(len(b), len(a)), cmp.Compare(d.count(b), d.count(a)), cmp.Compare(a[len(a)-1], b[len(b)-1]))
	})
	return words
}

func (d *definition) count(word string) uint32 {
	if !strings.Contains(d.text, word) {
		return 0
	}
	return 1 + d.uses[word]
}

// edges is the size that the limit applies to.
func (d *definition) edges() int {
	words := map[string]bool{}
	for start := range len(d.text) {
		for end := start; end < min(len(d.text), start+d.depth+1); end++ {
			w := d.text[start:end]
			words[d.text[start:end+1]] = w == "" || strings.Index(d.text, w) != strings.LastIndex(d.text, w)
		}
	}
	maps.DeleteFunc(words, func(_ string, counted bool) bool { return !counted })
	return len(words)
}

// encodeByDefinition is Table II with I and R in ω*.
func encodeByDefinition(src []byte, p params) (payload []byte, cases codecs.Cases) {
	var words omega.Writer
	coder, lastNew := rangecoder.NewEncoder(nil), -1
	d := definition{depth: p.depth, uses: map[string]uint32{}}
	for i, symbol := range src {
		if p.maxEdges < defaults.maxEdges && d.edges() >= p.maxEdges {
			d = definition{depth: p.depth, uses: map[string]uint32{}}
		}
		beta := d.activePoint()
		ranked := d.ranked(beta)
		at := slices.IndexFunc(ranked, func(word string) bool { return word[len(word)-1] == symbol })
		sums := []uint32{0}
		for _, word := range ranked {
			if len(word) > len(beta) && d.count(word) > 0 {
				sums = append(sums, sums[len(sums)-1]+d.count(word))
			}
		}
		switch followers := len(sums) - 1; {
		case at >= followers:
			cases[0]++
			words.Write(uint64(i - lastNew))
			words.Write(uint64(at - followers + 1))
			lastNew = i
		case followers == 1:
			cases[1]++
		default:
			cases[2]++
			coder.Encode(sums[at], sums[at+1]-sums[at], sums[followers])
		}
		if d.count(ranked[at]) > 0 {
			d.uses[ranked[at]]++
		}
		d.text += string([]byte{symbol})
	}
	words.Write(uint64(len(src) - lastNew))
	return append(words.Bytes(), coder.Finish()...), cases
}

func TestAgainstTheDefinitions(t *testing.T) {
	type trial struct {
		src []byte
		p   params
	}
	trials := rapid.Custom(func(t *rapid.T) trial {
		alphabet := rapid.SliceOfN(rapid.Byte(), 1, 12).Draw(t, "alphabet")
		part := rapid.SliceOfN(rapid.SampledFrom(alphabet), 0, 40)
		repeated := part.Draw(t, "repeated")
		return trial{slices.Concat(repeated, part.Draw(t, "middle"), repeated, part.Draw(t, "end")), params{
			coder:    paperCoder,
			depth:    rapid.SampledFrom([]int{2, 3, 1, 5, 0, 12, depthLimit}).Draw(t, "depth"),
			maxEdges: rapid.SampledFrom([]int{defaults.maxEdges, 40, 9, 1}).Draw(t, "edges"),
		}}
	})
	for seed := range 250 {
		trial := trials.Example(seed)
		want, wantCases := encodeByDefinition(trial.src, trial.p)
		for _, trial.p.coder = range []int{paperCoder, adaptiveCoder} {
			block, cases := roundTrip(t, trial.p, trial.src)
			if cases != wantCases || trial.p.coder == paperCoder && !bytes.Equal(block.Payload, want) {
				t.Fatalf("%q with %+v:\ngot  %v %x\nwant %v %x", trial.src, trial.p, cases, block.Payload, wantCases, want)
			}
		}
	}
}
