package antidict

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Weights gives edges of G(A) their odds. A key is a state's word followed by the
// edge's symbol. An edge that is left out weighs 1, and an edge's probability is
// its share of the weights at its state.
type Weights map[string]float64

// ReadWeights reads weights for the edges of a. Each line has a key of [Weights],
// spelled as [AppendEscaped] does but with \x20 for a space, and then a number
// such as 3, 0.25 or 1/3. A # at the start of a line or after the number begins a
// comment. The file may have any line ends and a byte-order mark. An error names
// the line at fault.
func ReadWeights(r io.Reader, a *Automaton) (Weights, error) {
	weights := Weights{}
	err := eachLine(r, func(_ int, line []byte) error {
		fields := strings.Fields(string(line))
		if len(fields) == 0 || fields[0][0] == '#' {
			return nil
		}
		if len(fields) == 1 || len(fields) > 2 && fields[2][0] != '#' {
			return fmt.Errorf("want a state's word joined to a symbol, a space and a weight, not %s", quote(string(line)))
		}
		key, err := Unescape(fields[0])
		if err != nil {
			return err
		}
		if _, repeated := weights[key]; repeated {
			return fmt.Errorf("edge %s is listed twice", quote(key))
		}
		if weights[key], err = parseWeight(fields[1]); err != nil {
			return err
		}
		return a.checkWeight(key, weights[key])
	})
	if err != nil {
		return nil, err
	}
	return weights, nil
}

func parseWeight(text string) (float64, error) {
	top, bottom, isFraction := strings.Cut(text, "/")
	weight, err := strconv.ParseFloat(top, 64)
	if err == nil && isFraction {
		var divisor float64
		divisor, err = strconv.ParseFloat(bottom, 64)
		weight /= divisor
	}
	if err != nil {
		return 0, fmt.Errorf("weight %s is not a number such as 3, 0.25 or 1/3", quote(text))
	}
	return weight, nil
}

// checkWeight returns an error unless key names an edge that can have this weight.
func (a *Automaton) checkWeight(key string, weight float64) error {
	if weight < 0 || math.IsNaN(weight) || math.IsInf(weight, 0) {
		return fmt.Errorf("edge %s cannot weigh %v", quote(key), weight)
	}
	if key == "" || !slices.Contains(a.symbols, key[len(key)-1]) {
		return fmt.Errorf("edge %s does not end with a symbol of the alphabet %s", quote(key), quote(string(a.symbols)))
	}
	state, word := Initial, key[:len(key)-1]
	for _, symbol := range []byte(word) {
		var ok bool
		if state, ok = a.Child(state, symbol); !ok || a.IsSink(state) {
			return fmt.Errorf("edge %s starts at no state: %s is not a proper prefix of a forbidden word", quote(key), quote(word))
		}
	}
	if next := a.Next(state, key[len(word)]); a.IsSink(next) && weight > 0 {
		return fmt.Errorf("edge %s would complete the forbidden word %s", quote(key), quote(a.Word(next)))
	}
	return nil
}
