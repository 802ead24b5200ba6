package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/codecs/antidict"
)

type generateFlags struct {
	words                 []string
	wordsFile, weightFile string
	alphabet              antidict.Alphabet
	length                int64
	seed                  uint64
	bits                  bool
}

func generateCommand(e *env) *cli.Command {
	f := generateFlags{alphabet: antidict.Binary, length: 1000, seed: 1}
	return &cli.Command{
		Name: "generate", Usage: "write a sample of an antidictionary source",
		Description: `The source is a random walk on G(A), the automaton of the texts that hold no forbidden
word. The sample goes to standard output, and the source's entropy to standard error.
Words and symbols take the escapes \\ and \xHH, such as \x2c for a comma.

A state is a proper prefix of a forbidden word, and its edges are equally likely
unless --weights says otherwise. Each line of that file has a state's word joined to a
symbol, and a weight: "100 3" gives the edge 0 from the state 10 the weight 3. Edges
that are left out weigh 1.

  dcar generate --forbid 11,000,10101 --length 60
  dcar generate --alphabet ACGT --forbid CG,TTT --length 60 --seed 7`,
		Flags: []cli.Flag{
			valueFlag("forbid", "forbid these `WORDS`, with commas between them (repeatable)", f.addWords),
			stringFlag("forbid-from", "forbid the words in `FILE`, one a line", &f.wordsFile),
			parsedFlag("alphabet", "use these `SYMBOLS` (default: 01)", &f.alphabet, parseSymbols),
			stringFlag("weights", "read the edges' weights from `FILE`", &f.weightFile),
			parsedFlag("length", "write `N` symbols (default: 1000)", &f.length, parseLength),
			parsedFlag("seed", "draw sample number `S` (default: 1)", &f.seed, parseSeed),
			boolFlag("bits", "pack 0 and 1 eight to a byte, and go on to fill the last", &f.bits),
			e.quietFlag(),
		},
		Action: func(c *cli.Context) error {
			if _, err := operands(c, 0, 0); err != nil {
				return err
			}
			source, err := f.source(e)
			if err != nil {
				return err
			}
			e.notef("entropy: %.6f bits a symbol", source.Entropy())
			return f.write(e.stdout, source)
		},
	}
}

func (f *generateFlags) addWords(list string) error {
	for text := range strings.SplitSeq(list, ",") {
		word, err := antidict.Unescape(text)
		if err != nil {
			return err
		}
		f.words = append(f.words, word)
	}
	return nil
}

func parseSymbols(value string) (antidict.Alphabet, error) {
	symbols, err := antidict.Unescape(value)
	if err != nil {
		return "", err
	}
	alphabet := antidict.Used([]byte(symbols))
	if symbols == "" || len(alphabet) != len(symbols) {
		return "", errors.New("want each symbol once, with nothing between them, as in ACGT")
	}
	return alphabet, nil
}

func parseLength(value string) (int64, error) {
	if value == "0" {
		return 0, nil
	}
	return parseSize(value)
}

func parseSeed(value string) (uint64, error) {
	seed, err := strconv.ParseUint(value, 10, 64)
	if err != nil {
		return 0, errors.New("want a whole number, 0 or more")
	}
	return seed, nil
}

func (f *generateFlags) source(e *env) (*antidict.Source, error) {
	if f.bits && f.alphabet != antidict.Binary {
		return nil, usageErrorf("--bits needs the alphabet 01")
	}
	automaton, err := f.automaton(e)
	if err != nil {
		return nil, err
	}
	var weights antidict.Weights
	if f.weightFile != "" {
		err = e.withInput(f.weightFile, func(file *os.File) (err error) {
			weights, err = antidict.ReadWeights(file, automaton)
			return err
		})
		if err != nil {
			return nil, err
		}
		if len(weights) == 0 {
			e.sayf("dcar: %s has no weights, so every edge weighs 1", displayName(f.weightFile, "standard input"))
		}
	}
	source, err := antidict.NewSource(automaton, weights)
	if err != nil {
		return nil, f.blame(automaton, err)
	}
	return source, nil
}

// blame says which input makes no source: the weights, if the words alone make one.
func (f *generateFlags) blame(automaton *antidict.Automaton, err error) error {
	if f.weightFile != "" {
		_, unweighted := antidict.NewSource(automaton, nil)
		if unweighted == nil {
			return withName(displayName(f.weightFile, "standard input"), err)
		}
		err = unweighted
	}
	if f.wordsFile == "" {
		return usageErrorf("--forbid: %w", err)
	}
	return withName(displayName(f.wordsFile, "standard input"), err)
}

func (f *generateFlags) automaton(e *env) (automaton *antidict.Automaton, err error) {
	switch {
	case f.wordsFile == "":
		if automaton, err = antidict.NewAutomaton(f.alphabet, f.words); err != nil {
			err = usageErrorf("--forbid: %w", err)
		}
	case len(f.words) > 0:
		err = usageErrorf("--forbid and --forbid-from do not go together")
	case f.wordsFile == "-" && f.weightFile == "-":
		err = usageErrorf("--forbid-from and --weights cannot both be standard input")
	default:
		err = e.withInput(f.wordsFile, func(file *os.File) (err error) {
			automaton, err = antidict.ReadWords(file, f.alphabet)
			return err
		})
		if err == nil && automaton.Len() == 1 {
			e.sayf("dcar: %s has no words, so nothing is forbidden", displayName(f.wordsFile, "standard input"))
		}
	}
	return automaton, err
}

func (f *generateFlags) write(out *os.File, source *antidict.Source) error {
	sample, size := source.Sample(f.seed), f.length
	if f.bits {
		sample, size = source.SampleBits(f.seed), (f.length+7)/8
	}
	_, err := io.CopyN(out, sample, size)
	if err == nil && isTerminal(out) {
		_, err = fmt.Fprintln(out) // for the prompt; elsewhere it would be a symbol
	}
	return err
}
