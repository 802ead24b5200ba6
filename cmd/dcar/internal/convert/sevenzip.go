package convert

import (
	"bytes"
	"cmp"
	"errors"
	"hash/crc32"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/internal/ctxio"
)

const (
	sevenZipMagic = "7z\xbc\xaf\x27\x1c"
	// sevenZipStart is the size of the record that starts with the magic, and says where the header is.
	sevenZipStart = 32
)

// ErrPassphrase means that nothing of an encrypted 7z file could be read. The format cannot tell why.
var ErrPassphrase = errors.New("wrong passphrase for the 7z file, or else it is damaged")

type sevenZipDirectory struct {
	*conversion
	data    *io.SectionReader // all after the start
	files   []sevenZipFile
	streams []stream

	askOnce  func() (string, error)
	isProven bool // the passphrase has opened something

	// content is that of block, of which offset bytes are read.
	block   *solidBlock
	content *watchedReader
	offset  int64
}

// findSevenZip returns where the archive starts, which may be behind a launcher, or -1.
func findSevenZip(file *io.SectionReader) int64 {
	front, _ := readAt(file, 0, int(min(file.Size(), 4<<20))) // a failure is met again
	for at := 0; ; at++ {
		skip := bytes.Index(front[at:], []byte(sevenZipMagic))
		at += skip
		if skip < 0 || at+sevenZipStart > len(front) {
			return -1
		}
		if start := front[at:][:sevenZipStart]; little.Uint32(start[8:]) == crc32.ChecksumIEEE(start[12:]) {
			return int64(at)
		}
	}
}

func openSevenZip(c *conversion, file *io.SectionReader) (directory, error) {
	at := findSevenZip(file)
	if at < 0 || at > 0 && c.source.Kind == KindOf(c.source.head) {
		return nil, damage("its first bytes are not valid")
	}
	start, err := readAt(file, at, sevenZipStart)
	if err != nil {
		return nil, blame(err)
	}
	d := &sevenZipDirectory{conversion: c, data: io.NewSectionReader(file, at+sevenZipStart, file.Size()-at-sevenZipStart), askOnce: sync.OnceValues(c.Passphrase)}
	offset, size := clamp(little.Uint64(start[12:])), clamp(little.Uint64(start[20:]))
	if offset+size > d.data.Size() {
		return nil, damage("the list of members at its end is missing, so it is cut short or lacks its later parts")
	} else if size == 0 {
		return d, nil
	}
	p, err := d.readHeader(&checkedReader{in: io.NewSectionReader(d.data, offset, size), left: size, want: checksum{little.Uint32(start[28:]), true}}, size)
	if err == nil && p.accept(idEncodedHeader) {
		p, err = d.decodeHeader(p)
	}
	if err != nil {
		return nil, err
	}
	p.require(p.accept(idHeader))
	d.files, d.streams = p.header()
	if p.err != nil {
		return nil, p.err
	}
	return d, d.checkBlocks(d.streams)
}

func (d *sevenZipDirectory) readHeader(content io.Reader, size int64) (*headerParser, error) {
	if err := checkMemory("the list of members", 4*size, d.source.memory); err != nil {
		return nil, err
	}
	data, err := io.ReadAll(content)
	return &headerParser{data: data, cost: 2 * size, memory: d.source.memory}, blame(err)
}

// decodeHeader reads the header that p describes as a stream.
func (d *sevenZipDirectory) decodeHeader(p *headerParser) (*headerParser, error) {
	streams := p.streams()
	p.require(len(streams) == 1)
	if p.err != nil {
		return nil, p.err
	}
	if err := d.checkBlocks(streams); err != nil {
		return nil, err
	}
	content, err := d.open(streams[0])
	if err != nil {
		return nil, blame(err)
	}
	return d.readHeader(content, streams[0].size)
}

// checkBlocks comes before the prompt, and that before the output is begun.
func (d *sevenZipDirectory) checkBlocks(streams []stream) error {
	for _, s := range streams {
		if limit, ok := errors.AsType[*archive.LimitError](s.block.check(d.source.memory)); ok {
			return limit
		}
	}
	if !slices.ContainsFunc(streams, func(s stream) bool { return s.block.isEncrypted() }) {
		return nil
	}
	_, err := d.askOnce()
	return err
}

// open goes forward to a stream.
func (d *sevenZipDirectory) open(s stream) (io.Reader, error) {
	if s.block != d.block {
		if err := d.startBlock(s.block); err != nil {
			return nil, err
		}
	}
	_, _ = io.CopyN(io.Discard, d.content, s.offset-d.offset) // a failure is met again
	content := io.Reader(&checkedReader{in: d.content, left: s.size, want: s.sum})
	if s.block.isEncrypted() && !d.isProven {
		content = unprovenReader{content, d}
	}
	return content, nil
}

func (d *sevenZipDirectory) startBlock(b *solidBlock) (err error) {
	var passphrase string
	err = b.check(d.source.memory)
	if err == nil && b.isEncrypted() {
		passphrase, err = d.askOnce()
	}
	if err != nil {
		return err
	}
	content, err := b.decode(d.data, passphrase)
	if err == nil {
		d.block, d.offset = b, 0
		d.content = &watchedReader{Reader: ctxio.NewReader(d.ctx, content), took: func(n int) { d.offset += int64(n) }}
	}
	return err
}

// An unprovenReader blames the passphrase for a fault, until one stream has been read with it.
type unprovenReader struct {
	io.Reader
	directory *sevenZipDirectory
}

func (r unprovenReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if isEOF(err) {
		r.directory.isProven = true
	} else if errors.Is(blame(err), archive.ErrDamaged) {
		err = ErrPassphrase
	}
	return n, err
}

func (d *sevenZipDirectory) preview(visit func(member) error) error { return d.each(visit) }

func (d *sevenZipDirectory) each(visit func(member) error) error {
	streams := d.streams
	for i, f := range d.files {
		var s stream
		if !f.hasNoStream {
			if len(streams) == 0 {
				return damage("its header lists more files than it holds")
			}
			s, streams = streams[0], streams[1:]
		}
		m := d.memberOf(f, s)
		m.index = i
		if err := visit(m); err != nil {
			return err
		}
	}
	return nil
}

func (d *sevenZipDirectory) memberOf(f sevenZipFile, s stream) (m member) {
	const hasUnixMode = 0x8000
	m.Path = f.name
	if f.attributes&hasUnixMode == 0 {
		m.Path, f.attributes = turnSlashes(f.name, true), f.attributes&0xffff
	}
	if f.hasNoStream && !f.isEmptyFile {
		m.Path += "/"
	} else if f.name == "" { // it was read from a pipe, and 7-Zip names it after the archive
		m.Path = strings.TrimSuffix(filepath.Base(cmp.Or(d.Name, "stdin")), ".7z")
	}
	if f.ticks != 0 {
		m.ModTime = windowsTime(f.ticks)
	}
	m.takeAttributes(f.attributes, s.size)
	if f.isAnti {
		m.refusal = errors.New("it marks a deletion, which only '7zz x' follows")
	}
	if s.block != nil {
		m.open = func() (io.Reader, error) { return d.open(s) }
	}
	return m
}
