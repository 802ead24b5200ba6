package convert

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"regexp"
	"slices"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/cmd/dcar/internal/convert/decompress"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/peek"
)

const bufferSize = 128 << 10

// A Source is an input, ready to be read. One of no kind and with no layer is taken for a dcar archive.
type Source struct {
	// Kind is that of the archive, and Layer that of the outermost compression around it.
	// Either may be nil.
	Kind, Layer *Kind

	content  io.Reader
	head     []byte                // of content
	decoders []*decompress.Decoder // one for each layer
	memory   int64
	// file is the input as it is, or nil for a pipe.
	file *io.SectionReader
}

// Open tells what r holds, looking through compression. Memory bounds the windows of that,
// and the list of members. The Source is not nil, even with an error.
func Open(r io.Reader, memory int64) (*Source, error) {
	const mostLayers = 3
	s := &Source{memory: memory, file: peek.Section(r)}
	s.head, s.content = peek.Head(r)
	for s.Kind = KindOf(s.head); s.Kind.IsCompression() && len(s.decoders) < mostLayers; s.Kind = KindOf(s.head) {
		s.Kind, s.Layer = nil, cmp.Or(s.Layer, s.Kind)
		decoder := &decompress.Decoder{Memory: memory - s.windows()}
		s.decoders = append(s.decoders, decoder)
		s.head, s.content = peek.Head(decoder.Joined(bufio.NewReaderSize(s.content, bufferSize), streamFormat))
		if len(s.head) < peek.Size {
			if _, err := io.Copy(io.Discard, s.content); err != nil {
				return s, blame(err)
			}
			s.content = bytes.NewReader(s.head)
		}
	}
	if s.Kind == nil && s.isEmptyTar() {
		s.Kind = Tar
	}
	return s, nil
}

// windows returns the memory that the layers are known to take.
func (s *Source) windows() (size int64) {
	for _, decoder := range s.decoders {
		size += decoder.Window
	}
	return size
}

// isEmptyTar looks past the head, so as not to take a dcar archive whose start is wiped for one.
func (s *Source) isEmptyTar() bool {
	if len(s.head) < tarBlock || !isZero(s.head) {
		return false
	}
	var start []byte
	if file := peek.Section(s.content); file != nil {
		start, _ = io.ReadAll(io.LimitReader(file, bufferSize)) // a failure is met again
	} else {
		buffered := bufio.NewReaderSize(s.content, bufferSize)
		start, _ = buffered.Peek(bufferSize)
		s.content = buffered
	}
	return len(start) < bufferSize && isZero(start)
}

// programMark starts what may be a launcher with an archive behind it.
var programMark = regexp.MustCompile(`\A(#!|MZ|\x7fELF|<\?php|(?i:@echo))`)

// Search looks further into a file whose first bytes tell nothing. Its name may be "".
func (s *Source) Search(name string) {
	const discMarkAt, discMark = 0x8001, "CD001"
	const tarMarkAt, tarMark = 257, "ustar"
	if s.Kind != nil || s.Layer != nil || s.file == nil || bytes.HasPrefix(s.head, []byte(format.Magic)) {
		return
	}
	isProgram := programMark.Match(s.head)
	switch end, err := findZipEnd(s.file); {
	case hasMark(s.file, tarMarkAt, tarMark): // its first header is damaged
		s.Kind = Tar
	case isProgram && findSevenZip(s.file) >= 0:
		s.Kind = SevenZip
	case hasMark(s.file, discMarkAt, discMark):
		s.Kind = discImage
	case err == nil && (isProgram || end.isLast || !end.isInDcar), zipPartEnding.MatchString(name):
		s.Kind = Zip
	}
}

// Convertible reports whether the source is a tar, a zip or a 7z file.
func (s *Source) Convertible() bool { return s.Kind == Tar || s.Kind == Zip || s.Kind == SevenZip }

var saidWithVowel = regexp.MustCompile(`^(ISO|RPM|l[hrz]|mtree|xz)`)

// String names the format, as in "a tar file compressed with xz".
func (s *Source) String() string {
	name := "a file"
	switch {
	case s.Kind != nil && saidWithVowel.MatchString(s.Kind.Name):
		name = "an " + s.Kind.Name + " file"
	case s.Kind != nil:
		name = "a " + s.Kind.Name + " file"
	case s.Layer == nil:
		return "a file of an unknown kind"
	}
	if s.Layer != nil {
		name += " compressed with " + s.Layer.Name
	}
	return name
}

// Command returns one that opens a source whose kind is known but not read, and otherwise "".
func (s *Source) Command() string {
	if s.Kind == nil {
		return ""
	}
	return s.Kind.command
}

// Content returns the input from its start, less any compression.
func (s *Source) Content() io.Reader { return s.content }

// LacksEndBlock reports, once all content is read, whether that is BGZF without the empty block that ends it.
func (s *Source) LacksEndBlock() bool {
	const bgzfField, endBlockSize = 'B' | 'C'<<8, 28
	return slices.ContainsFunc(s.decoders, func(d *decompress.Decoder) bool {
		size := extraFields(d.GzipExtra())[bgzfField]
		return len(size) == 2 && little.Uint16(size)+1 != endBlockSize
	})
}

// blame makes an error of a decoder one of damage, unless it has another cause.
func blame(err error) error {
	_, fromSystem := errors.AsType[*fs.PathError](err)
	_, overLimit := errors.AsType[*archive.LimitError](err)
	_, unsupported := errors.AsType[decompress.UnsupportedError](err)
	switch {
	case err == nil, fromSystem, overLimit, unsupported, errors.Is(err, context.Canceled), errors.Is(err, archive.ErrDamaged), errors.Is(err, ErrPassphrase):
		return err
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return damage("it is cut short")
	default:
		return fmt.Errorf("%w: %w", archive.ErrDamaged, err)
	}
}

func damage(reason string) error { return fmt.Errorf("%w: %s", archive.ErrDamaged, reason) }

// checkMemory refuses what needs more than there is.
func checkMemory(what string, need, memory int64) error {
	if need > memory {
		return &archive.LimitError{What: what, Need: need, Limit: memory, Option: "Memory"}
	}
	return nil
}

// checkGrowth is checkMemory for a list whose final size is not known. It asks for enough more to be worth a new try.
func checkGrowth(what string, size, memory int64) error {
	if size > memory {
		return checkMemory(what, 4*memory, memory)
	}
	return nil
}
