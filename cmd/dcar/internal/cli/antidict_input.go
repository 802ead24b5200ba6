package cli

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/cmd/dcar/internal/convert"
	"github.com/antidictionary/dcar/codecs/antidict"
	"github.com/antidictionary/dcar/internal/peek"
)

// searchPlain takes every byte of a file as it is.
func (s *wordSearch) searchPlain(ctx context.Context, name string, file io.Reader) error {
	head, input := peek.Head(file)
	if format := sequenceFormat(head); format != "" {
		s.notef("dcar: %s looks like %s, but its bytes are searched as they are; use --fasta to read sequences from it",
			displayName(name, "standard input"), format)
	}
	s.startFinder(map[string]antidict.Alphabet{"bytes": antidict.Bytes(), "bits": antidict.Binary}[s.alphabet])
	text := io.Writer(s.finder)
	if s.alphabet == "bits" {
		text = bitSpeller{text}
	}
	if _, err := io.Copy(text, input); err != nil {
		return err
	}
	return s.printWords(ctx, "")
}

type bitSpeller struct{ text io.Writer }

func (b bitSpeller) Write(data []byte) (int, error) {
	n, err := b.text.Write(antidict.Bits(data))
	return n / 8, err
}

// firstRecord matches a header and a line of sequence, after any byte-order mark and
// comments, or a header that fills the head of the file.
var firstRecord = regexp.MustCompile(`\A[\x{FEFF}\x{FFFD}\s]*(?:;[^\r\n]*\s+)*([>@])(?:[^\r\n]*[\r\n]\s*[A-Za-z*.-]+[ \t]*(?:[\r\n]|\z)|\S[^\r\n]{240,}\s*\z)`)

// sequenceFormat names the format, if any, of which --fasta would make more sense.
func sequenceFormat(start []byte) string {
	if kind := convert.KindOf(start); kind.IsCompression() {
		return kind.Name
	}
	match := firstRecord.FindSubmatch(bytes.ReplaceAll(start, []byte{0}, nil)) // which does for UTF-16
	switch {
	case match == nil:
		return ""
	case match[1][0] == '>':
		return "FASTA"
	default:
		return "FASTQ"
	}
}

// searchSequences searches the records of all files together, or each on its own.
func (s *wordSearch) searchSequences(ctx context.Context, names []string) error {
	for _, name := range names { // before hours are spent on the others
		if _, err := os.Stat(name); err != nil && name != "-" {
			return err
		}
	}
	records := &antidict.SequenceReader{Alphabet: sequenceAlphabets[s.alphabet]}
	for i, name := range names {
		err := s.withInput(name, func(file *os.File) error {
			return s.readRecords(ctx, records, displayName(name, "standard input"), s.metered(name, file))
		})
		if errors.Is(err, antidict.ErrEmpty) && (s.finder != nil || i < len(names)-1) {
			s.notef("dcar: %s is empty, and is passed over", displayName(name, "standard input"))
		} else if err != nil {
			return err
		}
	}
	if records.Outside > 0 {
		s.notef("dcar: no word spans the %s outside %s", plural(records.Outside, "letter", "letters"), records.Alphabet)
	}
	if s.perRecord {
		return nil
	}
	return s.printWords(ctx, "")
}

func (s *wordSearch) readRecords(ctx context.Context, records *antidict.SequenceReader, name string, file io.Reader) error {
	source, err := convert.Open(file, s.memoryLimit())
	switch {
	case errors.Is(err, archive.ErrDamaged):
		return fmt.Errorf("this is %s, but it is damaged or cut short", source)
	case err != nil:
		return err
	case source.Kind != nil:
		return fmt.Errorf("this is %s, not FASTA or FASTQ", source)
	}
	text, stop := readAhead(source.Content())
	defer stop()
	if err := records.Reset(text); err != nil {
		return err
	}
	buffer := make([]byte, 64<<10)
	for {
		header, err := records.Next()
		if err == io.EOF { //nolint:errorlint // one that wraps it is a failure
			if source.LacksEndBlock() {
				s.sayf("dcar: %s lacks the end block of BGZF, so it may be cut short, and words may be wrongly absent", name)
			}
			return nil
		} else if err != nil {
			return err
		}
		if s.finder == nil {
			if err := s.announce(name, records.Alphabet); err != nil {
				return err
			}
		}
		if s.finder == nil || s.perRecord {
			s.startFinder(records.Alphabet)
		}
		if _, err := io.CopyBuffer(s.finder, records, buffer); err != nil {
			return err
		}
		if s.perRecord {
			if err := s.printWords(ctx, cmp.Or(printable(header), name)); err != nil {
				return err
			}
		}
	}
}

// readAhead reads r on another core, where it can be decompressed while the last part is searched.
func readAhead(r io.Reader) (ahead io.Reader, stop func()) {
	const partSize = 1 << 20
	out, in := io.Pipe()
	go func() {
		parts := bufio.NewWriterSize(in, partSize)
		_, err := parts.ReadFrom(r)
		in.CloseWithError(cmp.Or(parts.Flush(), err))
	}()
	return bufio.NewReaderSize(out, partSize), func() { out.Close() }
}

// announce says which alphabet the first file was taken to have.
func (s *wordSearch) announce(name string, alphabet antidict.Alphabet) error {
	if s.bothStrands && alphabet == antidict.Protein {
		return hinted{errors.New("this is protein, and --both-strands is for DNA and RNA"), "if it is not protein, say what it is with --alphabet"}
	}
	if s.alphabet == "" {
		kind := map[antidict.Alphabet]string{antidict.DNA: "DNA", antidict.RNA: "RNA", antidict.Protein: "protein"}[alphabet]
		s.notef("dcar: reading %s as %s (%s)", name, kind, alphabet)
	}
	return nil
}
