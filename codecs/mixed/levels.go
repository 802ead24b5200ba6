package mixed

// A level is a trade between size and time. Its recipes are part of the format,
// as presets; the rest is the encoder's choice.
type level struct {
	blockSize int
	minRepeat int
	// The largest tables, and how many more slots than bytes a small block gets.
	slotBits, matchBits, directBits, slotBitsOverSize int

	recipes [modelledKinds]recipe
}

// order is the context of the last depth bytes.
func order(depth int, parts ...factPart) contextSpec { return picking(1<<depth-1, parts...) }

// picking is the context of the bytes whose bits are set, the latest lowest.
func picking(bytes uint8, parts ...factPart) contextSpec {
	parts = append(parts, factPart{}, factPart{})
	return contextSpec{bytes: bytes, a: parts[0], b: parts[1]}
}

func low(bits uint8, f fact) factPart { return factPart{fact: f, bits: bits} }

func all(f fact) factPart { return low(64, f) }

func lastBases(count uint8) contextSpec { return order(0, low(2*count, factBases)) }

var levels = [3]level{
	{
		blockSize: 16 << 20, minRepeat: 128,
		slotBits: 19, matchBits: 20, directBits: 12, slotBitsOverSize: 1,
		recipes: [modelledKinds]recipe{fastText, fastRecords, fastBases},
	},
	{
		blockSize: 32 << 20, minRepeat: 384,
		slotBits: 22, matchBits: 22, directBits: 14, slotBitsOverSize: 1,
		recipes: [modelledKinds]recipe{defaultText, defaultRecords, fastBases},
	},
	{
		blockSize: 32 << 20, minRepeat: 2048,
		slotBits: 25, matchBits: 23, directBits: 17, slotBitsOverSize: 3,
		recipes: [modelledKinds]recipe{bestText, bestRecords, bestBases},
	},
}

var fastText = recipe{
	slots:     []contextSpec{order(5), order(3), order(2), order(1)},
	matchKeys: []uint8{6},
	direct:    []contextSpec{order(0), order(1), order(0, low(8, factShape))},
	ranked:    4, candidates: 8, missLimit: 200, leadLength: 8,
	shortcutLength: 8, shortcutDoubt: 8000,
	countLimit: 60, directLimit: 255, weightRate: 600, biasRate: 50,
}

var fastRecords = recipe{
	slots:     []contextSpec{order(4), order(2), order(1), order(0, low(8, factAbove), all(factColumn))},
	matchKeys: []uint8{6},
	direct:    []contextSpec{order(0), order(1), order(0, low(8, factAbove))},
	ranked:    4, candidates: 4, missLimit: 200, leadLength: 8,
	shortcutLength: 8, shortcutDoubt: 8000,
	countLimit: 60, directLimit: 255, weightRate: 600, biasRate: 50,
}

var fastBases = recipe{
	slots:      []contextSpec{lastBases(11), lastBases(9), order(3), order(1, all(factColumn))},
	matchKeys:  []uint8{12},
	direct:     []contextSpec{lastBases(2), lastBases(4), lastBases(6)},
	leadLength: 8, shortcutLength: 32, shortcutDoubt: 1000,
	countLimit: 255, directLimit: 1020, weightRate: 200, biasRate: 2,
}

var defaultText = recipe{
	slots:     []contextSpec{order(6), order(4), order(3), order(2), order(1, all(factWord), all(factLastWord))},
	matchKeys: []uint8{10},
	direct:    []contextSpec{order(1), order(0, low(24, factShape))},
	gates:     []fact{factHistory},
	ranked:    4, candidates: 6, missLimit: 200, leadLength: 12,
	shortcutLength: 16, shortcutDoubt: 600,
	countLimit: 60, directLimit: 255, weightRate: 600, biasRate: 50,
}

var defaultRecords = recipe{
	slots:     []contextSpec{order(4), order(3), order(2), order(0, low(8, factAbove), all(factColumn))},
	matchKeys: []uint8{6},
	direct:    []contextSpec{picking(2), order(1), order(0, low(8, factAbove))},
	gates:     []fact{factColumn},
	ranked:    4, candidates: 2, missLimit: 200, leadLength: 8,
	shortcutLength: 16, shortcutDoubt: 600,
	countLimit: 60, directLimit: 255, weightRate: 600, biasRate: 50,
}

var bestText = recipe{
	slots: []contextSpec{
		order(6), order(4), order(3), order(2), order(1), order(5), order(8), order(8, low(32, factOlder)),
		order(1, all(factWord)), order(1, all(factWord), all(factLastWord)), order(1, all(factWord), all(factEarlierWord)),
		order(0, all(factLastWord), all(factEarlierWord)),
		picking(0b110), order(1, low(8, factAbove), all(factColumn)), order(1, low(16, factAfterOne)), order(1, low(16, factAfterTwo)),
		order(0, all(factWord), low(32, factShape)), order(1, low(8, factExpected)), order(0, all(factWord), all(factLineShape)),
		order(0, all(factWord), low(16, factBrackets)), order(1, low(32, factMargin), all(factColumn)), order(1, all(factShape)),
		order(2, low(16, factAround)), order(0, all(factWord), low(8, factMargin)),
	},
	matchKeys: []uint8{20, 6},
	direct: []contextSpec{
		order(0), order(1), order(2), order(0, low(24, factShape)), order(0, all(factColumn), low(8, factShape)), order(0, low(8, factShape), low(8, factBrackets)),
	},
	gates:  []fact{factHistory, factColumn, factBrackets},
	ranked: 5, candidates: 2, missLimit: 255, leadLength: 16,
	shortcutLength: 32, shortcutDoubt: 30,
	countLimit: 60, directLimit: 255, weightRate: 200, biasRate: 12,
}

var bestRecords = recipe{
	slots: []contextSpec{
		order(6), order(4), order(3), order(2), order(1), order(8), picking(0b110), picking(0b1100), picking(0b101), picking(0b1010), picking(0b10001000),
		order(0, low(8, factAbove), all(factColumn)), order(1, low(8, factAbove)), order(0, low(16, factAbove)), order(1, all(factAround)), order(1, all(factColumn)),
		order(1, low(16, factAfterOne)), order(1, low(16, factAfterTwo)), order(1, low(8, factExpected)), order(1, all(factWord)), order(2, low(16, factAround)),
	},
	matchKeys: []uint8{12, 4},
	direct: []contextSpec{
		order(0), order(1), order(2), picking(2), order(0, all(factColumn)), order(0, low(8, factAbove)), order(0, all(factSampleLow)), order(0, all(factSampleHigh)), picking(0b1000, low(2, factColumn)),
	},
	gates:  []fact{factHistory, factColumn, factAbove},
	ranked: 5, candidates: 1, missLimit: 255, leadLength: 16,
	shortcutLength: 32, shortcutDoubt: 30,
	countLimit: 60, directLimit: 255, weightRate: 200, biasRate: 12,
}

var bestBases = recipe{
	slots:      []contextSpec{lastBases(11), lastBases(9), order(3), order(1, all(factColumn)), lastBases(12), lastBases(14), lastBases(16), lastBases(10)},
	matchKeys:  []uint8{20, 11},
	direct:     []contextSpec{lastBases(1), lastBases(2), lastBases(3), lastBases(4), lastBases(6), lastBases(7)},
	leadLength: 8, shortcutLength: 32, shortcutDoubt: 100,
	countLimit: 255, directLimit: 1020, weightRate: 200, biasRate: 2,
}
