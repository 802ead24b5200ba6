package graph

import "math"

// Prices say what a state is thought to cost in the stored antidictionary, in
// units of 1/Bit, and how its worth is judged.
type Prices struct {
	// Forced is for a state whose link allows one symbol, and Open for any other.
	Forced, Open int64
	// Choice is the part, out of Bit, that is paid of the bits that it would take
	// to name the allowed symbols among the link's if all choices were as likely.
	Choice int64
	// Chain is the part, out of Bit, that is paid where a state and its parent each
	// forbid all but one symbol. The model learns to expect such runs.
	Chain int64
	// Erase counts one bit for each symbol in Case 2, and not its adaptive code.
	Erase bool
	// WordsOnly keeps no state but the prefixes of forbidden words.
	WordsOnly bool
	// Hasty prunes in two rounds and not three, which is quicker and a little worse.
	Hasty bool
}

const (
	gainShift = 12
	maxGain   = math.MaxInt32 / 2
)

// Prune keeps the candidates that save more than they cost.
//
// What a state saves depends on which of its suffixes are kept, and whether it
// is worth keeping depends on the states that it begins. So each round goes
// down the trie, deciding short words first with the last round's view of their
// descendants, and then up it to renew that view.
func (c *Candidates) Prune(prices Prices, report func(part, whole int) error) error {
	c.nodes = c.nodes[:c.described]
	for i := range c.followers {
		if f := &c.followers[i]; f.next >= c.described {
			f.rank &^= childBit
		}
	}
	rounds := 3
	if prices.Hasty {
		rounds = 2
	}
	for round := range rounds {
		if err := c.decide(&prices, round, rounds, report); err != nil {
			return err
		}
		c.sumDescendants(prices.WordsOnly)
	}
	c.settle(prices.WordsOnly)
	return report(rounds, rounds)
}

func (c *Candidates) decide(prices *Prices, round, rounds int, report func(part, whole int) error) error {
	logs := logarithms()
	c.nodes[Start].host, c.nodes[Start].forced = Start, c.nodes[Start].fanout == 1
	c.claim(Start)
	for index := uint32(Start + 1); index < uint32(len(c.nodes)); index++ {
		if index%statesPerReport == 0 {
			if err := report(round*len(c.nodes)+int(index), rounds*len(c.nodes)); err != nil {
				return err
			}
		}
		node := &c.nodes[index]
		link := &c.nodes[node.link]
		node.host, node.forced, node.forbids = link.host, link.forced, false
		gain := -prices.Forced
		if !node.forced {
			offered := c.nodes[node.host].fanout
			node.forbids = node.fanout < offered
			gain = c.saving(logs, index, prices.Erase) - prices.open(logs, node, &c.nodes[node.parent], offered)
		}
		node.gain = int32(min(max(gain>>gainShift, -maxGain), maxGain))
		if node.gain+node.below > 0 && (round == 0 || c.isKept(node.parent)) {
			// Only a state with a choice of symbols is ever asked for its counts.
			if !node.forced && !prices.Erase {
				c.claim(index)
			}
			node.host, node.forced = index, node.fanout == 1
		}
		node.below = 0
	}
	return nil
}

func (p *Prices) open(logs *logTables, node, parent *candidate, offered uint16) int64 {
	choices := logs.factorials[offered] - logs.factorials[node.fanout] - logs.factorials[offered-node.fanout]
	price := p.Open + choices*p.Choice/Bit
	if node.fanout == 1 && parent.fanout == 1 && parent.forbids {
		return price * p.Chain / Bit
	}
	return price
}

// hostRanks returns where each of a candidate's followers is among those of its host.
func (c *Candidates) hostRanks(index uint32) []uint16 {
	node, followers := &c.nodes[index], c.from(index)
	ranks := c.ranks[:len(followers)]
	for i, f := range followers {
		ranks[i] = f.rank &^ childBit
	}
	for link := node.link; link != node.host; link = c.nodes[link].link {
		between := c.from(link)
		for i, rank := range ranks {
			ranks[i] = between[rank].rank &^ childBit
		}
	}
	return ranks
}

// saving returns how much shorter e(x) gets if a candidate takes its occurrences
// from its host. With counts that start at 1, a state with k symbols that occur
// n times in all costs log((n+k-1)! / (k-1)!), less log(count!) for each symbol.
func (c *Candidates) saving(logs *logTables, index uint32, erase bool) int64 {
	node, followers := &c.nodes[index], c.from(index)
	if erase {
		if node.fanout > 1 {
			return 0
		}
		return int64(followers[0].count) * Bit
	}
	var saved int64
	var total uint32
	offered := c.from(node.host)
	for i, rank := range c.hostRanks(index) {
		f, left := &followers[i], offered[rank].left
		saved += logs.factorial(f.count) + logs.factorial(left-f.count) - logs.factorial(left)
		total += f.count
	}
	host := &c.nodes[node.host]
	hostTotal, spare := host.left+uint32(host.fanout)-1, uint32(node.fanout)-1
	return saved + logs.factorial(hostTotal) - logs.factorial(hostTotal-total) -
		logs.factorial(total+spare) + logs.factorial(spare)
}

// claim moves a candidate's occurrences from its host to it.
func (c *Candidates) claim(index uint32) {
	node, followers := &c.nodes[index], c.from(index)
	node.left = 0
	for i := range followers {
		followers[i].left = followers[i].count
		node.left += followers[i].count
	}
	if index == Start {
		return
	}
	offered := c.from(node.host)
	for i, rank := range c.hostRanks(index) {
		offered[rank].left -= followers[i].count
	}
	c.nodes[node.host].left -= node.left
}

func (c *Candidates) sumDescendants(wordsOnly bool) {
	for index := len(c.nodes) - 1; index > Start; index-- {
		node := &c.nodes[index]
		if worth := node.gain + node.below; worth > 0 && (!wordsOnly || node.forbids || node.below > 0) {
			parent := &c.nodes[node.parent]
			parent.below = min(parent.below+worth, maxGain)
		}
	}
}

// settle drops the states that were kept for descendants which then were not,
// and counts the rest.
func (c *Candidates) settle(wordsOnly bool) {
	for index := range c.nodes {
		c.nodes[index].below = 0
	}
	c.kept = Size{States: 1, Edges: int(c.nodes[Start].fanout)}
	for index := uint32(len(c.nodes) - 1); index > Start; index-- {
		node := &c.nodes[index]
		if !c.isKept(index) {
			continue
		}
		if node.below == 0 && !node.forbids && (wordsOnly || node.gain <= 0) {
			node.host = 0
			continue
		}
		c.nodes[node.parent].below = 1
		c.kept.States++
		c.kept.Edges += int(node.fanout)
	}
}
