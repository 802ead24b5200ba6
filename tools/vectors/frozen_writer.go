package main

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/format"
)

// A frozenBlock is written from spec/frozen.md by hand, so that it can hold what no
// encoder would choose. It has one strand.
type frozenBlock struct {
	symbols   []int
	extra     []byte
	extraBits int
	// root is state 1. If it is nil, that is the only state, and all its edges have this level.
	root  *frozenState
	level int
	frozenFaults
}

const (
	frozenNumber                                   = 6
	copyMark, changeMark, distanceBase, lengthBase = 256, 257, 258, 414
	frozenAlphabet                                 = 510
	frozenMaxLevel                                 = 32767
	frozenFlag                                     = 29 // the weight of Flag(0)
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

// on gives the block a graph. The symbols must keep the walk in state 1.
func (f *frozenBlock) on(root *frozenState) *frozenBlock {
	f.root = root
	return f
}

// as makes the block the data of a file that has the given content.
func (f *frozenBlock) as(content string) func(*draft) {
	return func(d *draft) { f.add(d, content) }
}

func (f *frozenBlock) add(d *draft, content string) *graphWriter {
	root := f.root
	if root == nil {
		root = &frozenState{}
		for _, symbol := range slices.Compact(slices.Sorted(slices.Values(f.symbols))) {
			root.edges = append(root.edges, frozenEdge{symbol: symbol, level: f.level})
		}
	}
	graph, m := writeGraph(root, f.frozenFaults), uint64(len(f.symbols))
	d.addBlock(format.Block{
		Mode:           frozenNumber,
		Length:         len(content),
		Sum:            xxhash.Sum64String(content),
		Antidictionary: append([]byte(varints(m, m, uint64(len(graph.states)), uint64(graph.edges))), graph.finish()...),
		Payload:        append(f.walk(root.edges), f.extra...),
	}, []byte(content))
	return graph
}

// frozenShares returns the size of each edge, given in their final order.
func frozenShares(edges []frozenEdge) []uint64 {
	weight := func(e frozenEdge) uint64 { return uint64(2*e.level*(e.level-1) + min(e.level, 1)) }
	var total uint64
	for _, e := range edges {
		total += weight(e)
	}
	sizes := make([]uint64, len(edges))
	sizes[0] = 32768
	for i := 1; i < len(edges) && edges[i].level > 0; i++ {
		sizes[i] = 1 + weight(edges[i])*(uint64(32768-len(edges))<<48/total)>>48
		sizes[0] -= sizes[i]
	}
	return sizes
}

func (f *frozenBlock) walk(edges []frozenEdge) []byte {
	sizes, value, words := frozenShares(edges), uint64(1<<24), []byte{}
	for _, symbol := range slices.Backward(f.symbols) {
		var start uint64
		i := 0
		for ; edges[i].symbol != symbol; i++ {
			start += sizes[i]
		}
		if value >= sizes[i]<<25 {
			value, words = value>>16, append(words, byte(value>>8), byte(value))
		}
		value = value/sizes[i]<<15 + value%sizes[i] + start
	}
	slices.Reverse(words)
	return append(binary.LittleEndian.AppendUint64(nil, value)[:5], words...)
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
	// wrapped says that a weight has wrapped round.
	wrapped bool
}

func newFrozenModel() frozenModel {
	return frozenModel{rangeEncoder: newRangeEncoder(), opened: map[string]uint{}, tables: map[frozenRow]*[31]int16{}}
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
	m.rate = clamp(768-44*bits.Len(m.opened[topic]), 64, 504)
}

func (m *frozenModel) decide(w int, yes bool) bool {
	sum := int(m.rows[0][w]) + int(m.rows[1][w]) + int(m.rows[2][w])
	miss := m.rangeEncoder.decide(logistic(clamp(sum>>5+352, 0, 703), 32), yes)
	for _, row := range m.rows {
		moved := int(row[w]) + (miss*m.rate+32768)>>16
		row[w] = int16(moved)
		m.wrapped = m.wrapped || int(row[w]) != moved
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

// level writes a level as its distance from a guess, and returns the miss.
func (m *frozenModel) level(level, guess int) int {
	switch {
	case !m.decide(frozenFlag, level != guess):
	case guess == 0 || m.decide(frozenFlag+1, level > guess):
		m.number(level-guess-1, frozenMaxLevel)
	default:
		m.number(guess-1-level, guess-1)
	}
	return clamp(level-guess+1, 0, 3)
}
