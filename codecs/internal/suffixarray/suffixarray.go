// Package suffixarray sorts the suffixes of a string in linear time, by the
// induced sorting of Nong, Zhang and Chan. The standard library has the same
// algorithm but does not hand out the array.
//
// A suffix is small if it sorts before the one after it, and is a seed if it is
// small and the one before it is not. Once the seeds are in order, two scans
// place every other suffix. The same two scans, started from unordered seeds,
// order the pieces between seeds, and if any pieces are equal the string of
// their ranks, at most half as long, is sorted the same way. The time goes
// into the scans' random reads of the text.
package suffixarray

import (
	"slices"

	"github.com/antidictionary/dcar/internal/offheap"
)

type symbol interface{ byte | int32 }

// Sort fills order, which is as long as text, with the offsets of text's
// suffixes in ascending order. A suffix sorts before those that it begins.
// Sort calls report now and then, and stops at an error.
func Sort(text []byte, order []int32, report func(part, whole int) error) error {
	// Each text is scanned four times, and the shorter ones tend to add up to half the first.
	return sortSuffixes(text, order, 256, &meter{report: report, whole: 6 * (len(text)/stride + 1)})
}

// stride is the number of suffixes between two reports.
const stride = 1 << 18

// A meter reports the progress of a task whose length is only estimated.
type meter struct {
	report      func(part, whole int) error
	part, whole int
}

func (m *meter) tick() error {
	m.part = min(m.part+1, m.whole)
	return m.report(m.part, m.whole)
}

// Memory returns the most bytes that Sort allocates for a text of n bytes: 2 a
// symbol at the top, and 10 a symbol for the shorter texts, which add up to n.
func Memory(n int64) int64 { return 12*n + 4<<10 }

func sortSuffixes[S symbol](text []S, order []int32, alphabet int, m *meter) error {
	clear(order)
	if len(text) < 2 {
		return nil
	}
	var arena offheap.Arena
	defer arena.Free()
	s := &sorter[S]{text: text, order: order, meter: m}
	s.sizes, s.edges = offheap.Make[int32](&arena, alphabet), offheap.Make[int32](&arena, alphabet)
	for _, c := range text {
		s.sizes[c]++
	}
	seeds := findSeeds(&arena, text)
	s.toEnds()
	for _, seed := range seeds {
		s.edges[text[seed]]--
		order[s.edges[text[seed]]] = seed
	}
	if err := s.induce(true); err != nil {
		return err
	}
	sorted, err := s.sortSeeds(seeds)
	if err != nil {
		return err
	}
	clear(order[len(sorted):])
	s.toEnds()
	for i, seed := range slices.Backward(sorted) {
		order[i] = 0
		s.edges[text[seed]]--
		order[s.edges[text[seed]]] = seed
	}
	return s.induce(false)
}

// A sorter has one bucket of order for each symbol.
type sorter[S symbol] struct {
	text  []S
	order []int32 // 0 is both an empty place and suffix 0, which induces nothing
	sizes []int32
	edges []int32 // where each bucket is being filled
	meter *meter
}

func (s *sorter[S]) toStarts() {
	var sum int32
	for c, size := range s.sizes {
		s.edges[c] = sum
		sum += size
	}
}

func (s *sorter[S]) toEnds() {
	var sum int32
	for c, size := range s.sizes {
		sum += size
		s.edges[c] = sum
	}
}

// findSeeds returns the offsets of the seeds in ascending order.
func findSeeds[S symbol](arena *offheap.Arena, text []S) []int32 {
	seeds := offheap.Make[int32](arena, len(text)/2+1)
	next, small := len(seeds)-1, 0
	for i := len(text) - 1; i > 0; i-- {
		// The arithmetic replaces branches on the text, which the CPU could not predict.
		before := int(uint64(int64(text[i-1])-int64(text[i])-int64(small)) >> 63)
		seeds[next] = int32(i)
		next -= small &^ before
		small = before
	}
	return seeds[next+1:]
}

