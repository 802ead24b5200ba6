package frozen

import (
	"unsafe"

	"github.com/antidictionary/dcar/codecs/internal/graph"
)

// A memoryPlan follows the tables that the encoder makes and frees.
type memoryPlan struct{ now, peak, total int64 }

func (m *memoryPlan) take(bytes int64) int64 {
	m.now, m.total = m.now+bytes, m.total+bytes
	m.peak = max(m.peak, m.now)
	return bytes
}

func (m *memoryPlan) free(bytes int64) { m.now -= bytes }

// findAutomaton follows the function of that name, and returns what stays in its arena.
func (m *memoryPlan) findAutomaton(symbols int, search graph.Search, room graph.Size) int64 {
	candidates := m.take(graph.CandidateMemory(search.Limit))
	m.free(m.take(search.Memory(symbols)))
	automaton := m.take(automatonMemory(room))
	m.free(candidates)
	return automaton
}

func (e encoder) EncodeMemory(n int) int64 {
	var m memoryPlan
	// Large tables go back to the system when they are freed, but small ones wait for the collector.
	smallTables := int64(3 << 20)
	symbols, extra := e.scriptRoom(n)
	m.take(2*int64(symbols) + int64(extra))
	four, eight := shortIndexBits(n, mostAlonePrice)
	long := longIndexBits(n)
	if e.copies != noCopies {
		m.free(m.take(4<<long + int64(unsafe.Sizeof(anchors{}))))
	}
	if e.copies == allCopies && e.quick {
		m.take(greedyMemory)
	} else if e.copies == allCopies {
		smallTables = 20 << 20
		search := e.roughSearch(n)
		// A shorter draft is sampled less sparsely, or not at all.
		sample := max(sampleLength(n, roughSampling(n)), min(n, 3<<19))
		rough := m.take(2*int64(sample)) + m.findAutomaton(sample, search, search.Limit)
		prices := m.take(literalPricesMemory(search.Limit))
		m.free(rough)
		m.free(prices + m.take(4<<four+4<<eight+int64(longKeys)*4<<long+int64(unsafe.Sizeof(parser{}))))
	}
	symbols = e.mostSymbols(n)
	search := e.search(symbols)
	size := graph.Size{States: search.Limit.States, Edges: max(search.Limit.Edges, e.room(symbols))}
	sample := sampleLength(symbols, e.sampling(symbols))
	if sample < symbols {
		m.take(2 * int64(sample))
	}
	// A shorter script is sampled less sparsely, or not at all.
	m.findAutomaton(max(sample, min(symbols, 1<<17)), search, size)
	m.take(writeGraphMemory(size) + int64(streamRoom(size)))
	m.take((4+2*wordBytes)*int64(symbols) + int64(extra)) // the path, the words and the payload
	return min(m.total, m.peak+smallTables)
}
