package main

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/antidictionary/dcar/tools/internal/sample"
)

type content func(sample.Source) []byte

func literal(s string) content { return func(sample.Source) []byte { return []byte(s) } }

func sized(n int, kind func(sample.Source, int) []byte) content {
	return func(s sample.Source) []byte { return kind(s, n) }
}

func letters(n int, from string) content {
	return func(s sample.Source) []byte { return s.Letters(n, from) }
}

// coded is one file in one block, with a stored table. The words are as for [draft.encode].
func coded(name, spec, about string, makeUp content, words ...string) scenario {
	if len(words) > 0 {
		about = fmt.Sprintf("%sFILE, where FILE lists %s. %s", spec, strings.Join(words, " "), about)
	} else {
		about = spec + ". " + about
	}
	return valid(name, about, func(d *draft) {
		data := makeUp(d.Source)
		d.addBlock(d.encode(spec, data, words...), data)
	})
}

// everyByte has each value twice, in two orders.
func everyByte(s sample.Source) (data []byte) {
	for _, value := range slices.Concat(s.Perm(256), s.Perm(256)) {
		data = append(data, byte(value))
	}
	return data
}

// longRepeats has one run of noise many times, each cut at another place.
func longRepeats(s sample.Source) (data []byte) {
	run := s.Letters(400, "abcd")
	for range 40 {
		data = append(data, run[:300+s.IntN(100)]...)
	}
	return data
}

func validCodecs() []scenario {
	list := slices.Concat(validExtended(), validStatic("adaptive"), validStatic("erase"), validDynamic("adaptive"), validDynamic("paper"))
	for level := 1; level <= 3; level++ {
		list = append(list, validMixed(level)...)
	}
	ceiling := coded("dynamic-ceiling", "dynamic:coder=paper,depth=0", "A context's total reaches 16,776,959 and stays there.", func(s sample.Source) []byte {
		return slices.Concat([]byte("ab"), bytes.Repeat([]byte("a"), 16_776_900), s.Letters(300, "abc"))
	})
	ceiling.slow = true
	return append(list, ceiling,
		coded("store", "store", "Noise.", sized(1000, sample.Source.Noise)),
		coded("static-adaptive-rescale", "static:coder=adaptive", "A state's counts are halved several times.", func(s sample.Source) []byte {
			return s.Letters(30_000, zeros(60)+"\x01\x02\x04\x08\x10\x20\x40\x80")
		}))
}

func validStatic(coder string) []scenario {
	name, spec := "static-"+coder+"-", "static:coder="+coder
	return []scenario{
		coded(name+"example", spec+",antidict=", "The example in static.md.", literal("\x4a"), "11", "000", "10101"),
		coded(name+"forced", spec+",antidict=", "Every bit is forced, and there is no Case 2.", literal(zeros(500)), "1"),
		coded(name+"dead-end", spec+",antidict=", "The block ends in a state with no way out.", literal("\x49\x23"), "110", "111"),
		coded(name+"one-byte", spec, "One byte.", literal("x")),
		coded(name+"text", spec, "Text.", sized(8000, sample.Source.Text)),
		coded(name+"deep", spec, "Long repeats, for states deeper than 255.", longRepeats),
	}
}

func validExtended() []scenario {
	return []scenario{
		coded("extended-example", "extended:antidict=", "The example in extended.md.", literal("abracadabra"), "aa", "ar", "ba", "bb", "bc", "bd", "cab"),
		coded("extended-dead-end", "extended:antidict=", "The block ends in a state with no way out.", literal("abaabbac"), "ca", "cb", "cc"),
		coded("extended-one-byte", "extended", "One byte.", literal("x")),
		coded("extended-forced", "extended", "A period of three, with next to no Case 2.", literal(strings.Repeat("abc", 500))),
		coded("extended-every-byte", "extended", "All 256 values.", everyByte),
		coded("extended-text", "extended", "Text.", sized(30_000, sample.Source.Text)),
		coded("extended-records", "extended", "Binary records.", func(s sample.Source) []byte { return s.Records(12_000, 7) }),
		coded("extended-deep", "extended:depth=255", "Long repeats, for deep states.", longRepeats),
		coded("extended-rescale", "extended:depth=0", "The one state's counts are halved several times.", letters(140_000, strings.Repeat("m", 200)+"azz")),
	}
}

func validDynamic(coder string) []scenario {
	name, spec := "dynamic-"+coder+"-", "dynamic:coder="+coder
	return []scenario{
		coded(name+"example", spec+",depth=2,edges=100", "The example in dynamic.md.", literal("abracadabra")),
		coded(name+"one-byte", spec, "One byte.", literal("\xff")),
		coded(name+"run", spec, "One byte over and over, then another.", literal(strings.Repeat("a", 3000)+"b")),
		coded(name+"text", spec, "Text.", sized(12_000, sample.Source.Text)),
		coded(name+"depth-0", spec+",depth=0", "The one context comes to have all 256 followers.", everyByte),
		coded(name+"depth-1", spec+",depth=1", "Noise, for large contexts and high ranks.", sized(2500, sample.Source.Noise)),
		coded(name+"depth-255", spec+",depth=255,edges=60000000", "The largest parameters, on long repeats.", func(s sample.Source) []byte { return longRepeats(s)[:1500] }),
		coded(name+"restart", spec+",depth=4,edges=500", "The model restarts many times.", sized(4000, sample.Source.Text)),
		coded(name+"restart-always", spec+",edges=1", "The model restarts after every byte.", literal("aabbaabb")),
	}
}

func validMixed(level int) []scenario {
	name, spec := fmt.Sprintf("mixed-%d-", level), fmt.Sprintf("mixed:level=%d", level)
	return []scenario{
		coded(name+"one-byte", spec, "One byte.", literal("x")),
		coded(name+"short-text", spec, "A few lines, for a first try.", sized(300, sample.Source.Text)),
		coded(name+"text", spec, "Text.", sized(20_000, sample.Source.Text)),
		coded(name+"crowded", spec, "Random letters, which fill the slots and have them replaced.", letters(4000, "abcdefghijklmnopqrstuvwxyz0123456789")),
		coded(name+"records", spec, "Binary records.", func(s sample.Source) []byte { return s.Records(8000, 11) }),
		coded(name+"x86", spec, "Calls and jumps.", sized(8000, sample.Source.Calls)),
		coded(name+"dna", spec, "FASTA with repeats on both strands.", sized(12_000, sample.Source.DNA)),
		coded(name+"stored", spec, "Noise, in a stored span.", sized(1024, sample.Source.Noise)),
		coded(name+"copies", spec, "Long copies, one of which overlaps itself.", func(s sample.Source) []byte {
			page := s.Text(3000)
			return slices.Concat(page, s.Text(200), page, s.Text(200), bytes.Repeat([]byte("ab "), 20_000), page[:200])
		}),
		coded(name+"medley", spec, "Every kind of span.", func(s sample.Source) []byte { return s.Medley(5120) }),
	}
}
