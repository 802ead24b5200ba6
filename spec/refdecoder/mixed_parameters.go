package main

import (
	_ "embed"
	"encoding/hex"
	"math/bits"
	"strings"
)

// This file is mixed.md, section 2.

type mixedParameters struct {
	slotBits, matchBits, directBits int
	recipes                         [3]recipe // by model kind
}

type recipe struct {
	slotContexts   []laneContext
	keys           []int
	directContexts []laneContext
	gates          []int

	ranked, candidates, missLimit, leadLength              int
	keySparsity, restLength, shortcutLength, shortcutDoubt int
	countLimit, directLimit, weightRate, biasRate          int
}

type laneContext struct {
	historyMask                uint64 // the field "bytes", with a byte for each of its bits
	factA, bitsA, factB, bitsB int
}

func (r *recipe) lanes() int { return len(r.slotContexts) + len(r.keys) + len(r.directContexts) }

func (r *recipe) light() bool {
	return len(r.slotContexts) == 3 && len(r.keys) == 1 && len(r.directContexts) == 2 && len(r.gates) == 0
}

// presets has the nine recipes of mixed-presets.md in hex, one a line.
// Refresh it with: go test ./spec/refdecoder -run TestPresets -refresh
//
//go:embed presets.hex
var presets string

func readMixedParameters(parameters []byte, n int) (mixedParameters, error) {
	c := newCursor(parameters, "mixed: the parameter field")
	preset := field(c, 0, 3)
	p := mixedParameters{slotBits: field(c, 8, 26), matchBits: field(c, 8, 26), directBits: field(c, 8, 20)}
	c.require(max(p.slotBits, p.matchBits, p.directBits) <= max(bits.Len(uint(n))+4, 14), "mixed: a table is too large for n")
	if preset != 0 {
		spelled, err := hex.DecodeString(strings.Join(strings.Fields(presets)[3*preset-3:3*preset], ""))
		c.fail(err)
		c.require(len(c.rest) == 0, "mixed: recipes follow a preset")
		c.rest = spelled
	}
	for i := range p.recipes {
		p.recipes[i] = readRecipe(c)
	}
	c.require(len(c.rest) == 0, "mixed: the parameters have bytes left over")
	return p, c.err
}

func field(c *cursor, lowest, highest int) int {
	v := int(c.u8())
	if highest > 255 {
		v += 256 * int(c.u8())
	}
	c.require(lowest <= v && v <= highest, "mixed: a parameter is out of range")
	return clamp(v, lowest, highest)
}

func readRecipe(c *cursor) recipe {
	var r recipe
	for range field(c, 3, 32) {
		r.slotContexts = append(r.slotContexts, readLaneContext(c))
	}
	for range field(c, 1, 2) {
		r.keys = append(r.keys, field(c, 1, 24))
	}
	for range field(c, 0, 32) {
		r.directContexts = append(r.directContexts, readLaneContext(c))
	}
	for range field(c, 0, 5) {
		r.gates = append(r.gates, field(c, 0, factCount-1))
	}
	r.ranked = field(c, 1, len(r.slotContexts))
	r.candidates = field(c, 0, 8)
	r.missLimit = field(c, 0, 255)
	r.leadLength = field(c, 1, 255)
	r.keySparsity = field(c, 0, 8)
	r.restLength = field(c, 1, 255)
	r.shortcutLength = field(c, 1, 255)
	r.shortcutDoubt = field(c, 0, 65535)
	r.countLimit = field(c, 2, 255)
	r.directLimit = field(c, 0, 1020)
	r.weightRate = field(c, 0, 1023)
	r.biasRate = field(c, 0, 1023)
	full := len(r.slotContexts) >= 4 && r.lanes()%8 == 0 && r.lanes() <= maxLanes
	c.require(r.light() || full, "mixed: a recipe's set of lanes is not allowed")
	return r
}

func readLaneContext(c *cursor) laneContext {
	var lc laneContext
	chosen := c.u8()
	for i := range 8 {
		if chosen>>i&1 == 1 {
			lc.historyMask |= 0xFF << (8 * i)
		}
	}
	lc.factA, lc.bitsA = field(c, 0, factCount-1), field(c, 0, 64)
	lc.factB, lc.bitsB = field(c, 0, factCount-1), field(c, 0, 64)
	return lc
}
