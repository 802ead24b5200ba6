package mixed

import "github.com/antidictionary/dcar/codecs/internal/content"

// specialties has each kind's specialty at each level. A kind that has none is cut into spans
// like any block. A long block shrinks better anyway, so it gets fewer slots, which stay in the CPU's cache.
var specialties = [content.Kinds][len(levels)]specialty{
	content.Unknown: {
		{long: &specialty{binary: &fastBinary, minRepeat: 64, slotBits: 15, matchBits: 18, directBits: 12}},
		{long: &specialty{binary: &defaultBinary, minRepeat: 96, matchBits: 20}},
		{slotBits: 24},
	},
	content.Noise: {{span: stored}, {span: stored}, {span: stored}},
	content.CodedText: {
		{span: text, recipe: &fastCodes, slotBits: 15, matchBits: 19, directBits: 12},
		{
			span: text, recipe: &defaultCodes, minRepeat: 128, slotBits: 19, matchBits: 20,
			long: &specialty{
				span: text, recipe: &defaultLongCodes,
				minRepeat: 96, slotBits: 18, matchBits: 20, directBits: 11,
			},
		},
	},
	content.CodedNumeric: {
		{span: text, recipe: &fastNumbers, matchBits: 18, directBits: 11},
		{span: text, recipe: &defaultNumbers, minRepeat: 128, slotBits: 17, matchBits: 20, directBits: 11},
		{span: text, recipe: &bestText, slotBits: 24},
	},
	content.Armored: {
		{span: text, recipe: &armored, slotBits: 12},
		{span: text, recipe: &armored, slotBits: 14, matchBits: 20},
		{span: text, recipe: &defaultText, slotBits: 20},
	},
	content.Bases: {{span: bases}, {span: bases, matchBits: 21}, {span: bases}},
	content.Reads: {
		{span: bases, recipe: &fastReads, minRepeat: 256, slotBits: 18, matchBits: 20},
		{span: bases, recipe: &defaultReads, minRepeat: 256, slotBits: 19, matchBits: 20},
		{span: bases, recipe: &bestBases, slotBits: 24},
	},
	content.Protein: {
		{span: text, recipe: &fastProtein, minRepeat: 128, slotBits: 14, matchBits: 22},
		{span: text, recipe: &defaultProtein, minRepeat: 128, slotBits: 14, matchBits: 23},
		{span: text, recipe: &bestProtein, slotBits: 22, matchBits: 24},
	},
	content.Qualities: {
		{span: text, recipe: &fastText},
		{span: text, recipe: &defaultQualities, slotBits: 16, directBits: 12},
		{span: text, recipe: &bestText, slotBits: 24},
	},
	content.ARM64: {
		{span: records, recipe: fastRecords.with(inWord(4), inWord(2), inWord(1))},
		{span: records, recipe: &defaultInstructions, matchBits: 20},
		{span: records, recipe: &bestRecords, slotBits: 24},
	},
}

// with returns r with other slot lanes.
func (r *recipe) with(slots ...contextSpec) *recipe {
	changed := *r
	changed.slots = slots
	return &changed
}

var fastBinary = recipe{
	light:     true,
	slots:     fastRecords.slots,
	matchKeys: []uint8{5},
	direct:    fastRecords.direct,
	ranked:    3, candidates: 5, missLimit: 160, leadLength: 8,
	keySparsity: 2, restLength: 8, shortcutLength: 2, shortcutDoubt: 36000,
	countLimit: 20, weightRate: 500, biasRate: 150,
}

var defaultBinary = recipe{
	slots:     defaultRecords.slots,
	matchKeys: []uint8{5},
	direct:    defaultRecords.direct,
	ranked:    4, candidates: 1, missLimit: 160, leadLength: 8,
	keySparsity: 1, restLength: 8, shortcutLength: 2, shortcutDoubt: 24000,
	countLimit: 30, directLimit: 255, weightRate: 600, biasRate: 50,
}

// A code stands for a whole word, so short contexts reach far.
var fastCodes = recipe{
	light:     true,
	slots:     []contextSpec{order(4), order(2), order(1)},
	matchKeys: []uint8{5},
	direct:    []contextSpec{order(1), order(0, low(16, factShape))},
	ranked:    3, candidates: 5, missLimit: 200, leadLength: 8,
	keySparsity: 1, restLength: 8, shortcutLength: 2, shortcutDoubt: 30000,
	countLimit: 16, weightRate: 500, biasRate: 150,
}

var defaultCodes = recipe{
	slots:     []contextSpec{order(5), order(3), order(2), order(0, all(factWord))},
	matchKeys: []uint8{6},
	direct:    []contextSpec{order(1), order(0, low(16, factShape)), order(0, all(factColumn))},
	gates:     []fact{factHistory},
	ranked:    3, candidates: 3, missLimit: 128, leadLength: 3,
	keySparsity: 1, restLength: 16, shortcutLength: 3, shortcutDoubt: 21000,
	countLimit: 30, directLimit: 255, weightRate: 600, biasRate: 50,
}

var defaultLongCodes = recipe{
	slots:     []contextSpec{order(4), order(2), order(1), order(0, all(factWord))},
	matchKeys: []uint8{6},
	direct:    defaultCodes.direct,
	ranked:    3, candidates: 2, missLimit: 128, leadLength: 3,
	keySparsity: 1, restLength: 12, shortcutLength: 3, shortcutDoubt: 21000,
	countLimit: 30, directLimit: 255, weightRate: 800, biasRate: 70,
}

