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
	records []zipRecord
	decoder decompress.Decoder
	in      *bufio.Reader
}

// A zipRecord is one of the central directory. It is kept as it came, which takes the least memory.
type zipRecord struct {
	data []byte
	// start is that of the local header, in the parts joined.
	start, storedSize int64
	overlaps          bool
}

// A zipEntry is what a record says.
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
		file, err = c.openZipPart("ip")
		if err == nil {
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
		err = d.readDirectory(starts[end.directoryPart]+end.offset, starts)
		return d, cmp.Or(err, d.checkCount(end))
	}
	var front int64 // the bytes that the offsets do not count
	for _, start := range end.directoryStarts(file) {
		front = start - end.offset
		err = d.readDirectory(start, []int64{front})
		if err != nil || int64(len(d.records)) >= end.count {
			break
		}
	}
	err = cmp.Or(err, d.checkCount(end))
	if partsErr != nil && (err != nil || slices.ContainsFunc(d.records, func(r zipRecord) bool { return !hasMark(file, r.start, localMark) })) {
		return nil, partsErr // the count of parts was no mistake
	}
	return d, cmp.Or(err, d.checkFront(front, end))
}

// checkFront keeps a zip file that is stored in another from passing for that one, when its end is cut off.
func (d *zipDirectory) checkFront(front int64, end zipEnd) error {
	switch {
	case front <= 0:
	case !hasMark(d.file, 0, localMark):
		d.note(fmt.Sprintf("the %d bytes before the zip file", front), "")
	case end.isLast:
		d.lose("", errors.New("another zip file comes before this one, and its members are left out; 'zip -FF' finds them"))
	default:
		return errNoZipEnd
	}
	return nil
}

// readDirectory goes by the records' marks, since their count wraps round in some large files.
func (d *zipDirectory) readDirectory(start int64, partStarts []int64) error {
	d.in.Reset(io.NewSectionReader(d.file, start, d.file.Size()))
	d.records = nil
	for cost := int64(0); ; {
		fixed, _ := d.in.Peek(centralSize)
		if len(fixed) < centralSize || !bytes.HasPrefix(fixed, []byte(centralMark)) {
			break
		}
		record := make([]byte, centralSize+int(little.Uint16(fixed[28:]))+int(little.Uint16(fixed[30:]))+int(little.Uint16(fixed[32:])))
		if _, err := io.ReadFull(d.in, record); err != nil {
			return blame(err)
		}
		e := parseZipEntry(record, d.NameEncoding)
		e.start += partStarts[min(e.part, uint32(len(partStarts)-1))]
		d.records = append(d.records, zipRecord{data: record, start: e.start, storedSize: e.storedSize})
		cost += int64(len(record)) + e.cost()
		if err := checkGrowth("a longer list of members", cost, d.source.memory); err != nil {
			return err
		}
	}
	d.findOverlaps()
	return nil
}

// checkCount fails only if no member is listed.
func (d *zipDirectory) checkCount(end zipEnd) error {
	if count := int64(len(d.records)); count < end.count && (count == 0 || end.count != math.MaxUint16) {
		err := damage(fmt.Sprintf("only %d of its %d members are listed; 'zip -FF' may find the others", count, end.count))
		if count == 0 {
			return err
		}
		d.result.Shortfall = err
	}
	return nil
}

// findOverlaps keeps a small file from yielding the same bytes without end.
func (d *zipDirectory) findOverlaps() {
	inOrder := make([]*zipRecord, len(d.records))
	for i := range inOrder {
		inOrder[i] = &d.records[i]
	}
	slices.SortStableFunc(inOrder, func(a, b *zipRecord) int { return cmp.Compare(a.start, b.start) })
	for i := 1; i < len(inOrder); i++ {
		r := inOrder[i-1]
		r.overlaps = r.storedSize > 0 && r.start+localSize+r.storedSize > inOrder[i].start
	}
}

func (d *zipDirectory) preview(visit func(member) error) error { return d.each(visit) }

func (d *zipDirectory) each(visit func(member) error) error {
	for i, r := range d.records {
		e := parseZipEntry(r.data, d.NameEncoding)
		e.index, e.start = i, r.start
		e.open = func() (io.Reader, error) { return d.open(&e) }
		if r.overlaps {
			e.refusal = damage("its data overlaps another member's, as in a zip bomb")
		}
		if err := visit(e.member); err != nil {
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
