package main

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/format"
)

// A frozenBlock is written from spec/frozen.md by hand, so that it can hold what no
// encoder would choose. It has one strand, and one state whose edges have one level.
type frozenBlock struct {
	symbols   []int
	extra     []byte
	extraBits int
	// The first edge's level, and what is added to the state's fanout, its first
	// skip and its second level as they are written.
	level, moreFanout, moreSkip, moreLevel int
}

const (
	frozenNumber                                   = 6
	copyMark, changeMark, distanceBase, lengthBase = 256, 257, 258, 414
	frozenAlphabet                                 = 510
)

func frozenText(text string) *frozenBlock { return (&frozenBlock{level: 1}).text(text) }

func (f *frozenBlock) with(symbols ...int) *frozenBlock {
	f.symbols = append(f.symbols, symbols...)
	return f
}

func (f *frozenBlock) text(text string) *frozenBlock {
	for _, b := range []byte(text) {
		f.with(int(b))
	}
	return f
}

func (f *frozenBlock) copy(distanceCode, lengthCode int) *frozenBlock {
	return f.with(copyMark, distanceBase+distanceCode, lengthBase+lengthCode)
}

func (f *frozenBlock) withExtra(count, value int) *frozenBlock {
	for i := range count {
		if f.extraBits%8 == 0 {
			f.extra = append(f.extra, 0)
		}
		f.extra[f.extraBits/8] |= byte(value >> i & 1 << (f.extraBits % 8))
		f.extraBits++
	}
	return f
}

// as makes the block the data of a file that has the given content.
func (f *frozenBlock) as(content string) func(*draft) {
	return func(d *draft) {
		alphabet := slices.Compact(slices.Sorted(slices.Values(f.symbols)))
		m := uint64(len(f.symbols))
		d.addBlock(format.Block{
			Mode:           frozenNumber,
			Length:         len(content),
			Sum:            xxhash.Sum64String(content),
			Antidictionary: append([]byte(varints(m, m, 1, uint64(len(alphabet)))), f.graph(alphabet)...),
			Payload:        append(f.walk(alphabet), f.extra...),
		}, []byte(content))
	}
}

func (f *frozenBlock) graph(alphabet []int) []byte {
	m := frozenModel{rangeEncoder: newRangeEncoder(), opened: map[string]uint{}, tables: map[frozenRow]*[31]int16{}}
	fanout := frozenScale(len(alphabet))
	m.open("fanouts", frozenScale(frozenAlphabet), 0, 0, 0, 0, 0)
	m.number(len(alphabet)-1+f.moreFanout, frozenAlphabet-1)
	var rank, skip, own, inherited int
	miss, moreSkip, moreLevel := 1, f.moreSkip, f.moreLevel
	for i, symbol := range alphabet {
		if left := len(alphabet) - i; frozenAlphabet > rank+left {
			m.open("skips", frozenScale(frozenAlphabet-rank-left), frozenScale(left), frozenScale(rank), frozenScale(skip), 0, fanout)
			skip, moreSkip = symbol-rank+moreSkip, 0
			m.number(skip, frozenAlphabet-rank-left)
		}
		rank = symbol + 1
		level := f.level
		switch {
		case len(alphabet) == 1:
			level = 0
		case i == 0:
			m.open("firstLevels", 0, fanout, 0, 0, 0, 0)
			m.number(level, 32767)
		default:
			quarters := min(4*own/inherited, 131068)
			m.open("levels", frozenScale(quarters), frozenScale(i), fanout, 4*miss, 0, 0)
			level, moreLevel = level+moreLevel, 0
			miss = m.level(level, (quarters+2)/4)
		}
		own, inherited = own-own/4+16*level, inherited-inherited/4+16
		m.open("children", frozenScale(level), fanout, 0, 0, 0, 0)
		m.decide(29, false)
	}
	return m.finish()
}

func (f *frozenBlock) walk(alphabet []int) []byte {
	k, weight := uint64(len(alphabet)), uint64(2*f.level*(f.level-1)+1)
	later := 1 + weight*((32768-k)<<48/(k*weight))>>48
	first := 32768 - (k-1)*later
	value, words := uint64(1<<24), []byte{}
	for _, symbol := range slices.Backward(f.symbols) {
		start, size := uint64(0), first
		if i := slices.Index(alphabet, symbol); i > 0 {
			start, size = first+uint64(i-1)*later, later
		}
		if value >= size<<25 {
			value, words = value>>16, append(words, byte(value>>8), byte(value))
		}
		value = value/size<<15 + value%size + start
	}
	slices.Reverse(words)
	return append(binary.LittleEndian.AppendUint64(nil, value)[:5], words...)
}

func frozenScale(x int) int {
	scale, _ := slices.BinarySearch([]int{1, 2, 3, 4, 5, 6, 8, 11, 15, 20, 27, 36, 48, 72, 128}, x+1)
	return scale
}

type frozenRow struct {
	topic            string
	table, high, low int
}

// A frozenModel follows section 3 of spec/frozen.md.
type frozenModel struct {
	*rangeEncoder
	opened map[string]uint
	tables map[frozenRow]*[31]int16
	rows   [3]*[31]int16
	rate   int
}

func (m *frozenModel) open(topic string, pairs ...int) {
	for i := range m.rows {
		key := frozenRow{topic, i, pairs[2*i], pairs[2*i+1]}
		if m.tables[key] == nil {
			m.tables[key] = new([31]int16)
		}
		m.rows[i] = m.tables[key]
	}
	m.opened[topic]++
	m.rate = min(max(768-44*bits.Len(m.opened[topic]), 64), 504)
}

func (m *frozenModel) decide(w int, yes bool) bool {
	whole := func(j int) int { return int(int64(1) << (16 + j) / (1<<j + 2048)) }
	x := min(max((int(m.rows[0][w])+int(m.rows[1][w])+int(m.rows[2][w]))>>5+352, 0), 703)
	p := whole(x/32) + (whole(x/32+1)-whole(x/32))*(x%32)/32
	miss := -p
	if bound := m.width >> 16 * uint64(p); yes {
		miss += 65536
		m.narrow(0, bound)
	} else {
		m.narrow(bound, m.width-bound)
	}
	for _, row := range m.rows {
		row[w] += int16((miss*m.rate + 32768) >> 16)
	}
	return yes
}

func (m *frozenModel) number(value, most int) {
	digits := 0
	for digits < bits.Len(uint(most)) && m.decide(digits, value>>digits > 0) {
		digits++
	}
	if digits >= 2 {
		m.decide(13+digits, value>>(digits-2)&1 == 1)
	}
	if digits > 2 {
		unit := m.width >> (digits - 2)
		m.narrow(unit*uint64(value%(1<<(digits-2))), unit)
	}
}

// level writes a level that is not below its guess, and returns the miss.
func (m *frozenModel) level(level, guess int) int {
	if m.decide(29, level > guess) {
		if guess > 0 {
			m.decide(30, true)
		}
		m.number(level-guess-1, 32767)
	}
	return min(level-guess+1, 3)
}
