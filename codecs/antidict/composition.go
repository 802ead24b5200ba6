package antidict

// A composition counts the bytes of some sequence, by their low five bits: so the
// cases of a letter count together. Only letters are counted.
type composition [32]int64

func (c *composition) of(letters Alphabet) (count int64) {
	for i := range len(letters) {
		count += c[letters[i]%32]
	}
	return count
}

const (
	allLetters Alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
	allBases   Alphabet = "ACGTU"
	// aminoOnly are no base and no ambiguity code for bases. They are about a third of a protein.
	aminoOnly Alphabet = "EFIJLOPQZ"
	// masks stand for an unknown letter, in runs of any length.
	masks Alphabet = "NX"
)

func (c *composition) known() int64 { return c.of(allLetters) - c.of(masks) }

// surelyProtein leaves room for a stray letter in DNA.
func (c *composition) surelyProtein() bool {
	return c.of(aminoOnly) > 0 && 10*c.of(allBases) < 9*c.known()
}

// likeliest returns the alphabet that suits the sequence best.
func (c *composition) likeliest() Alphabet {
	switch {
	case c.surelyProtein(), 4*c.of(allBases) < c.known():
		return Protein
	case c.of("U") > c.of("T"):
		return RNA
	default:
		return DNA
	}
}

// clearly returns the alphabet of a sequence that leaves no doubt, and otherwise "".
func (c *composition) clearly() Alphabet {
	// A protein that has only the letters of bases is short, or lacks some of them.
	const fewBases = 20
	known, t, u := c.known(), c.of("T"), c.of("U")
	rarestBase := min(c.of("A"), c.of("C"), c.of("G"), t+u)
	switch {
	case c.of(aminoOnly) > 1 && 2*c.of(allBases) < known:
		return Protein
	case known < fewBases || c.of(allBases) < known || 10*rarestBase < known:
		return ""
	case u == 0:
		return DNA
	case t == 0:
		return RNA
	default:
		return ""
	}
}

func kindName(a Alphabet) string {
	return map[Alphabet]string{DNA: "DNA", RNA: "RNA", Protein: "protein"}[a]
}
