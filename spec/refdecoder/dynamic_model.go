package main

import "slices"

// A context is a word of "The model" in dynamic.md. The words form a tree through followers.
type context struct {
	followers []contextEdge // in the context's order
	total     int
	length    int
	suffix    *context // σ, but nil for the empty word, so that loops end
}

// A contextEdge is a pair (w, c).
type contextEdge struct {
	symbol   byte
	count    int32
	firstEnd int32    // the position in the block just after the first wc
	longer   *context // wc, once that is a context
}

type dynamicModel struct {
	depth, edges int
	empty, beta  *context
}

func newDynamicModel(depth int) *dynamicModel {
	empty := &context{}
	return &dynamicModel{depth: depth, empty: empty, beta: empty}
}

func (w *context) find(c byte) int {
	return slices.IndexFunc(w.followers, func(e contextEdge) bool { return e.symbol == c })
}

// raise adds 1 to a follower's count, and moves it to its place in the order.
func (w *context) raise(i int) {
	f := w.followers
	f[i].count++
	w.total++
	for ; i > 0 && comesBefore(f[i], f[i-1]); i-- {
		f[i], f[i-1] = f[i-1], f[i]
	}
}

func comesBefore(a, b contextEdge) bool {
	return a.count > b.count || (a.count == b.count && a.symbol < b.symbol)
}

// count is step 4 of "Decoding a byte".
func (m *dynamicModel) count(c byte) {
	for w := m.beta; w != nil; w = w.suffix {
		if i := w.find(c); i >= 0 {
			if w.total < 1<<24-257 {
				w.raise(i)
			}
			return
		}
	}
}

// extend is step 5, for the last byte of data.
func (m *dynamicModel) extend(data []byte) {
	c := data[len(data)-1]
	w := m.beta
	for ; w != nil && w.find(c) < 0; w = w.suffix {
		m.addEdge(w, data, len(data)-1)
	}
	// w is the longest context that c has followed before, so wc now occurs twice.
	if w != nil && w.length == m.depth {
		w = w.suffix
	}
	m.beta = m.longer(w, data)
}

// longer returns the context wc, where c is the last byte of data. It makes
// that context, and its suffixes, if this is their second occurrence.
func (m *dynamicModel) longer(w *context, data []byte) *context {
	if w == nil {
		return m.empty
	}
	e := &w.followers[w.find(data[len(data)-1])]
	if e.longer == nil {
		e.longer = &context{length: w.length + 1, suffix: m.longer(w.suffix, data)}
		m.addEdge(e.longer, data, int(e.firstEnd))
	}
	return e.longer
}

// addEdge gives w the follower data[at], which first followed it there.
func (m *dynamicModel) addEdge(w *context, data []byte, at int) {
	w.followers = append(w.followers, contextEdge{symbol: data[at], firstEnd: int32(at + 1)})
	w.raise(len(w.followers) - 1)
	m.edges++
}
