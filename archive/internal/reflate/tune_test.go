package reflate

import (
	"bytes"
	"testing"
)

// tokensOf returns the tokens that a compressor with these settings would choose, from a position on.
func tokensOf(s settings, data []byte, at int) (tokens []token) {
	m := new(matcher)
	m.reset(&s, data)
	for at < len(data) {
		t, _ := m.guess(at)
		m.advance(at, t)
		tokens, at = append(tokens, t), at+t.length()
	}
	return tokens
}

func TestSettingsThatAreNoPresetAreFound(t *testing.T) {
	text := prose(1, 16_000)
	for i := 0; i < len(text); i += 200 {
		copy(text[i:], bytes.Repeat(text[i:i+1], 3+i/200%9))
	}
	moreEntered, longerMatches, runsOnly := oneCandidate(13, 3), libdeflate(1, 35, 65), zlibLazy(8, 0, 128, 128)
	longerMatches.shortest, longerMatches.far, runsOnly.reach = 5, windowSize, 1
	for name, s := range map[string]settings{"more positions entered": moreEntered, "longer matches": longerMatches, "runs only": runsOnly} {
		tokens := tokensOf(s, text, 0)
		stream := bitWriter{out: make([]byte, 2*len(text))}
		must(0, stream.writeBlock(&block{kind: fixed, final: true, tokens: tokens}, text))
		must(0, stream.pad(0))
		got := expand(t, NewExpander(Options{}), member(stream.out[:stream.at], text)).tally()
		if got.frames != 1 || got.corrections > 24 { // The settings take most of these.
			t.Errorf("%s: %d frames with %d bytes of corrections", name, got.frames, got.corrections)
		}
	}
}

func TestAnOddEndOfABlockDoesNotChangeTheSettings(t *testing.T) {
	const oddFrom = 24_000
	text := prose(2, oddFrom+6000)
	tokens := append(tokensOf(initialSettings, text[:oddFrom], 0), tokensOf(goLazy(16, 128, 128), text, oddFrom)...)
	tuner := new(tuner)
	tuner.start()
	if got, _ := tuner.choose(initialSettings, text, 0, tokens, 0); got != initialSettings {
		t.Errorf("got %+v", got)
	}
}
