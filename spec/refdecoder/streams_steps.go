package main

import (
	"bytes"
	"encoding/binary"
	"slices"
)

// This file is streams.md, sections 2 to 7.

// runs is section 2.
func (j *joiner) runs() {
	for j.more() {
		part := j.parts[j.upTo(len(j.parts)-1, "a run's part")]
		j.add(part.take(uint64(j.upTo(maxStreamLength, "a run's length")))...)
	}
}

type fieldState struct {
	part, otherwise int
	moves           []move
	swaps           [][2]byte
}

type move struct {
	after byte
	state int
}

// fields is section 3.
func (j *joiner) fields() {
	states := j.readFieldStates()
	for state := 0; len(j.stream) < j.length && j.err == nil; {
		s := &states[state]
		b := j.parts[s.part].u8()
		j.fail(j.parts[s.part].err)
		for _, swap := range slices.Backward(s.swaps) {
			switch b {
			case swap[0]:
				b = swap[1]
			case swap[1]:
				b = swap[0]
			}
		}
		j.add(b)
		state = s.otherwise
		if i := slices.IndexFunc(s.moves, func(m move) bool { return m.after == b }); i >= 0 {
			state = s.moves[i].state
		}
	}
}

func (j *joiner) readFieldStates() []fieldState {
	states := make([]fieldState, j.upTo(1024, "the number of states"))
	j.require(len(states) >= 1, "there are no states")
	for i := range states {
		s := &states[i]
		s.part = j.upTo(len(j.parts)-1, "a state's part")
		s.otherwise = j.upTo(len(states)-1, "a state's otherwise")
		for range j.upTo(8, "a move count") {
			s.moves = append(s.moves, move{after: j.u8(), state: j.upTo(len(states)-1, "a move's state")})
		}
		for range j.upTo(8, "a swap count") {
			s.swaps = append(s.swaps, [2]byte{j.u8(), j.u8()})
		}
	}
	return states
}

// lines is section 4.
func (j *joiner) lines() {
	lineEnd := []string{"\n", "\r\n"}[j.upTo(1, "the kind of line end")]
	text, lengths := j.parts[0], j.parts[1]
	for lengths.more() {
		j.add(text.take(lengths.varint())...)
		j.fail(text.err)
		j.fail(lengths.err)
		j.add([]byte(lineEnd)...)
	}
	j.add(text.takeRest()...)
}

// deltas is section 5.
func (j *joiner) deltas() {
	j.add(j.parts[0].takeRest()...)
	var last uint64
	for line := range bytes.Lines(j.stream) {
		var places []int // of the last 18 digits, from the right
		for i := len(line) - 1; i >= 0 && len(places) < 18; i-- {
			if '0' <= line[i] && line[i] <= '9' {
				places = append(places, i)
			}
		}
		if len(places) == 0 {
			continue
		}
		d, power := uint64(0), uint64(1)
		for _, i := range places {
			d += uint64(line[i]-'0') * power
			power *= 10
		}
		last = (last + d) % power
		digits := last
		for _, i := range places {
			line[i] = '0' + byte(digits%10)
			digits /= 10
		}
	}
}

// A lead starts a code of words.
type lead struct {
	firstWord int
	following int // how many more bytes its codes have
}

// words is section 6.
func (j *joiner) words() {
	leads, escape := j.readLeads()
	dictionary, text := readDictionary(j.parts[0]), j.parts[1]
	j.fail(j.parts[0].err)
	for text.more() && j.err == nil {
		b := text.u8()
		l, isLead := leads[b]
		switch {
		case b == escape:
			j.add(text.take(1)...)
		case isLead:
			number := 0
			for range l.following {
				x := int(text.u8())
				text.require(x >= 128, "a code has a byte below 128")
				number = 128*number + x - 128
			}
			text.require(l.firstWord+number < len(dictionary), "a code names a word that is not there")
			if text.err == nil {
				j.add([]byte(dictionary[l.firstWord+number])...)
			}
		default:
			j.add(b)
		}
	}
}

func (j *joiner) readLeads() (leads map[byte]lead, escape byte) {
	set := j.take(32)
	singles, doubles := j.upTo(255, "singles"), j.upTo(255, "doubles")
	var values []byte
	for b := 8*len(set) - 1; b >= 0; b-- {
		if set[b/8]>>(b%8)&1 == 1 {
			values = append(values, byte(b))
		}
	}
	j.require(singles+doubles < len(values), "no lead is left for the escape")
	if j.err != nil {
		return nil, 0
	}
	leads = map[byte]lead{}
	owned := 0
	for i, b := range values[:len(values)-1] {
		leads[b] = lead{firstWord: owned, following: oneIf(i >= singles) + oneIf(i >= singles+doubles)}
		owned += 1 << (7 * leads[b].following)
	}
	return leads, values[len(values)-1]
}

func readDictionary(c *cursor) []string {
	var dictionary []string
	var word string
	for c.more() {
		s := int(c.u8())
		c.require(s <= len(word), "a word shares more bytes than the one before has")
		word = word[:min(s, len(word))] + c.string()
		c.require(1 <= len(word) && len(word) <= 32, "a word has no bytes, or more than 32")
		dictionary = append(dictionary, word)
		c.require(len(dictionary) <= 1<<20, "there are too many words")
	}
	return dictionary
}

// branches is section 7.
func (j *joiner) branches() {
	rewrite := []func([]byte, uint32){rewriteX86, rewriteARM64}[j.upTo(1, "the machine")]
	for j.more() {
		length, address := j.upTo(1<<30, "a piece's length"), j.upTo(1<<30, "a piece's address")
		start := len(j.stream)
		j.add(j.parts[0].take(uint64(length))...)
		rewrite(j.stream[start:], uint32(address))
	}
}

// rewriteX86 is the x86 pass of mixed.md too.
func rewriteX86(piece []byte, address uint32) {
	for i := 0; i+5 <= len(piece); {
		if piece[i] != 0xE8 && piece[i] != 0xE9 {
			i++
			continue
		}
		if o := piece[i+1 : i+5]; o[3] == 0x00 || o[3] == 0xFF {
			t := uint32(o[3])<<24 + uint32(o[0])<<16 + uint32(o[1])<<8 + uint32(o[2]) - (address + uint32(i) + 5)
			o[0], o[1], o[2], o[3] = byte(t), byte(t>>8), byte(t>>16), 0xFF*byte(t>>24&1)
		}
		i += 5
	}
}

func rewriteARM64(piece []byte, address uint32) {
	for i := 0; i+4 <= len(piece); i += 4 {
		v, at := binary.BigEndian.Uint32(piece[i:]), address+uint32(i)
		switch {
		case v>>26 == 0x25: // BL
			v = v&0xFC000000 | (v-at>>2)&0x03FFFFFF
		case v&0x9F000000 == 0x90000000: // ADRP
			page := (v>>29&3 | v>>3&0x1FFFFC) - at>>12
			v = v&0x9F00001F | (page&3)<<29 | (page&0x1FFFFC)<<3
		}
		binary.LittleEndian.PutUint32(piece[i:], v)
	}
}
