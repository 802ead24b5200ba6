package reflate

// A headerModel codes where a dynamic header differs from the one that zlib would write.
type headerModel struct {
	lengths, runLengths [maxCodeLength + 1]lengthModel // by the expected length
	counts              [3]changeModel
	runSymbol, runCount [4]changeModel // by the class of the expected run, and of the true one
}

type lengthModel struct {
	changed, shorter counter
	by               [maxCodeLength]counter
}

// codeHeader codes the header of a dynamic block whose tokens and content are known.
func (s *segmentCoder) codeHeader(b *block, content []byte) error {
	h, m := b.header, &s.model.header
	var counts [literalSymbols + distanceSymbols]uint32
	counts[endOfBlock] = 1
	at := 0
	for _, t := range b.tokens {
		if t == literal {
			counts[content[at]]++
		} else {
			counts[257+int(lengthIndex[t.length()])]++
			counts[literalSymbols+distanceSymbol(t.distance())]++
		}
		at += t.length()
	}
	literals, distances := h.lengths[:literalSymbols], h.lengths[literalSymbols:]
	if !s.codeLengths(&m.lengths, literals, counts[:literalSymbols], maxCodeLength) ||
		!s.codeLengths(&m.lengths, distances, counts[literalSymbols:], maxCodeLength) {
		return errLength
	}
	if b.headless {
		return nil
	}
	if !s.codeCount(&m.counts[0], &h.literalCount, literals, 257) || !s.codeCount(&m.counts[1], &h.distanceCount, distances, 1) {
		return errCount
	}
	var runCounts [runSymbols]uint32
	if !s.codeRuns(h, &runCounts) {
		return invalid("a run that does not fit the code lengths")
	}
	if !s.codeLengths(&m.runLengths, h.runLengths[:], runCounts[:], maxRunCodeLength) {
		return errLength
	}
	var ordered [runSymbols]uint8
	for i, symbol := range runLengthOrder {
		ordered[i] = h.runLengths[symbol]
	}
	if !s.codeCount(&m.counts[2], &h.runLengthCount, ordered[:], 4) {
		return errCount
	}
	return nil
}

var (
	errLength = invalid("a code length is out of range")
	errCount  = invalid("a count of code lengths is out of range")
)

// codeLengths codes the lengths of a code whose symbols occur as often as counts says.
func (s *segmentCoder) codeLengths(models *[maxCodeLength + 1]lengthModel, lengths []uint8, counts []uint32, limit int) bool {
	var depths [literalSymbols]uint8
	huffmanDepths(depths[:], counts)
	for symbol, actual := range lengths {
		length := min(int(depths[symbol]), limit)
		if m := &models[length]; s.bit(&m.changed, int(actual) != length) {
			step := 1 - 2*boolToInt(s.bit(&m.shorter, int(actual) < length))
			length += step
			for i := 0; i < len(m.by) && s.bit(&m.by[i], int(actual) != length); i++ {
				length += step
			}
		}
		if length > limit || length < min(int(counts[symbol]), 1) {
			return false
		}
		lengths[symbol] = uint8(length)
	}
	return true
}

// codeCount codes how many of the lengths are sent. Only zeros may be left out.
func (s *segmentCoder) codeCount(m *changeModel, count *int, lengths []uint8, least int) bool {
	needed := len(lengths)
	for needed > least && lengths[needed-1] == 0 {
		needed--
	}
	*count = s.change(m, needed, *count)
	return *count >= needed && *count <= len(lengths)
}

// class is 0 for a single length, and 1 to 3 for the symbols that repeat.
func (r run) class() int { return max(int(r.symbol)-maxCodeLength, 0) }

// codeRuns codes how the code lengths are cut into runs, and counts the runs' symbols.
func (s *segmentCoder) codeRuns(h *header, counts *[runSymbols]uint32) bool {
	var buffer codeLengths
	sent := append(append(buffer[:0], h.lengths[:h.literalCount]...), h.lengths[literalSymbols:][:h.distanceCount]...)
	m := &s.model.header
	h.runCount = 0
	for i := 0; i < len(sent); h.runCount++ {
		same := 1
		for i+same < len(sent) && sent[i+same] == sent[i] {
			same++
		}
		repeats := i > 0 && sent[i-1] == sent[i]

		// zlib's runs do not cross from the first code into the second.
		ahead := same
		if i < h.literalCount {
			ahead = min(same, h.literalCount-i)
		}
		expected := expectedClass(sent[i], ahead, repeats && i != h.literalCount)
		r := &h.runs[h.runCount]
		class := s.change(&m.runSymbol[expected], expected, r.class())
		switch {
		case class == 0:
			*r = run{sent[i], 1}
		case class > 3 || class == 1 && !repeats || class > 1 && sent[i] != 0:
			return false
		default:
			least := int(runSpans[class-1].base)
			most := min(least+1<<runSpans[class-1].extra-1, same)
			count := s.change(&m.runCount[class], min(most, ahead), int(r.count))
			if count < least || count > most {
				return false
			}
			*r = run{uint8(maxCodeLength + class), uint8(count)}
		}
		counts[r.symbol]++
		i += int(r.count)
	}
	return true
}

func expectedClass(length uint8, ahead int, repeats bool) int {
	switch {
	case ahead < 3:
		return 0
	case length != 0:
		return boolToInt(repeats)
	case ahead < 11:
		return 2
	}
	return 3
}

// A node of a Huffman tree is its weight<<24 | its height<<16 | its number. Nodes are compared
// without their numbers, so the heap's order settles ties, as it does in zlib.
type node uint64

func (n node) after(other node) bool { return n>>16 > other>>16 }

// sink moves the node at i down to its place in a heap that starts at 1.
func sink(heap []node, i int) {
	n := heap[i]
	for child := 2 * i; child < len(heap); child = 2 * i {
		if child+1 < len(heap) && !heap[child+1].after(heap[child]) {
			child++
		}
		if !n.after(heap[child]) {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i] = n
}

// huffmanDepths sets the depth of each symbol that is in zlib's Huffman tree for the counts.
func huffmanDepths(depths []uint8, counts []uint32) {
	var room [literalSymbols + 1]node
	heap, last := room[:1], -1
	for symbol, count := range counts {
		if count > 0 {
			heap, last = append(heap, node(count)<<24|node(symbol)), symbol
		}
	}
	for len(heap) < 3 { // A tree needs two leaves.
		symbol := 0
		if last < 2 {
			last++
			symbol = last
		}
		heap = append(heap, 1<<24|node(symbol))
	}
	for i := (len(heap) - 1) / 2; i >= 1; i-- {
		sink(heap, i)
	}
	var parents [2 * literalSymbols]uint16
	next := len(counts)
	for ; len(heap) > 2; next++ {
		a := heap[1]
		heap[1], heap = heap[len(heap)-1], heap[:len(heap)-1]
		sink(heap, 1)
		b := heap[1]
		parents[uint16(a)], parents[uint16(b)] = uint16(next), uint16(next)
		heap[1] = (a>>24+b>>24)<<24 | node(max(uint8(a>>16), uint8(b>>16))+1)<<16 | node(next)
		sink(heap, 1)
	}
	var all [2 * literalSymbols]uint8
	for n := next - 2; n >= 0; n-- {
		if parents[n] != 0 {
			all[n] = all[parents[n]] + 1
		}
	}
	copy(depths, all[:len(counts)])
}
