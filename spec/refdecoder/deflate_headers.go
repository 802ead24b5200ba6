package main

import "slices"

// This file is deflate.md, "Dynamic headers".

type huffmanNode struct {
	weight, height int
	symbols        []int // of the leaves below it
}

func (n huffmanNode) isAfter(other huffmanNode) bool {
	return n.weight > other.weight || (n.weight == other.weight && n.height > other.height)
}

// sink leaves heap[0] alone, since the page counts from 1.
func sink(heap []huffmanNode, i int) {
	for 2*i < len(heap) {
		j := 2 * i
		if j+1 < len(heap) && !heap[j+1].isAfter(heap[j]) {
			j++
		}
		if !heap[i].isAfter(heap[j]) {
			return
		}
		heap[i], heap[j] = heap[j], heap[i]
		i = j
	}
}

func huffmanDepths(counts []int) []int {
	heap, top := []huffmanNode{{}}, -1
	for symbol, count := range counts {
		if count != 0 {
			heap, top = append(heap, huffmanNode{weight: count, symbols: []int{symbol}}), symbol
		}
	}
	for len(heap)-1 < 2 {
		symbol := 0
		if top < 2 {
			top++
			symbol = top
		}
		heap = append(heap, huffmanNode{weight: 1, symbols: []int{symbol}})
	}
	for i := (len(heap) - 1) / 2; i >= 1; i-- {
		sink(heap, i)
	}
	depths := make([]int, len(counts))
	for len(heap)-1 >= 2 {
		x := heap[1]
		heap[1] = heap[len(heap)-1]
		heap = heap[:len(heap)-1]
		sink(heap, 1)
		y := heap[1]
		heap[1] = huffmanNode{x.weight + y.weight, max(x.height, y.height) + 1, slices.Concat(x.symbols, y.symbols)}
		for _, symbol := range heap[1].symbols {
			depths[symbol]++
		}
		sink(heap, 1)
	}
	return depths
}

type lengthCounters struct {
	changed, shorter correctionCounter
	by               [15]correctionCounter
}

// readCode is Lengths, and the rule that a code is complete.
func (r *rebuilder) readCode(m *[16]lengthCounters, counts []int, limit int) huffmanCode {
	lengths := huffmanDepths(counts)
	symbols, space := 0, 0 // in units of 2^-limit
	for symbol, depth := range lengths {
		length := min(depth, limit)
		if e := &m[length]; r.bit(&e.changed) {
			step := 1 - 2*oneIf(r.bit(&e.shorter))
			length += step
			for i := 0; i < 15 && r.bit(&e.by[i]); i++ {
				length += step
			}
		}
		r.require(length >= 0, "deflate: a code length is below 0")
		r.require(length <= limit, "deflate: a code length is above its limit")
		r.require(length != 0 || counts[symbol] == 0, "deflate: a symbol that is used has no code")
		lengths[symbol] = clamp(length, 0, limit)
		if length > 0 {
			symbols, space = symbols+1, space+1<<(limit-lengths[symbol])
		}
	}
	r.require(space == 1<<limit || symbols == 0 || (symbols == 1 && space == 1<<(limit-1)), "deflate: a code is not complete")
	return newHuffmanCode(lengths)
}

// readSent is Count. It returns the lengths that are sent.
func (r *rebuilder) readSent(m *changeCounters, lengths []int, least int) []int {
	needed := len(lengths)
	for needed > least && lengths[needed-1] == 0 {
		needed--
	}
	count := r.change(m, needed)
	r.require(count >= needed, "deflate: too few code lengths are sent")
	r.require(count <= len(lengths), "deflate: too many code lengths are sent")
	return lengths[:clamp(count, needed, len(lengths))]
}

// dynamicCodes is step 1. It goes on to the header if there is one.
func (r *rebuilder) dynamicCodes(tokens []token, headless bool) blockCodes {
	literals, distances := make([]int, literalSymbols), make([]int, distanceSymbols)
	literals[endOfBlock] = 1
	for _, t := range tokens {
		literals[t.spellLength().symbol]++
		if t.isMatch() {
			distances[t.spellDistance().symbol]++
		}
	}
	codes := blockCodes{r.readCode(&r.m.lengths, literals, 15), r.readCode(&r.m.lengths, distances, 15)}
	if !headless {
		r.writeDynamicHeader(codes)
	}
	return codes
}

// writeDynamicHeader is steps 2 to 5, and section 3.2.7 of RFC 1951.
func (r *rebuilder) writeDynamicHeader(codes blockCodes) {
	first := r.readSent(&r.m.count[0], codes.literals.lengths, 257)
	second := r.readSent(&r.m.count[1], codes.distances.lengths, 1)
	runs := r.readRuns(slices.Concat(first, second), len(first))
	counts := make([]int, len(runSymbolOrder))
	for _, run := range runs {
		counts[run.symbol]++
	}
	code := r.readCode(&r.m.runLengths, counts, 7)
	var ordered []int
	for _, symbol := range runSymbolOrder {
		ordered = append(ordered, code.lengths[symbol])
	}
	third := r.readSent(&r.m.count[2], ordered, 4)

	r.out.writeBits(len(first)-257, 5)
	r.out.writeBits(len(second)-1, 5)
	r.out.writeBits(len(third)-4, 4)
	for _, length := range third {
		r.out.writeBits(length, 3)
	}
	for _, run := range runs {
		r.out.writeSymbol(code, run)
	}
}

// runClasses is indexed by the c of step 3.
var runClasses = [...]struct{ least, most, extraBits int }{1: {3, 6, 2}, 2: {3, 10, 3}, 3: {11, 138, 7}}

// readRuns is step 3.
func (r *rebuilder) readRuns(sent []int, h int) []spelling {
	var runs []spelling
	for i := 0; i < len(sent) && r.err == nil; {
		same := 1
		for i+same < len(sent) && sent[i+same] == sent[i] {
			same++
		}
		ahead := same
		if i < h {
			ahead = min(same, h-i)
		}
		repeats := i > 0 && sent[i-1] == sent[i]
		e := expectedRunClass(sent[i], ahead, repeats && i != h)
		c := r.change(&r.m.runSymbol[e], e)
		r.require(c <= 3, "deflate: a run is of no known class")
		if c == 0 || r.err != nil {
			runs = append(runs, spelling{symbol: sent[i]})
			i++
			continue
		}
		class := runClasses[c]
		most := min(same, class.most)
		n := r.change(&r.m.runCount[c], min(most, ahead))
		r.require(c != 1 || repeats, "deflate: a run repeats no length")
		r.require(c == 1 || sent[i] == 0, "deflate: a run of zeros is of other lengths")
		r.require(n >= class.least, "deflate: a run of lengths is too short")
		r.require(n <= most, "deflate: a run of lengths is too long")
		runs = append(runs, spelling{15 + c, n - class.least, class.extraBits})
		i += n
	}
	return runs
}

func expectedRunClass(length, ahead int, repeats bool) int {
	switch {
	case ahead < 3:
		return 0
	case length != 0:
		return oneIf(repeats)
	}
	return 2 + oneIf(ahead >= 11)
}
