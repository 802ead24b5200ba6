package main

// This file is mixed.md, section 4.

const (
	factHistory = iota
	factOlder
	factWord
	factLastWord
	factEarlierWord
	factShape
	factRecentBases
	factExpectations
	factColumn
	factAbove
	factAround
	factAfterOne
	factAfterTwo
	factMargin
	factBrackets
	factLineShape
	factSampleLow
	factSampleHigh
	factCount
)

type facts struct {
	fact                     [factCount]uint64
	followedOne              [256]uint32
	followedTwo              [65536]uint32
	inMargin                 bool
	lineStart, lastLineStart int
}

func sortOf(b byte) byte {
	switch {
	case 'a' <= b && b <= 'z', b >= 128:
		return 'a'
	case 'A' <= b && b <= 'Z':
		return 'A'
	case '0' <= b && b <= '9':
		return '0'
	}
	return b
}

// advance is advanceFacts.
func (f *facts) advance(b byte, at int) {
	fact := &f.fact
	history := fact[factHistory]
	f.followedOne[history&255] = f.followedOne[history&255]<<8 | uint32(b)
	f.followedTwo[history&65535] = f.followedTwo[history&65535]<<8 | uint32(b)
	fact[factOlder] = fact[factOlder]<<8 | history>>56
	fact[factHistory] = history<<8 | uint64(b)

	sort := uint64(sortOf(b))
	if sort == 'a' || sort == 'A' {
		fact[factWord] = (fact[factWord] + uint64(b|0x20)) * hc
	} else if fact[factWord] != 0 {
		fact[factEarlierWord], fact[factLastWord], fact[factWord] = fact[factLastWord], fact[factWord], 0
	}
	if sort != fact[factShape]&255 {
		fact[factShape] = fact[factShape]<<8 | sort
		fact[factLineShape] = (fact[factLineShape] + sort) * hc
	}

	fact[factBrackets] = nextBrackets(fact[factBrackets], b)
	if b == '\n' {
		fact[factLineShape] = 0
		fact[factMargin] <<= 16
		f.inMargin = true
		f.lastLineStart, f.lineStart = f.lineStart, at
	}
	if f.inMargin && b > 32 {
		fact[factMargin] |= uint64(b) | uint64(min(at-1-f.lineStart, 255))<<8
		f.inMargin = false
	}
}

func nextBrackets(brackets uint64, b byte) uint64 {
	open := byte(brackets)
	var opens, closes bool
	switch b {
	case '(', '[', '{', '<':
		opens = true
	case ')', ']', '}', '>':
		closes = open == b-2 || (b == ')' && open == '(')
	case '"':
		opens, closes = open != '"', open == '"'
	case '\n':
		closes = open == '<' || open == '"'
	}
	switch {
	case opens:
		return brackets<<8 | uint64(b)
	case closes:
		return brackets >> 8
	}
	return brackets
}

func (d *mixedDecoder) derive(at, stride int) {
	f, fact := &d.facts, &d.facts.fact
	fact[factAfterOne] = uint64(f.followedOne[fact[factHistory]&255])
	fact[factAfterTwo] = uint64(f.followedTwo[fact[factHistory]&65535])
	fact[factExpectations] = uint64(d.active[0].expected | d.active[len(d.active)-1].expected<<9)
	fact[factAbove], fact[factAround], fact[factSampleLow], fact[factSampleHigh] = 0, 0, 0, 0
	if d.current == kindRecords {
		f.deriveInRecords(d.data, at, stride)
	} else {
		f.deriveInLines(d.data, at)
	}
}

func (f *facts) deriveInRecords(data []byte, at, stride int) {
	f.fact[factColumn] = uint64(at % stride)
	if at < 2*stride+3 {
		return
	}
	a := at - stride
	f.fact[factAbove] = uint64(data[a]) | uint64(data[a-stride])<<8
	f.fact[factAround] = around(data, a)
	f.fact[factSampleLow] = uint64(guess(data, at, stride)&65535) >> 2
	f.fact[factSampleHigh] = uint64((guess(data, at-1, stride)-int(data[at-1])+128)&65535) >> 8
}

func (f *facts) deriveInLines(data []byte, at int) {
	f.fact[factColumn] = uint64(min(at-f.lineStart, 255))
	a := f.lastLineStart + (at - f.lineStart)
	if a >= f.lineStart {
		return
	}
	f.fact[factAbove] = uint64(data[a])
	if a > 0 && a+1 < at {
		f.fact[factAround] = around(data, a)
	}
}

func around(data []byte, a int) uint64 {
	return uint64(data[a]) | uint64(data[a+1])<<8 | uint64(data[a-1])<<16
}

func guess(data []byte, i, stride int) int {
	return (3*(sample(data, i-2)+sample(data, i-stride)) - 2*sample(data, i-stride-2)) >> 2
}

func sample(data []byte, i int) int { return int(data[i]) | int(data[i+1])<<8 }

func (f *facts) hash(c laneContext, lane int) uint64 {
	a, b := lowBits(f.fact[c.factA], c.bitsA), lowBits(f.fact[c.factB], c.bitsB)
	return finish((f.fact[factHistory]&c.historyMask)*ha + a*hb + b*hc + uint64(lane+1)*hs)
}
