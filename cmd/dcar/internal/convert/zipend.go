package convert

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
)

// The marks and fixed sizes of a zip file's records (APPNOTE.TXT, section 4.3).
const (
	localMark, localSize     = "PK\x03\x04", 30
	centralMark, centralSize = "PK\x01\x02", 46
	endMark, endSize         = "PK\x05\x06", 22
	end64Mark, end64Size     = "PK\x06\x06", 56
	locatorMark, locatorSize = "PK\x06\x07", 20
)

// A zipEnd says where the central directory is, which lists the members.
type zipEnd struct {
	at                      int64 // of the first of the end records
	lastPart, directoryPart uint32
	count, size, offset     int64
	hasComment              bool
	// isLast says that nothing follows it, and isInDcar that a record of a dcar archive does.
	isLast, isInDcar bool
}

var errNoZipEnd = damage("the list of members at its end is missing, so it is cut short or is one of several parts; 'zip -FF' rescues what is there")

// findZipEnd looks back from the file's end, past a comment and up to 1 MiB of leftovers.
func findZipEnd(file *io.SectionReader) (zipEnd, error) {
	start := max(0, file.Size()-1<<20)
	tail, err := readAt(file, start, int(file.Size()-start))
	if err != nil {
		return zipEnd{}, blame(err)
	}
	lastSync := bytes.LastIndex(tail, []byte(format.Sync))
	for at := len(tail) - endSize + len(endMark); at > 0; {
		at = bytes.LastIndex(tail[:at], []byte(endMark))
		if at < 0 {
			break
		}
		record := tail[at:]
		end := zipEnd{
			at: start + int64(at), lastPart: uint32(little.Uint16(record[4:])), directoryPart: uint32(little.Uint16(record[6:])),
			count: int64(little.Uint16(record[10:])), size: int64(little.Uint32(record[12:])), offset: int64(little.Uint32(record[16:])),
			hasComment: little.Uint16(record[20:]) > 0, isLast: endSize+int(little.Uint16(record[20:])) == len(record),
		}
		end.isInDcar = at < lastSync
		end.widen(file)
		// An end record that was wiped with zeros looks like that of an empty zip file, but follows a directory.
		isEmpty := end.count == 0 && end.size == 0 && (end.at == 0 || end.isLast && !bytes.Contains(tail[:at], []byte(centralMark)))
		if end.directoryPart < end.lastPart || isEmpty || len(end.directoryStarts(file)) > 0 {
			return end, nil
		}
	}
	return zipEnd{}, errNoZipEnd
}

// widen takes the numbers of a zip64 record, if there is one. The locator's count of parts is often wrong, and is not used.
func (e *zipEnd) widen(file *io.SectionReader) {
	locator, _ := readAt(file, e.at-locatorSize, locatorSize)
	if !bytes.HasPrefix(locator, []byte(locatorMark)) {
		return
	}
	for _, at := range []int64{e.at - locatorSize - end64Size, clamp(little.Uint64(locator[8:]))} {
		if record, _ := readAt(file, at, end64Size); bytes.HasPrefix(record, []byte(end64Mark)) {
			e.at, e.lastPart, e.directoryPart = at, little.Uint32(record[16:]), little.Uint32(record[20:])
			e.count, e.size, e.offset = clamp(little.Uint64(record[32:])), clamp(little.Uint64(record[40:])), clamp(little.Uint64(record[48:]))
			return
		}
	}
}

// directoryStarts returns where the directory of a zip file in one part may be, the likelier place
// first. Its offset may or may not count a launcher, and its size may be wrong.
func (e *zipEnd) directoryStarts(file *io.SectionReader) []int64 {
	return slices.DeleteFunc([]int64{e.at - e.size, e.offset}, func(at int64) bool { return at >= e.at || !hasMark(file, at, centralMark) })
}

// zipPartEnding is that of each part but the last, which ends in .zip.
var zipPartEnding = regexp.MustCompile(`(?i)\.z\d\d+$`)

var errZipPart = errors.New("it is one part of a split zip file")

// openZipPart opens the part with the ending "ip" or a number.
func (c *conversion) openZipPart(ending string) (*io.SectionReader, error) {
	if c.Name == "" {
		return nil, fmt.Errorf("%w, whose parts cannot come from a pipe; name its .zip file", errZipPart)
	}
	ending = ".z" + ending
	if strings.HasPrefix(filepath.Ext(c.Name), ".Z") {
		ending = strings.ToUpper(ending)
	}
	name := strings.TrimSuffix(c.Name, filepath.Ext(c.Name)) + ending
	info, err := os.Stat(name)
	if err != nil || !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%w, and %s is missing", errZipPart, archive.Escape(name))
	}
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	c.releases = append(c.releases, func() { file.Close() })
	return io.NewSectionReader(file, 0, info.Size()), nil
}

// joinZipParts returns all the parts as one file, and where each starts in that.
func (c *conversion) joinZipParts(last *io.SectionReader, count uint32) (whole *io.SectionReader, starts []int64, err error) {
	var parts pieces
	starts = []int64{0}
	for i := range count {
		part, err := c.openZipPart(fmt.Sprintf("%02d", i+1))
		if err != nil {
			return nil, nil, err
		}
		parts, starts = append(parts, part), append(starts, starts[i]+part.Size())
	}
	return append(parts, last).joined(), starts, nil
}
