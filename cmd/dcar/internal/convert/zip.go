package convert

import (
	"archive/zip"
	"bufio"
	"cmp"
	"compress/bzip2"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/klauspost/compress/zstd"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/cmd/dcar/internal/peek"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/ctxio"
)

// Numbers from PKWARE's APPNOTE.TXT.
const (
	methodBzip2 = 12
	methodZstd  = 93
	methodXz    = 95

	flagEncrypted = 1

	madeOnUnix  = 3
	madeOnMacOS = 19

	fieldUnicodePath = 0x7075
	fieldOwner       = 0x7875
)

var zipMethods = []uint16{zip.Store, zip.Deflate, methodBzip2, methodZstd, methodXz}

type zipDirectory struct {
	*zip.Reader
	source *Source
}

// openZip spools a pipe, since a zip file lists its members at its end.
func openZip(ctx context.Context, s *Source, l *ledger) (members directory, release func(), err error) {
	file, release := peek.Section(s.content), func() {}
	if file == nil {
		if file, release, err = Spool(ctxio.NewReader(ctx, s.content), l.Memory); err != nil {
			return nil, nil, err
		}
	}
	r, err := zip.NewReader(file, file.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // paths are cleaned later
		release()
		return nil, nil, s.blame(err)
	}
	r.RegisterDecompressor(methodBzip2, func(r io.Reader) io.ReadCloser { return io.NopCloser(bzip2.NewReader(r)) })
	r.RegisterDecompressor(methodZstd, zstd.ZipDecompressor())
	r.RegisterDecompressor(methodXz, func(r io.Reader) io.ReadCloser {
		content, err := newXzReader(bufio.NewReader(r), cmp.Or(l.Memory, archive.DefaultMemory))
		if err != nil {
			return io.NopCloser(peek.Ended{Err: fmt.Errorf("xz: %w", err)})
		}
		return io.NopCloser(content)
	})
	if r.Comment != "" {
		l.note("the archive's comment", "")
	}
	return zipDirectory{r, s}, release, nil
}

func (d zipDirectory) preview(visit func(member)) {
	for _, f := range d.File {
		visit(zipMember(f))
	}
}

func (d zipDirectory) each(visit func(member) error) error {
	for _, f := range d.File {
		m := zipMember(f)
		if m.Type == archive.TypeSymlink && m.refusal == nil {
			m.Target, m.refusal = readTarget(f)
			m.refusal = d.source.blame(m.refusal)
		}
		if err := visit(m); err != nil {
			return err
		}
	}
	return nil
}

func readTarget(f *zip.File) (string, error) {
	content, err := f.Open()
	if err != nil {
		return "", err
	}
	defer content.Close()
	target, err := io.ReadAll(io.LimitReader(content, format.MaxPath+1))
	return string(target), err
}

func zipMember(f *zip.File) member {
	m := member{open: f.Open}
	m.Path, m.ModTime = f.Name, zipTime(f.Modified)
	m.takeFields(f)
	mode := f.Mode()
	if system := f.CreatorVersion >> 8; system != madeOnUnix && system != madeOnMacOS || f.ExternalAttrs>>16 == 0 {
		// There are no permissions, and some programs for Windows write its slashes.
		readOnly := f.ExternalAttrs&1 != 0
		if system != madeOnUnix && system != madeOnMacOS && !strings.Contains(m.Path, "/") {
			m.Path = strings.ReplaceAll(m.Path, `\`, "/")
		}
		if mode.IsDir() || strings.HasSuffix(m.Path, "/") {
			mode = fs.ModeDir | 0o755
		} else if mode = 0o644; readOnly {
			mode = 0o444
		}
	}
	switch m.Mode = mode &^ fs.ModeType; {
	case mode.IsDir():
		m.Type = archive.TypeDir
	case f.Flags&flagEncrypted != 0:
		m.refusal = errors.New("it is encrypted, which dcar cannot read in a zip file")
	case !slices.Contains(zipMethods, f.Method):
		m.refusal = fmt.Errorf("dcar cannot read zip's method %d", f.Method)
	case mode&fs.ModeSymlink != 0:
		m.Type = archive.TypeSymlink
	case mode&fs.ModeNamedPipe != 0 && f.UncompressedSize64 == 0: // with content, it is what zip read from a pipe
		m.Type = archive.TypeFIFO
	case !mode.IsRegular() && f.UncompressedSize64 == 0:
		m.refusal = errors.New("a device or socket cannot be stored")
	default:
		m.Size = int64(min(f.UncompressedSize64, format.MaxFileSize))
	}
	if f.Comment != "" {
		m.extras = append(m.extras, "comments")
	}
	return m
}

// zipTime takes a time that has no zone as local, as unzip does. Package zip gives it as UTC.
func zipTime(t time.Time) time.Time {
	if t.Location() != time.UTC {
		return t
	}
	return time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), 0, time.Local)
}

// takeFields reads the extra fields that package zip passes over.
func (m *member) takeFields(f *zip.File) {
	for rest := f.Extra; len(rest) >= 4; {
		id, size := binary.LittleEndian.Uint16(rest), int(binary.LittleEndian.Uint16(rest[2:]))
		if rest = rest[4:]; size > len(rest) {
			return
		}
		switch field := rest[:size]; {
		case size < 5 || field[0] != 1: // the version of both
		case id == fieldUnicodePath && size > 5 && binary.LittleEndian.Uint32(field[1:]) == crc32.ChecksumIEEE([]byte(f.Name)):
			m.Path = string(field[5:])
		case id == fieldOwner:
			uid, field, hasUID := sizedNumber(field[1:])
			if gid, _, hasGID := sizedNumber(field); hasUID && hasGID {
				m.Owner = &archive.Owner{UID: uid, GID: gid}
			}
		}
		rest = rest[size:]
	}
}

// sizedNumber reads a length and a little-endian number of that many bytes.
func sizedNumber(field []byte) (n uint32, rest []byte, ok bool) {
	var wide [8]byte
	if len(field) == 0 || int(field[0]) > min(len(wide), len(field)-1) {
		return 0, nil, false
	}
	length := copy(wide[:], field[1:1+field[0]])
	number := binary.LittleEndian.Uint64(wide[:])
	return uint32(number), field[1+length:], number <= math.MaxUint32
}
