package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/codecs/antidict"
)

type antidictFlags struct {
	alphabet          string
	maxLength         int
	fasta, count, dot bool
}

func antidictCommand(e *env) *cli.Command {
	var f antidictFlags
	return &cli.Command{
		Name: "antidict", Usage: "list the minimal forbidden words of a file", ArgsUsage: "FILE",
		Description: `A minimal forbidden word does not occur in the file, though all its shorter parts
do. The words come one a line, shortest first and then in byte order. The backslash
is written \\ and bytes outside printable ASCII \xHH, which is how the codecs'
option antidict=FILE reads them back.

With --fasta the file is DNA in either letter case, and may be gzipped. Only the
strand given is read. No word spans two records or a letter outside ACGT.

  dcar antidict --max-length 3 notes/todo.txt
  dcar antidict --fasta --count genome.fna
  dcar antidict --alphabet bits --max-length 6 --dot notes/todo.txt`,
		Flags: []cli.Flag{
			parsedFlag("alphabet", "make words of `used|bytes|bits`: the bytes that occur, all 256, or 0 and 1 (default: used)", &f.alphabet, parseAlphabetKind),
			boolFlag("fasta", "read DNA over ACGT from a FASTA file", &f.fasta),
			parsedFlag("max-length", "leave out words longer than `N` (default: 0, no limit)", &f.maxLength, parseCount),
			boolFlag("count", "print only the number of words", &f.count),
			boolFlag("dot", "draw the automaton G(A) for Graphviz", &f.dot),
		},
		Action: func(c *cli.Context) error {
			args, err := operands(c, 1, 1)
			switch {
			case err != nil:
				return err
			case f.count && f.dot:
				return usageErrorf("--count and --dot do not go together")
			case f.fasta && f.alphabet != "":
				return usageErrorf("--fasta and --alphabet do not go together")
			}
			return e.withInput(args[0], func(file *os.File) error { return f.run(c.Context, e.stdout, file) })
		},
	}
}

func parseAlphabetKind(value string) (string, error) {
	if !slices.Contains([]string{"used", "bytes", "bits"}, value) {
		return "", errors.New("want used, bytes or bits")
	}
	return value, nil
}

// withInput passes use the named file, or standard input for "-". An error comes
// back with the file's name.
func (e *env) withInput(name string, use func(*os.File) error) error {
	file := e.stdin
	if name != "-" {
		var err error
		if file, err = os.Open(name); err != nil {
			return err
		}
		defer file.Close()
	}
	return withName(displayName(name, "standard input"), use(file))
}

func (f *antidictFlags) readText(r io.Reader) ([]byte, antidict.Alphabet, error) {
	if f.fasta {
		text, err := antidict.ReadFASTA(r)
		return text, antidict.DNA, err
	}
	text, err := io.ReadAll(r)
	switch {
	case err != nil:
		return nil, "", err
	case f.alphabet == "bytes":
		return text, antidict.Bytes(), nil
	case f.alphabet != "bits":
		return text, antidict.Used(text), nil
	case len(text) > antidict.MaxText/8:
		return nil, "", fmt.Errorf("--alphabet bits takes at most %d bytes", antidict.MaxText/8)
	}
	return antidict.Bits(text), antidict.Binary, nil
}

func (f *antidictFlags) run(ctx context.Context, w io.Writer, r io.Reader) error {
	text, alphabet, err := f.readText(r)
	if err != nil {
		return err
	}
	options := antidict.Options{Alphabet: alphabet, MaxLength: f.maxLength}
	if f.count {
		count, err := antidict.Count(ctx, text, options)
		if err == nil {
			_, err = fmt.Fprintln(w, count)
		}
		return err
	}
	words, err := antidict.Find(ctx, text, options)
	switch {
	case err != nil:
		return err
	case f.dot:
		return drawWords(w, alphabet, words)
	}
	_, err = words.WriteTo(w)
	return err
}

func drawWords(w io.Writer, alphabet antidict.Alphabet, words *antidict.Words) error {
	const mostWords = 1 << 20
	if words.Len() > mostWords {
		return hinted{fmt.Errorf("%d words are too many to draw", words.Len()), "keep the short ones with --max-length"}
	}
	automaton, err := antidict.NewAutomaton(alphabet, words.Strings())
	if err != nil {
		return err
	}
	return automaton.WriteDOT(w)
}
