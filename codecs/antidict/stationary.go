package antidict

import (
	"errors"
	"math"
)

// closedClass returns a set of states that the walk from Initial can reach,
// never leaves, and keeps visiting all of. If the walk can also reach a state
// that never leads there, it returns that as stray, and otherwise -1.
func (c chain) closedClass() (class []State, stray State) {
	forward, backward := make([][]State, len(c)), make([][]State, len(c))
	for state, row := range c {
		for _, t := range row {
			forward[state] = append(forward[state], t.next)
		}
	}
	reachable := flood(forward, Initial, make([]bool, len(c)))
	for _, state := range reachable {
		for _, next := range forward[state] {
			backward[next] = append(backward[next], state)
		}
	}
	// The last state from which a backward flood has to start is in a closed class.
	root, seen := Initial, make([]bool, len(c))
	for _, state := range reachable {
		if !seen[state] {
			root = state
			flood(backward, root, seen)
		}
	}
	class = flood(forward, root, make([]bool, len(c)))
	clear(seen)
	flood(backward, root, seen)
	for _, state := range reachable {
		if !seen[state] {
			return class, state
		}
	}
	return class, -1
}

// flood marks and returns the unseen states that start leads to, itself first.
func flood(neighbours [][]State, start State, seen []bool) []State {
	found := []State{start}
	seen[start] = true
	for i := 0; i < len(found); i++ {
		for _, next := range neighbours[found[i]] {
			if !seen[next] {
				seen[next], found = true, append(found, next)
			}
		}
	}
	return found
}

// stationary returns the distribution over all states, which is 0 outside class.
func (c chain) stationary(class []State) ([]float64, error) {
	const mostToEliminate = 2048
	solve := c.iterate
	if len(class) <= mostToEliminate {
		solve = c.eliminate
	}
	shares := solve(class)
	var sum float64
	for _, share := range shares {
		sum += share
	}
	if !(sum > 0) || math.IsInf(sum, 0) {
		return nil, errors.New("the source mixes too slowly for its stationary distribution to be found")
	}
	for state := range shares {
		shares[state] /= sum
	}
	return shares, nil
}

// eliminate removes one state after another, by the method of Grassmann, Taksar
// and Heyman. It never subtracts, so it stays accurate however rare an edge is.
func (c chain) eliminate(class []State) []float64 {
	place := make([]int, len(c))
	for i, state := range class {
		place[state] = i
	}
	matrix := make([][]float64, len(class))
	for i, state := range class {
		matrix[i] = make([]float64, len(class))
		for _, t := range c[state] {
			matrix[i][place[t.next]] += t.probability
		}
	}
	for last := len(class) - 1; last > 0; last-- {
		eliminateLast(matrix[:last+1])
	}
	shares := make([]float64, len(c))
	shares[class[0]] = 1
	for j := 1; j < len(class); j++ {
		for i, state := range class[:j] {
			shares[class[j]] += shares[state] * matrix[i][j]
		}
	}
	return shares
}

// eliminateLast sends the walks that enter the last state on to where they leave it.
func eliminateLast(matrix [][]float64) {
	last := len(matrix) - 1
	exits := matrix[last][:last]
	var leaving float64
	for _, p := range exits {
		leaving += p
	}
	for _, row := range matrix[:last] {
		if row[last] == 0 {
			continue
		}
		row[last] /= leaving
		for j, p := range exits {
			row[j] += row[last] * p
		}
	}
}

// iterate steps a distribution until it stays put, and returns nil if it does
// not. A part of it waits at each step, so that a periodic walk settles too.
func (c chain) iterate(class []State) []float64 {
	const (
		waiting   = 0.25
		tolerance = 1e-13
		mostWork  = 1 << 32
	)
	shares, next := make([]float64, len(c)), make([]float64, len(c))
	for _, state := range class {
		shares[state] = 1 / float64(len(class))
	}
	for work := int64(0); work < mostWork; {
		for _, state := range class {
			next[state] += waiting * shares[state]
			for _, t := range c[state] {
				next[t.next] += (1 - waiting) * shares[state] * t.probability
			}
			work += int64(len(c[state])) + 2
		}
		var change float64
		for _, state := range class {
			change += math.Abs(next[state] - shares[state])
			shares[state] = 0
		}
		shares, next = next, shares
		if change < tolerance {
			return shares
		}
	}
	return nil
}
