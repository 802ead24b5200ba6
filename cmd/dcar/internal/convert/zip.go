package convert

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/antidictionary/dcar/cmd/dcar/internal/convert/decompress"
)

// Package zip is not used for reading: it knows nothing of parts, and refuses small faults that unzip passes over.

type zipDirectory struct {
	*conversion
	file    *io.SectionReader
	entries []zipEntry
	decoder decompress.Decoder
	in      *bufio.Reader
}

// A zipEntry is a record of the central directory.
type zipEntry struct {
	member
	flags, method uint16
	sum           uint32
	part          uint32
	// start is that of the local header, and size that of the content.
	start, storedSize, size int64
}

func openZip(c *conversion, file *io.SectionReader) (directory, error) {
	end, err := findZipEnd(file)
	if zipPartEnding.MatchString(c.Name) && (err != nil || end.lastPart == 0 && !hasMark(file, 0, localMark)) {
		if file, err = c.openZipPart("ip"); err == nil {
			end, err = findZipEnd(file)
		}
	} else if err != nil && hasMark(file, 0, "PK\x07\x08") {
		err = fmt.Errorf("%w; name its .zip file", errZipPart)
	}
	if err != nil {
		return nil, err
	}
	if end.hasComment {
		c.note("the archive's comment", "")
	}
	d := &zipDirectory{conversion: c, file: file, decoder: decompress.Decoder{Memory: c.source.memory}, in: bufio.NewReaderSize(nil, bufferSize)}
	whole, starts, partsErr := c.joinZipParts(file, end.lastPart)
	if partsErr == nil && end.lastPart > 0 && end.directoryPart <= end.lastPart {
		d.file = whole
		return d, d.readDirectory(end, starts[end.directoryPart]+end.offset, starts)
	}
	start := end.directoryStart(file)
	err = d.readDirectory(end, start, []int64{start - end.offset})
	if partsErr != nil && (err != nil || slices.ContainsFunc(d.entries, func(e zipEntry) bool { return !hasMark(file, e.start, localMark) })) {
		return nil, partsErr // the count of parts was no mistake
	}
	return d, err
}

// readDirectory goes by the records' marks, since their count wraps round in some large files.
func (d *zipDirectory) readDirectory(end zipEnd, start int64, partStarts []int64) error {
	d.in.Reset(io.NewSectionReader(d.file, start, d.file.Size()))
	for cost := int64(0); start >= 0; {
		fixed, _ := d.in.Peek(centralSize)
		if len(fixed) < centralSize || !bytes.HasPrefix(fixed, []byte(centralMark)) {
			break
		}
		record := make([]byte, centralSize+int(little.Uint16(fixed[28:]))+int(little.Uint16(fixed[30:]))+int(little.Uint16(fixed[32:])))
		if _, err := io.ReadFull(d.in, record); err != nil {
			return blame(err)
		}
		e := parseZipEntry(record, d.NameEncoding)
		e.index = len(d.entries)
		e.start += partStarts[min(e.part, uint32(len(partStarts)-1))]
		d.entries, cost = append(d.entries, e), cost+memberCost+e.cost()
		if err := checkMemory("the list of members so far", cost, d.source.memory); err != nil {
			return err
		}
	}
	d.refuseOverlaps()
	if count := int64(len(d.entries)); count < end.count && (count == 0 || end.count != math.MaxUint16) {
		err := damage(fmt.Sprintf("only %d of its %d members are listed; 'zip -FF' may find the others", count, end.count))
		if count == 0 {
			return err
		}
		d.result.Shortfall = err
	}
	return nil
}

// refuseOverlaps keeps a small file from yielding the same bytes without end.
func (d *zipDirectory) refuseOverlaps() {
	inOrder := make([]*zipEntry, len(d.entries))
	for i := range inOrder {
		inOrder[i] = &d.entries[i]
	}
	slices.SortStableFunc(inOrder, func(a, b *zipEntry) int { return cmp.Compare(a.start, b.start) })
	for i := 1; i < len(inOrder); i++ {
		if e := inOrder[i-1]; e.storedSize > 0 && e.start+localSize+e.storedSize > inOrder[i].start {
			e.refusal = damage("its data overlaps another member's, as in a zip bomb")
		}
	}
}

func (d *zipDirectory) preview(visit func(member) error) error { return d.each(visit) }

func (d *zipDirectory) each(visit func(member) error) error {
	for i := range d.entries {
		m := d.entries[i].member
		m.open = func() (io.Reader, error) { return d.open(&d.entries[i]) }
		if err := visit(m); err != nil {
			return err
		}
	}
	return nil
}

// open trusts the central directory alone, so it does not matter what descriptor follows the data.
func (d *zipDirectory) open(e *zipEntry) (io.Reader, error) {
	header, err := readAt(d.file, e.start, localSize)
	if !bytes.HasPrefix(header, []byte(localMark)) {
		return nil, cmp.Or(err, errors.New("its header is not where the list of members says"))
	}
	d.in.Reset(io.NewSectionReader(d.file, e.start+localSize+int64(little.Uint16(header[26:]))+int64(little.Uint16(header[28:])), e.storedSize))
	content := io.Reader(d.in)
	switch {
	case e.size == 0:
	case e.method == methodLzma:
		content, err = d.openLzma(e.size)
	case e.method == methodDeflate:
		content, err = d.decoder.Deflate(d.in)
	case e.method == methodDeflate64:
		content, err = d.decoder.Deflate64(d.in)
	case e.method != methodStore: // the others have marks of their own
		content = d.decoder.Joined(d.in, streamFormat)
	}
	return &checkedReader{in: content, left: e.size, want: checksum{e.sum, true}}, err
}

// openLzma follows section 5.8.8 of APPNOTE.TXT.
func (d *zipDirectory) openLzma(size int64) (io.Reader, error) {
	var header [9]byte
	if _, err := io.ReadFull(d.in, header[:]); err != nil {
		return nil, err
	}
	return d.decoder.RawLzma(d.in, header[4:], size)
}