// Numbers and their separators have few values, so contexts must be long.
var fastNumbers = recipe{
	light:     true,
	slots:     []contextSpec{order(6), order(4), order(2)},
	matchKeys: []uint8{8},
	direct:    fastText.direct,
	ranked:    3, candidates: 5, missLimit: 200, leadLength: 8,
	keySparsity: 1, restLength: 8, shortcutLength: 2, shortcutDoubt: 30000,
	countLimit: 20, weightRate: 500, biasRate: 150,
}

var defaultNumbers = recipe{
	slots:     []contextSpec{order(8), order(5), order(3), order(1)},
	matchKeys: []uint8{7},
	direct:    defaultText.direct,
	ranked:    4, candidates: 2, missLimit: 128, leadLength: 3,
	keySparsity: 1, restLength: 12, shortcutLength: 2, shortcutDoubt: 16000,
	countLimit: 255, directLimit: 255, weightRate: 800, biasRate: 80,
}

// Only a repeat offers a candidate. The rest goes straight to its bits.
var armored = recipe{
	light:     true,
	slots:     []contextSpec{order(6), order(4), order(3)},
	matchKeys: []uint8{6},
	direct:    []contextSpec{order(0, all(factColumn)), order(0)},
	ranked:    2, candidates: 2, missLimit: 255, leadLength: 4,
	keySparsity: 1, restLength: 16, shortcutLength: 2, shortcutDoubt: 26000,
	countLimit: 60, weightRate: 60, biasRate: 150,
}

// Reads cover a genome many times, and contexts of 12 and 16 bases remember it.
var fastReads = recipe{
	light:     true,
	slots:     []contextSpec{lastBases(12), lastBases(9), lastBases(3)},
	matchKeys: []uint8{12},
	direct:    []contextSpec{lastBases(4), order(1)},
	ranked:    1, leadLength: 8,
	keySparsity: 2, restLength: 32, shortcutLength: 8, shortcutDoubt: 6000,
	countLimit: 255, weightRate: 500, biasRate: 50,
}

var defaultReads = recipe{
	slots:     []contextSpec{lastBases(12), lastBases(9), lastBases(16), lastBases(6)},
	matchKeys: []uint8{12},
	direct:    []contextSpec{lastBases(2), lastBases(4), lastBases(5)},
	ranked:    1, leadLength: 8,
	keySparsity: 2, restLength: 32, shortcutLength: 6, shortcutDoubt: 12000,
	countLimit: 255, directLimit: 1020, weightRate: 300, biasRate: 6,
}

// An amino acid says little of the next. Nearly all the gain is in related
// sequences, which matches follow past their differences.
var fastProtein = recipe{
	light:     true,
	slots:     []contextSpec{order(6), order(5), order(0)},
	matchKeys: []uint8{6},
	direct:    []contextSpec{order(1), order(0, low(8, factExpected))},
	ranked:    1, candidates: 1, missLimit: 255, leadLength: 1,
	keySparsity: 1, restLength: 16, shortcutLength: 2, shortcutDoubt: 26000,
	countLimit: 255, weightRate: 100, biasRate: 50,
}

var defaultProtein = recipe{
	slots:     []contextSpec{order(8), order(2), order(1), order(0, low(8, factExpected))},
	matchKeys: []uint8{12, 6},
	direct:    []contextSpec{order(1), order(0, all(factExpected))},
	ranked:    1, candidates: 1, missLimit: 255, leadLength: 1,
	restLength: 24, shortcutLength: 4, shortcutDoubt: 16000,
	countLimit: 255, directLimit: 1020, weightRate: 200, biasRate: 8,
}

var bestProtein = recipe{
	slots: []contextSpec{
		order(8), order(5), order(1), order(0, low(8, factExpected)),
		order(6), order(4), order(0), picking(0b11101110), picking(0b01110111),
	},
	matchKeys: []uint8{12, 6},
	direct: []contextSpec{
		order(1), order(2), order(0, all(factExpected)), order(0, low(9, factExpected)), picking(0b1100),
	},
	ranked: 1, candidates: 1, missLimit: 255, leadLength: 1,
	restLength: 32, shortcutLength: 16, shortcutDoubt: 2000,
	countLimit: 255, directLimit: 1020, weightRate: 100, biasRate: 4,
}

// A score depends on the last few, and on its place in the read.
var defaultQualities = recipe{
	slots:     []contextSpec{order(3), order(2), order(1), order(1, all(factColumn))},
	matchKeys: []uint8{24},
	direct:    []contextSpec{order(1), order(2), order(0, all(factColumn))},
	ranked:    2, candidates: 3, missLimit: 160, leadLength: 8,
	keySparsity: 2, restLength: 24, shortcutLength: 4, shortcutDoubt: 16000,
	countLimit: 255, directLimit: 1020, weightRate: 200, biasRate: 8,
}

// inWord is the context of the last depth bytes and the place in an instruction.
func inWord(depth int) contextSpec { return order(depth, all(factColumn)) }

var defaultInstructions = recipe{
	slots:     []contextSpec{inWord(4), inWord(3), inWord(2), inWord(1)},
	matchKeys: []uint8{6},
	direct:    []contextSpec{order(0, all(factColumn), low(8, factAbove)), order(0, all(factColumn), low(16, factAbove)), inWord(1)},
	gates:     []fact{factColumn},
	ranked:    4, candidates: 2, missLimit: 160, leadLength: 8,
	keySparsity: 2, restLength: 24, shortcutLength: 4, shortcutDoubt: 16000,
	countLimit: 60, directLimit: 255, weightRate: 600, biasRate: 50,
}
