package cli

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/codecs/antidict"
	"github.com/antidictionary/dcar/internal/memlimit"
)

type antidictFlags struct {
	alphabet                      string
	minLength, maxLength          int
	fasta, bothStrands, perRecord bool
	count, dot                    bool
}

const antidictDescription = `A minimal forbidden word does not occur in the file, though all its shorter parts
do. The words come one a line, shortest first and then in byte order. The backslash
is written \\ and bytes outside printable ASCII \xHH, which is how the codecs'
option antidict=FILE reads them back.

With --fasta the files are FASTA or FASTQ, in either letter case, and may be
compressed, as with gzip, bgzip, xz or zstd. Whether they are DNA, RNA or protein is
told from their content. No word spans two records or a letter outside the alphabet.
--both-strands, --per-record and --alphabet dna, rna or protein imply --fasta.

DNA or RNA of any size can be searched with a --max-length of up to 16, which takes
3 MiB at 12 and 683 MiB at 16. Any other search holds its input, takes 14 bytes a
symbol or more, and stops at 2,147,483,646 symbols.

  dcar antidict --max-length 3 notes/todo.txt
  dcar antidict --fasta --count genome.fna
  dcar antidict --both-strands --max-length 12 genome.fna
  dcar antidict --alphabet bits --max-length 6 --dot notes/todo.txt`

func antidictCommand(e *env) *cli.Command {
	var f antidictFlags
	return &cli.Command{
		Name: "antidict", Usage: "list the minimal forbidden words of a file", ArgsUsage: "FILE...",
		Description: antidictDescription,
		Flags: []cli.Flag{
			boolFlag("fasta", "read sequences from FASTA or FASTQ files", &f.fasta),
			parsedFlag("alphabet", "make words of `used|bytes|bits|dna|rna|protein`: used is the bytes that occur, and bytes all 256 (default: used, or by the sequences)", &f.alphabet, parseAlphabetKind),
			parsedFlag("max-length", "leave out words longer than `N` (default: 0, no limit)", &f.maxLength, parseCount),
			parsedFlag("min-length", "leave out words shorter than `N`", &f.minLength, parseCount),
			boolFlag("both-strands", "a word occurs if it or its reverse complement does", &f.bothStrands),
			boolFlag("per-record", "search each record on its own, and print its header before its words", &f.perRecord),
			boolFlag("count", "print only the number of words", &f.count),
			boolFlag("dot", "draw the automaton G(A) for Graphviz", &f.dot),
			parsedFlag("memory", "refuse a search that needs more than `SIZE` (default: what the system allows)", &e.memory, parseSize),
			e.quietFlag(), e.progressFlag(),
		},
		Action: func(c *cli.Context) error {
			names, err := operands(c, 1, -1)
			if err != nil {
				return err
			}
			if err := f.settle(names); err != nil {
				return err
			}
			defer e.showBar()()
			s := wordSearch{env: e, antidictFlags: f, out: bufio.NewWriter(e.outputAfterBar()), room: cmp.Or(e.memory, memlimit.Hard().Bytes)}
			return s.run(c.Context, names)
		},
	}
}

var (
	plainAlphabets    = []string{"used", "bytes", "bits"}
	sequenceAlphabets = map[string]antidict.Alphabet{"dna": antidict.DNA, "rna": antidict.RNA, "protein": antidict.Protein}
)

func parseAlphabetKind(value string) (string, error) {
	value = strings.ToLower(value)
	if !slices.Contains(plainAlphabets, value) && sequenceAlphabets[value] == "" {
		return "", errors.New("want used, bytes or bits, or for sequences dna, rna or protein")
	}
	return value, nil
}

// settle turns --fasta on where another flag implies it, and refuses flags that clash.
func (f *antidictFlags) settle(names []string) error {
	f.fasta = f.fasta || f.bothStrands || f.perRecord || sequenceAlphabets[f.alphabet] != ""
	switch {
	case f.count && f.dot:
		return usageErrorf("--count and --dot do not go together")
	case f.perRecord && f.dot:
		return usageErrorf("--per-record and --dot do not go together")
	case f.fasta && slices.Contains(plainAlphabets, f.alphabet):
		return usageErrorf("--alphabet %s is not for sequences, which take dna, rna or protein", f.alphabet)
	case f.bothStrands && f.alphabet == "protein":
		return usageErrorf("--both-strands is for DNA and RNA, not protein")
	case f.maxLength > 0 && f.minLength > f.maxLength:
		return usageErrorf("--min-length %d is more than --max-length %d", f.minLength, f.maxLength)
	case !f.fasta && len(names) > 1:
		return usageErrorf("unexpected argument %q: only --fasta reads several files", names[1])
	}
	return nil
}

// A wordSearch is one run of the antidict command.
type wordSearch struct {
	*env
	antidictFlags
	out    *bufio.Writer
	room   int64 // bytes of memory
	finder *antidict.Finder
	read   atomic.Int64 // bytes of all the files
}

func (s *wordSearch) run(ctx context.Context, names []string) (err error) {
	if s.fasta {
		err = s.searchSequences(ctx, names)
	} else {
		err = s.withInput(names[0], func(file *os.File) error { return s.searchPlain(ctx, names[0], s.metered(names[0], file)) })
	}
	if flushErr := s.out.Flush(); err == nil {
		return flushErr
	}
	if errors.Is(err, antidict.ErrTooLarge) {
		return hinted{err, s.sizeHint()}
	}
	return hintIf(err, antidict.ErrMixedAlphabets, "search each kind on its own, or choose one with --alphabet")
}

func (s *wordSearch) sizeHint() string {
	if !s.fasta {
		return "search a part of the file; for FASTA or FASTQ, use --fasta"
	}
	if s.finder.Alphabet == antidict.Protein {
		return "search fewer records at a time"
	}
	return "DNA or RNA of any size takes 3 MiB with --max-length 12, and four times as much for each further letter up to 16"
}

func (s *wordSearch) startFinder(alphabet antidict.Alphabet) {
	s.finder = &antidict.Finder{
		Options: antidict.Options{Alphabet: alphabet, MinLength: s.minLength, MaxLength: s.maxLength, BothStrands: s.bothStrands},
		Memory:  s.room,
	}
}

// printWords ends the finder's search. With --per-record, record names what was searched.
func (s *wordSearch) printWords(ctx context.Context, record string) error {
	if !s.perRecord {
		s.followSearch()
	}
	if s.count {
		count, err := s.finder.Count(ctx)
		if err != nil {
			return err
		}
		if s.perRecord {
			fmt.Fprintf(s.out, "%s\t", record)
		}
		_, err = fmt.Fprintln(s.out, count)
		return err
	}
	words, err := s.finder.Find(ctx)
	switch {
	case err != nil:
		return err
	case s.dot:
		return drawWords(s.out, words)
	case s.perRecord:
		fmt.Fprintf(s.out, ">%s\n", record)
	}
	_, err = words.WriteTo(s.out)
	return err
}

func drawWords(w io.Writer, words *antidict.Words) error {
	const mostWords = 1 << 20
	if words.Len() > mostWords {
		return hinted{fmt.Errorf("%d words are too many to draw", words.Len()), "keep the short ones with --max-length"}
	}
	automaton, err := antidict.NewAutomaton(words.Alphabet(), words.Strings())
	if err != nil {
		return err
	}
	return automaton.WriteDOT(w)
}
