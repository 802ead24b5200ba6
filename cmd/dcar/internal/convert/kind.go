// Package convert makes dcar archives from tar and zip files, and tar files from dcar archives.
package convert

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/antidictionary/dcar/cmd/dcar/internal/peek"
	"github.com/antidictionary/dcar/format"
)

// A Kind is a format that is known by its first bytes.
type Kind struct {
	Name  string
	magic string // a pattern for the first bytes, in hexadecimal
	// decompress is nil unless the format is a layer around one stream.
	decompress func(r *bufio.Reader, memory int64) (io.Reader, error)
}

// The kinds of archive that can be converted.
var (
	Tar = &Kind{Name: "tar"}
	Zip = &Kind{Name: "zip", magic: "504b(0304|0506|0708)"}
)

var kinds = []*Kind{
	Zip,
	{"gzip", "1f8b08", newGzipReader},
	{"bzip2", "425a683[1-9](314159265359|177245385090)", newBzip2Reader},
	{"xz", "fd377a585a00", newXzReader},
	{"zstd", "28b52ffd|5.2a4d18", newZstdReader},
	{Name: "7z", magic: "377abcaf271c"},
	{Name: "rar", magic: "526172211a07"},
}

// KindOf returns the format of a file that starts with head. It is nil for a dcar
// archive, and for what is not known.
func KindOf(head []byte) *Kind {
	if bytes.HasPrefix(head, []byte(format.Magic)) {
		return nil
	}
	if isTarHeader(head) {
		return Tar
	}
	start := hex.EncodeToString(head[:min(len(head), 10)])
	for _, kind := range kinds {
		if regexp.MustCompile("^(" + kind.magic + ")").MatchString(start) {
			return kind
		}
	}
	return nil
}

// isTarHeader goes by the checksum, since the oldest tar files have no other mark.
func isTarHeader(block []byte) bool {
	const sumStart, sumEnd = 148, 156
	if len(block) < tarBlock {
		return false
	}
	want, err := strconv.ParseInt(strings.Trim(string(block[sumStart:sumEnd]), " \x00"), 8, 64)
	var unsigned, signed int64
	for i, b := range block[:tarBlock] {
		if i >= sumStart && i < sumEnd {
			b = ' '
		}
		unsigned, signed = unsigned+int64(b), signed+int64(int8(b))
	}
	return err == nil && (want == unsigned || want == signed)
}

// A Source is an archive in a foreign format, ready to be read.
type Source struct {
	// Kind is that of the archive, and Layer that of the compression around it.
	// Either may be nil.
	Kind, Layer *Kind
	content     io.Reader
	// file is the input as it is, or nil for a pipe.
	file *io.SectionReader
}

// Open tells what r holds, looking through a layer of compression. Memory bounds the
// window of zstd. The Source is not nil, even with an error.
func Open(r io.Reader, memory int64) (*Source, error) {
	head, r := peek.Head(r)
	s := &Source{Kind: KindOf(head), content: r, file: peek.Section(r)}
	if s.Kind != nil && s.Kind.decompress != nil {
		s.Kind, s.Layer = nil, s.Kind
		inner, err := s.Layer.decompress(bufio.NewReaderSize(r, bufferSize), memory)
		if err != nil {
			return s, s.blame(err)
		}
		if head, s.content = peek.Head(inner); len(head) < peek.Size {
			if _, err := io.Copy(io.Discard, s.content); err != nil {
				return s, s.blame(err)
			}
			s.content = bytes.NewReader(head)
		}
		if isTarHeader(head) {
			s.Kind = Tar
		}
	}
	if s.Kind == nil && s.isEmptyTar(head) {
		s.Kind = Tar
	}
	return s, nil
}

// isEmptyTar looks past the head, so as not to take a dcar archive whose start is wiped for one.
func (s *Source) isEmptyTar(head []byte) bool {
	if !bytes.Equal(head, zeros[:tarBlock]) {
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
	return len(start) < bufferSize && len(bytes.Trim(start, "\x00")) == 0
}

// Convertible reports whether the source is a tar or a zip file.
func (s *Source) Convertible() bool { return s.Kind == Tar || s.Kind == Zip }

// String names the format, as in "a tar file compressed with xz".
func (s *Source) String() string {
	switch {
	case s.Kind != nil && s.Layer != nil:
		return "a " + s.Kind.Name + " file compressed with " + s.Layer.Name
	case s.Kind != nil:
		return "a " + s.Kind.Name + " file"
	case s.Layer != nil:
		return "a file compressed with " + s.Layer.Name
	default:
		return "a file of an unknown kind"
	}
}

// Content returns the input from its start, for a source that is of no known kind.
func (s *Source) Content() io.Reader { return s.content }
