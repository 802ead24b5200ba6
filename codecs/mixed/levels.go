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
		blockSize: 16 << 20, minRepeat: 96,
		slotBits: 16, matchBits: 17, directBits: 10, slotBitsOverSize: 1,
		recipes: [modelledKinds]recipe{fastText, fastRecords, fastBases},
	},
	{
		blockSize: 32 << 20, minRepeat: 192,
		slotBits: 18, matchBits: 19, directBits: 12, slotBitsOverSize: 1,
		recipes: [modelledKinds]recipe{defaultText, defaultRecords, defaultBases},
	},
	{
		blockSize: 32 << 20, minRepeat: 512,
		slotBits: 24, matchBits: 22, directBits: 16, slotBitsOverSize: 4,
		recipes: [modelledKinds]recipe{bestText, bestRecords, bestBases},
	},
}

var fastText = recipe{
	light:     true,
	slots:     []contextSpec{order(5), order(3), order(2)},
	matchKeys: []uint8{5},
	direct:    []contextSpec{order(1), order(0)},
	ranked:    3, candidates: 8, missLimit: 200, leadLength: 8,
	keySparsity: 1, restLength: 16, shortcutLength: 2, shortcutDoubt: 26000,
	countLimit: 60, weightRate: 500, biasRate: 150,
}

var fastRecords = recipe{
	light:     true,
	slots:     []contextSpec{order(4), order(2), order(0, low(8, factAbove), all(factColumn))},
	matchKeys: []uint8{5},
	direct:    []contextSpec{order(1), order(0, low(8, factAbove), low(1, factColumn))},
	ranked:    3, candidates: 4, missLimit: 160, leadLength: 8,
	keySparsity: 1, restLength: 16, shortcutLength: 2, shortcutDoubt: 26000,
	countLimit: 60, weightRate: 500, biasRate: 150,
}

var fastBases = recipe{
	light:     true,
	slots:     []contextSpec{lastBases(2), lastBases(4), order(0, low(8, factAbove))},
	matchKeys: []uint8{14},
	direct:    []contextSpec{lastBases(3), order(1)},
	ranked:    1, leadLength: 8,
	keySparsity: 3, restLength: 32, shortcutLength: 16, shortcutDoubt: 4000,
	countLimit: 255, weightRate: 500, biasRate: 50,
}

var defaultText = recipe{
	slots:     []contextSpec{order(5), order(3), order(2), order(0, all(factWord), low(16, factShape))},
	matchKeys: []uint8{6},
	direct:    []contextSpec{order(1), order(0, low(24, factShape)), order(0, all(factColumn), low(8, factShape))},
	ranked:    3, candidates: 6, missLimit: 200, leadLength: 8,
	keySparsity: 2, restLength: 24, shortcutLength: 4, shortcutDoubt: 16000,
	countLimit: 60, directLimit: 255, weightRate: 600, biasRate: 50,
}

var defaultRecords = recipe{
	slots:     []contextSpec{order(4), order(2), order(1), order(0, low(8, factAbove), all(factColumn))},
	matchKeys: []uint8{6},
	direct:    []contextSpec{picking(0b10), order(1), order(0, low(8, factAbove))},
	gates:     []fact{factColumn},
	ranked:    4, candidates: 2, missLimit: 160, leadLength: 8,
	keySparsity: 2, restLength: 24, shortcutLength: 4, shortcutDoubt: 16000,
	countLimit: 60, directLimit: 255, weightRate: 600, biasRate: 50,
}

var defaultBases = recipe{
	slots:     []contextSpec{lastBases(9), lastBases(7), order(3), order(0, low(8, factAbove))},
	matchKeys: []uint8{12},
	direct:    []contextSpec{lastBases(2), lastBases(4), lastBases(5)},
	ranked:    1, leadLength: 8,
	keySparsity: 2, restLength: 32, shortcutLength: 16, shortcutDoubt: 2000,
	countLimit: 255, directLimit: 1020, weightRate: 200, biasRate: 2,
}

var bestText = recipe{
	slots: []contextSpec{
		order(6), order(4), order(3), order(2), order(1),
		order(8, low(16, factOlder)),
		order(1, all(factWord), all(factLastWord)),
		order(1, all(factWord), all(factEarlierWord)),
		order(0, all(factWord), low(32, factShape)),
		order(0, all(factWord), all(factLineShape)),
		order(1, low(32, factMargin), all(factColumn)),
		order(1, low(9, factExpected)),
		order(1, all(factWord)),
		order(1, low(8, factAbove), all(factColumn)),
		order(1, low(16, factAfterTwo)),
		order(0, all(factWord), low(16, factBrackets)),
		picking(0b110),
		order(1, all(factShape)),
	},
	matchKeys: []uint8{16, 5},
	direct: []contextSpec{
		order(1), order(2),
		order(0, all(factColumn), low(8, factShape)),
		order(0, low(8, factShape), low(8, factBrackets)),
	},
	gates:  []fact{factHistory, factColumn, factBrackets},
	ranked: 5, candidates: 2, missLimit: 255, leadLength: 16,
	keySparsity: 1, restLength: 64, shortcutLength: 16, shortcutDoubt: 1000,
	countLimit: 160, directLimit: 255, weightRate: 250, biasRate: 24,
}

var bestRecords = recipe{
	slots: []contextSpec{
		order(6), order(4), order(3), order(2), order(1),
		picking(0b110), picking(0b1100), picking(0b101), picking(0b1010),
		order(0, low(8, factAbove), all(factColumn)),
		order(1, low(8, factAbove)),
		order(0, low(16, factAbove)),
		order(1, low(16, factAfterOne)),
		order(1, low(16, factAfterTwo)),
		order(1, low(9, factExpected)),
	},
	matchKeys: []uint8{12, 4},
	direct: []contextSpec{
		order(0), order(1), picking(0b10),
		order(0, all(factColumn)),
		order(0, low(8, factAbove)),
		order(0, all(factSampleLow)),
		order(0, all(factSampleHigh)),
	},
	gates:  []fact{factHistory, factColumn, factAbove},
	ranked: 5, candidates: 1, missLimit: 255, leadLength: 16,
	keySparsity: 1, restLength: 64, shortcutLength: 16, shortcutDoubt: 1000,
	countLimit: 160, directLimit: 255, weightRate: 250, biasRate: 24,
}

var bestBases = recipe{
	slots: []contextSpec{
		lastBases(11), lastBases(9), order(3), order(0, low(8, factAbove)),
		lastBases(12), lastBases(14), lastBases(16), lastBases(10),
	},
	matchKeys: []uint8{20, 11},
	direct:    []contextSpec{lastBases(1), lastBases(2), lastBases(3), lastBases(4), lastBases(6), order(1)},
	ranked:    1, leadLength: 8,
	restLength: 255, shortcutLength: 32, shortcutDoubt: 200,
	countLimit: 255, directLimit: 1020, weightRate: 200, biasRate: 2,
}
