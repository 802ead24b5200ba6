package graph

import "github.com/antidictionary/dcar/codecs/internal/rangecoder"

// The two questions asked of an edge.
const (
	askAllowed = iota // does the state allow this symbol of its link?
	askChild          // is the state's word with this symbol a state too?
)

const (
	logitBits = 10 // a weight of 1<<logitBits doubles the odds
	maxLogit  = 11
	maxWeight = 1<<15 - 1
)

// How far a weight moves for a miss of 1, in the units of weights.
const (
	settledRate = 40
	youthRate   = 256 // added to settledRate, and halved after every 1<<youthBits uses
	youthBits   = 6
	maxUses     = 8 << youthBits
	edgeRate    = 192
	stateRate   = 256
)

// contexts picks one weight from each table of a question. Each index is two
// values from 0 to 15.
type contexts [6]uint8

// A model gives each answer odds that are the product of a few learned factors:
// one for each context, one that belongs to the edge and is handed down from
// link to state, and one that belongs to the state in hand.
type model struct {
	tables [2][len(contexts{})][256]weight
	own    int16
}

// A weight learns quickly at first and then settles.
type weight struct {
	value int16
	uses  uint16
}

// logistic[i] is One/(1+2^(maxLogit-i)), rounded down.
var logistic = func() (table [2*maxLogit + 1]int32) {
	for i := range table {
		table[i] = int32(int64(rangecoder.One) << i / (1<<i + 1<<maxLogit))
	}
	return table
}()

func squash(logit int32) int32 {
	x := min(max(logit+maxLogit<<logitBits, 0), 2*maxLogit<<logitBits-1)
	low, high := logistic[x>>logitBits], logistic[x>>logitBits+1]
	return low + (high-low)*(x&(1<<logitBits-1))>>logitBits
}

// code codes one answer and returns it.
func (m *model) code(coder *rangecoder.Coder, question int, edge *Edge, c contexts, answer bool) bool {
	tables, bias := &m.tables[question], &edge.bias[question]
	logit := int32(m.own) + int32(*bias)
	for i, index := range c {
		logit += int32(tables[i][index].value)
	}
	p := squash(logit)
	var bit uint32
	if answer {
		bit = 1
	}
	bit = coder.Bit(uint32(p), bit)
	miss := int32(bit)<<rangecoder.ProbabilityBits - p
	for i, index := range c {
		w := &tables[i][index]
		w.value = nudge(w.value, miss, settledRate+youthRate>>(w.uses>>youthBits))
		w.uses = min(w.uses+1, maxUses)
	}
	*bias = nudge(*bias, miss, edgeRate)
	m.own = nudge(m.own, miss, stateRate)
	return bit == 1
}

func nudge(value int16, miss, rate int32) int16 {
	return int16(min(max(int32(value)+(miss*rate+1<<15)>>16, -maxWeight), maxWeight))
}

// scales holds, for each count up to 256, how many of these bounds it reaches.
var scales = func() (table [257]uint8) {
	for _, bound := range []int{1, 2, 3, 4, 5, 6, 8, 11, 15, 20, 27, 36, 48, 72, 128} {
		for count := bound; count < len(table); count++ {
			table[count]++
		}
	}
	return table
}()

func pair(high, low uint8) uint8 { return high<<4 | low }

// gap tells how much shorter than the would-be child its link is.
func gap(s *State, edge *Edge) uint8 { return scales[max(int(s.depth)-int(edge.depth), 0)] }

// favour tells how often other states have allowed the edge's symbol.
func favour(edge *Edge) uint8 { return uint8(min(max(edge.bias[askAllowed]>>logitBits+8, 0), 15)) }

func allowedContexts(s *State, edges []Edge, asked, kept int) contexts {
	offered, edge, neighbour := len(edges), &edges[asked], &edges[0]
	if asked+1 < offered {
		neighbour = &edges[asked+1]
	}
	return contexts{
		pair(gap(s, edge), gap(s, neighbour)),
		pair(scales[offered], scales[s.depth]),
		pair(scales[kept], scales[offered-asked]),
		pair(scales[kept], scales[asked-kept]),
		pair(scales[offered], gap(s, edge)),
		pair(s.lineage.fork(), scales[offered]),
	}
}

func childContexts(s *State, edge *Edge, offered, asked, children int) contexts {
	fanout := int(s.Fanout)
	var progress uint8
	if children > 0 {
		progress |= 1
	}
	if asked == fanout-1 {
		progress |= 2
	}
	if fanout < offered {
		progress |= 4
	}
	if fanout == 1 {
		progress |= 8
	}
	return contexts{
		pair(progress, scales[s.depth]),
		pair(progress, gap(s, edge)),
		pair(scales[fanout], favour(edge)),
		pair(scales[children], scales[asked-children]),
		pair(s.lineage.fork(), progress),
		pair(s.lineage.steps(), progress),
	}
}

// A lineage tells of a state's nearest ancestor that had a choice of symbols.
type lineage uint8

// fork sums up that ancestor.
func (l lineage) fork() uint8 { return uint8(l) & 15 }

// steps counts the states in between, up to 15.
func (l lineage) steps() uint8 { return uint8(l) >> 4 }

// handDown returns the lineage of a state's children.
func handDown(s *State, offered, children int) lineage {
	if offered == 1 {
		return lineage(pair(min(s.lineage.steps()+1, 15), s.lineage.fork()))
	}
	summary := min(scales[children]-1, 3) << 2
	if int(s.Fanout) < offered {
		summary |= 2
	}
	if s.Fanout == 1 {
		summary |= 1
	}
	return lineage(summary)
}
