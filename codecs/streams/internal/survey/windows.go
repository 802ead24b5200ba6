package survey

import (
	"bytes"
	"context"
	"iter"

	"github.com/antidictionary/dcar/codecs/internal/content"
	"github.com/antidictionary/dcar/codecs/internal/x86"
)

const windowBytes = content.WindowBytes

// A windowSurvey tells the kinds of what has no records, a window at a time.
type windowSurvey struct {
	data       []byte
	hasty      bool
	regions    []Region
	classifier content.Classifier
	// letters and printed are fading counts of the latest text's letters, and of all but its spaces.
	letters, printed int
	numeric          bool
	// program is where the latest executable file starts, of those before searched.
	program, searched int
}

// A verdict is a window's kind and, for ARM64, where in the block its
// instructions start, modulo 4.
type verdict struct {
	kind  content.Kind
	phase uint8
}

// windowsToSettle returns how many windows running it takes to change to a kind.
// Each stream learns apart, so flitting between them costs more than a poor fit.
func windowsToSettle(kind content.Kind) int {
	switch kind {
	case content.Noise:
		return 1
	case content.ARM64, content.Armored:
		return 2
	default:
		return 4
	}
}

// cover appends the regions from start to end.
func (s *windowSurvey) cover(ctx context.Context, start, end int) {
	verdicts := make([]verdict, 0, (end-start)/windowBytes+1)
	judge := func(window int) verdict {
		at := start + window*windowBytes
		return s.judge(s.data[at:min(at+windowBytes, end)], at)
	}
	for windows := (end - start + windowBytes - 1) / windowBytes; len(verdicts) < windows && ctx.Err() == nil; {
		// The windows between two of one kind are taken to be of that kind.
		done, stride := len(verdicts), min(hastyStride, windows-len(verdicts))
		if s.hasty && done > 0 && judge(done+stride-1) == verdicts[done-1] {
			for range stride {
				verdicts = append(verdicts, verdicts[done-1])
			}
			continue
		}
		for i := range stride {
			verdicts = append(verdicts, judge(done+i))
		}
	}
	settle(verdicts)
	for first, next := range runs(verdicts) {
		s.add(verdicts[first], start+first*windowBytes, min(start+next*windowBytes, end))
	}
}

// runs yields where each run of equal verdicts starts and ends.
func runs(verdicts []verdict) iter.Seq2[int, int] {
	return func(yield func(first, next int) bool) {
		for next := 0; next < len(verdicts); {
			first := next
			for next < len(verdicts) && verdicts[next] == verdicts[first] {
				next++
			}
			if !yield(first, next) {
				return
			}
		}
	}
}

// settle gives each short run the kind of the last long one.
func settle(verdicts []verdict) {
	var settled verdict
	for first, next := range runs(verdicts) {
		switch v := verdicts[first]; {
		case v.kind == content.Noise:
		case next-first >= windowsToSettle(v.kind) || settled.kind == content.Unknown || settled.kind == content.Bases || settled.kind == content.Armored:
			settled = v
		default:
			for i := first; i < next; i++ {
				verdicts[i] = settled
			}
		}
	}
}

func (s *windowSurvey) add(v verdict, start, end int) {
	region := func(kind content.Kind, start, end, address int) {
		if start < end {
			s.regions = append(s.regions, Region{Layout{Kind: kind}, start, end, address})
		}
	}
	switch v.kind {
	case content.ARM64:
		first := min(start+(int(v.phase)-start)&3, end)
		last := first + (end-first)&^3
		region(content.Binary, start, first, 0)
		region(content.ARM64, first, last, s.offsetInProgram(first)&^3)
		region(content.Binary, last, end, 0)
	case content.Binary:
		const piece = 32 << 10
		for at := start; at < end; at += piece {
			kind, stop := content.Binary, min(at+piece, end)
			if x86.IsCode(s.data[at:stop]) {
				kind = content.X86
			}
			if last := len(s.regions) - 1; at > start && s.regions[last].Kind == kind {
				s.regions[last].End = stop
			} else {
				region(kind, at, stop, at)
			}
		}
	default:
		region(v.kind, start, end, 0)
	}
}

// offsetInProgram returns how far at is from the start of its ELF or Mach-O file,
// which tells where the pages of its code begin.
func (s *windowSurvey) offsetInProgram(at int) int {
	for _, magic := range []string{"\x7fELF\x02", "\xcf\xfa\xed\xfe\x0c"} {
		if i := bytes.LastIndex(s.data[s.searched:at], []byte(magic)); i >= 0 {
			s.program = max(s.program, s.searched+i)
		}
	}
	s.searched = at
	return at - s.program
}

func (s *windowSurvey) judge(window []byte, at int) verdict {
	kind := s.classifier.KindOf(window)
	if kind == content.Binary {
		if phase, ok := arm64Phase(window); ok {
			return verdict{content.ARM64, uint8((at + phase) % 4)}
		}
	}
	if kind != content.Text {
		return verdict{kind: kind}
	}
	if s.isArmored(len(window)) {
		return verdict{kind: content.Armored}
	}
	const memory = 16 // windows
	letters, printed := countLetters(&s.classifier.Histogram)
	s.letters, s.printed = s.letters+letters-s.letters/memory, s.printed+printed-s.printed/memory
	// It takes fewer letters to become numeric than to stay so.
	s.numeric = fewLetters(s.letters, s.printed) || s.numeric && s.letters*2 < s.printed
	if s.numeric {
		return verdict{kind: content.Numeric}
	}
	return verdict{kind: content.Text}
}

func countLetters(histogram *[256]int) (letters, printed int) {
	for b := '!'; b < 256; b++ {
		printed += histogram[b]
		if b|0x20 >= 'a' && b|0x20 <= 'z' || b >= 0x80 {
			letters += histogram[b]
		}
	}
	return letters, printed
}

func fewLetters(letters, printed int) bool { return letters*8 < printed*3 }

// KindOfText returns Text or Numeric, by a sample from the middle of text.
func KindOfText(text []byte) content.Kind {
	var histogram [256]int
	for _, b := range text[len(text)/2:][:min(len(text)/2, 64<<10)] {
		histogram[b]++
	}
	if fewLetters(countLetters(&histogram)) {
		return content.Numeric
	}
	return content.Text
}

// isArmored reports whether the latest window, of n bytes, is nearly all digits of
// hex or of Base64, each about as frequent as the others.
func (s *windowSurvey) isArmored(n int) bool {
	const hex, base64 = "0123456789abcdefABCDEF", "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ+/"
	evenly := func(alphabet string, values int) bool {
		count, pairs := s.classifier.Count(alphabet), 0
		if count*8 < n*7 {
			return false
		}
		for i := range len(alphabet) {
			pairs += s.classifier.Histogram[alphabet[i]] * (s.classifier.Histogram[alphabet[i]] - 1)
		}
		return int64(pairs*values)*4 < int64(count*count)*5
	}
	return n == windowBytes && (evenly(hex, 16) || evenly(base64, 64))
}