// induce places the large suffixes from the seeds, and then the small ones from
// those. If markSeeds is set it leaves the seeds complemented.
func (s *sorter[S]) induce(markSeeds bool) error {
	s.toStarts()
	last := len(s.text) - 1
	s.order[s.edges[s.text[last]]] = int32(last)
	s.edges[s.text[last]]++
	for part := range slices.Chunk(s.order, stride) {
		s.placeLarge(part)
		if err := s.meter.tick(); err != nil {
			return err
		}
	}
	s.toEnds()
	for end := len(s.order); end > 0; end -= stride {
		s.placeSmall(max(end-stride, 0), end, markSeeds)
		if err := s.meter.tick(); err != nil {
			return err
		}
	}
	return nil
}

func (s *sorter[S]) placeLarge(part []int32) {
	text, order, edges := s.text, s.order, s.edges
	for _, j := range part {
		if j > 0 && text[j-1] >= text[j] {
			order[edges[text[j-1]]] = j - 1
			edges[text[j-1]]++
		}
	}
}

func (s *sorter[S]) placeSmall(start, end int, markSeeds bool) {
	text, order, edges := s.text, s.order, s.edges
	for i := end - 1; i >= start; i-- {
		j := order[i]
		if j == 0 {
			continue
		}
		before, here := text[j-1], text[j]
		switch small := int32(i) >= edges[here]; {
		case before < here || before == here && small:
			edges[before]--
			order[edges[before]] = j - 1
		case small && markSeeds:
			order[i] = ^j
		}
	}
}

// sortSeeds turns an order of pieces into the seeds in order of their suffixes,
// at the start of s.order.
func (s *sorter[S]) sortSeeds(seeds []int32) ([]int32, error) {
	count := 0
	for _, j := range s.order {
		s.order[count] = ^j
		count += int(uint32(j) >> 31)
	}
	// Seeds are at least 2 apart, so each has a place of its own in rest.
	sorted, rest := s.order[:count], s.order[count:]
	for i, seed := range seeds {
		rest[seed/2] = 0 // the last piece equals no other
		if i+1 < count {
			rest[seed/2] = seeds[i+1] - seed + 1
		}
	}
	var previous []S
	var ranks int32
	for _, seed := range sorted {
		piece := s.text[seed : seed+rest[seed/2]]
		if len(piece) == 0 || !slices.Equal(piece, previous) {
			ranks++
		}
		rest[seed/2], previous = ranks-1, piece
	}
	if int(ranks) == count {
		return sorted, nil
	}
	for i, seed := range seeds {
		rest[i] = rest[seed/2]
	}
	if err := sortSuffixes(rest[:count], sorted, int(ranks), s.meter); err != nil {
		return nil, err
	}
	for i, j := range sorted {
		sorted[i] = seeds[j]
	}
	return sorted, nil
}

// CommonPrefixes fills shared[i] with the length of the longest common prefix of
// suffix i and the suffix before it in order. A prefix stops short of any byte
// for which counts is false. It reports as Sort does.
func CommonPrefixes(text []byte, order, shared []int32, counts *[256]bool, report func(part, whole int) error) error {
	m := meter{report: report, whole: 2 * (len(text)/stride + 1)}
	previous := int32(len(text))
	for part := range slices.Chunk(order, stride) {
		for _, suffix := range part {
			shared[suffix], previous = previous, suffix
		}
		if err := m.tick(); err != nil {
			return err
		}
	}
	length := 0
	for i, other := range shared {
		if i%stride == 0 {
			if err := m.tick(); err != nil {
				return err
			}
		}
		for max(i, int(other))+length < len(text) && text[i+length] == text[int(other)+length] && counts[text[i+length]] {
			length++
		}
		shared[i] = int32(length)
		// Dropping the first byte of both suffixes keeps the rest in common.
		length = max(length-1, 0)
	}
	return nil
}
