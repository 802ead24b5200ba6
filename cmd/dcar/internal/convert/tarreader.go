package convert

import (
	"archive/tar"
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/antidictionary/dcar/cmd/dcar/internal/convert/decompress"
)

// Package tar is not used for reading: it refuses a file with many holes, hides where they are, and stops at the first fault.

const tarBlock = 512

// Types of member that GNU tar and Solaris add.
const (
	typeSolarisACL    = 'A'
	typeDumpedDir     = 'D'
	typeSolarisXattrs = 'E'
	typeContinued     = 'M'
	typeRenames       = 'N'
	typeLabel         = 'V'
)

// describingTypes are those of the members that only describe later ones: pax headers (X is that
// of Solaris), long names and targets, and ACLs.
const describingTypes = "xXgLKA"

// sparseRecords starts the keys of the pax records of a sparse file.
const sparseRecords = "GNU.sparse."

// A tarHeader is what the headers of one member say.
type tarHeader struct {
	kind           byte
	name, target   string
	mode, uid, gid int64
	hasOwnerNames  bool
	modTime        time.Time
	records        map[string]string
	// size counts the bytes that follow the headers. Those of a sparse file are its extents.
	size, sparseSize int64
	isSparse         bool
	extents          []extent
}

// A tarReader reads headers, and between them the data of the latest member.
type tarReader struct {
	in *bufio.Reader
	// file is what in reads, if that can seek. Otherwise it is nil.
	file   *io.SectionReader
	memory int64

	left, padding int64             // of the latest member
	globals       map[string]string // the records that hold for all members
	// fault is the first damage that was passed over.
	fault error
	// hasLeftovers says that more than zeros follows the end mark, and hasMore that a header does.
	hasLeftovers, hasMore bool
}

// isTarHeader goes by the checksum, since the oldest tar files have no other mark.
func isTarHeader(block []byte) bool {
	const sumStart, sumEnd = 148, 156
	if len(block) < tarBlock {
		return false
	}
	want, ok := tarNumber(block[sumStart:sumEnd])
	var unsigned, signed int64
	for i, b := range block[:tarBlock] {
		if i >= sumStart && i < sumEnd {
			b = ' '
		}
		unsigned, signed = unsigned+int64(b), signed+int64(int8(b))
	}
	return ok && want != 0 && (want == unsigned || want == signed)
}

// tarNumber reads octal digits, or GNU's big-endian number after a first bit of 1.
func tarNumber(field []byte) (n int64, ok bool) {
	if field[0]&0x80 == 0 {
		digits, _, _ := strings.Cut(tarString(bytes.TrimLeft(field, " \x00")), " ")
		unsigned, err := strconv.ParseUint(cmp.Or(digits, "0"), 8, 63)
		return int64(unsigned), err == nil
	}
	n = int64(int8(field[0]<<1) >> 1)
	for _, b := range field[1:] {
		if n<<8>>8 != n {
			return 0, false
		}
		n = n<<8 | int64(b)
	}
	return n, true
}

// tarSize is negative if the size in a header is not valid.
func tarSize(block []byte) int64 {
	if size, ok := tarNumber(block[124:136]); ok {
		return size
	}
	return -1
}

func tarString(field []byte) string {
	text, _, _ := bytes.Cut(field, []byte{0})
	return string(text)
}

// Read reads the data of the latest member.
func (r *tarReader) Read(p []byte) (int, error) {
	if r.left == 0 {
		return 0, io.EOF
	}
	n, err := r.in.Read(p[:min(int64(len(p)), r.left)])
	r.left -= int64(n)
	if isEOF(err) {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

// skipData passes what is left of the data, but not its padding.
func (r *tarReader) skipData() error {
	if beyond := r.left - int64(r.in.Buffered()); r.file != nil && beyond > 0 {
		at, err := r.file.Seek(min(beyond, r.file.Size()+1), io.SeekCurrent)
		r.in.Reset(r.file)
		if at > r.file.Size() {
			return io.ErrUnexpectedEOF
		}
		r.left = 0
		return err
	}
	_, err := io.Copy(io.Discard, r)
	return err
}

func (r *tarReader) startData(size int64) { r.left, r.padding = size, -size&(tarBlock-1) }

var errNoEndMark = damage("the tar file lacks its end mark, so it may be cut short; all that it holds was converted")

// nextBlock returns the next header, passing over any that are damaged, or io.EOF after the end mark.
func (r *tarReader) nextBlock() (block []byte, afterDamage bool, err error) {
	if err := r.skipData(); err != nil {
		return nil, false, err
	}
	_, _ = r.in.Discard(int(r.padding)) // a failure is met again
	r.padding = 0
	for ; ; afterDamage = true {
		block, err = r.in.Peek(tarBlock)
		switch {
		case isTarHeader(block) && tarSize(block) >= 0:
			block = bytes.Clone(block)
			_, err = r.in.Discard(tarBlock)
			return block, afterDamage, err
		case !afterDamage && len(block) > 0 && isZero(block):
			return nil, false, r.readTail()
		case len(block) == 0 && (isEOF(err) || errors.Is(err, decompress.ErrLeftovers)):
			return nil, afterDamage, errNoEndMark
		case isEOF(err):
			return nil, afterDamage, io.ErrUnexpectedEOF
		case err != nil:
			return nil, afterDamage, err
		}
		r.fault = cmp.Or(r.fault, damage("a header of the tar file is not valid, so what lies between it and the next is lost"))
		_, _ = r.in.Discard(tarBlock) // it is buffered
	}
}

// readTail reads on from the end mark, since a layer of compression has its checksum at its end.
func (r *tarReader) readTail() error {
	for {
		block, err := r.in.Peek(tarBlock)
		if !isZero(block) {
			r.hasLeftovers, r.hasMore = true, r.hasMore || isTarHeader(block)
		}
		if errors.Is(err, decompress.ErrLeftovers) {
			r.hasLeftovers = true
			return io.EOF
		} else if err != nil {
			return err
		}
		_, _ = r.in.Discard(tarBlock) // it is buffered
	}
}

func (r *tarReader) newHeader() *tarHeader {
	h := &tarHeader{records: map[string]string{}}
	maps.Copy(h.records, r.globals)
	return h
}

// next returns the next member's header, or io.EOF.
func (r *tarReader) next() (*tarHeader, error) {
	h := r.newHeader()
	for described := int64(0); ; {
		block, afterDamage, err := r.nextBlock()
		if err != nil {
			return nil, err
		}
		if afterDamage { // the extended headers so far were those of a member that is lost
			h = r.newHeader()
		}
		h.kind, h.size = block[156], tarSize(block)
		if !strings.Contains(describingTypes, string(h.kind)) {
			return h, r.finish(h, block)
		}
		described += min(h.size, math.MaxInt64/64)
		if err := checkMemory("an extended header", headerCost*described, r.memory); err != nil {
			return nil, err
		}
		r.startData(h.size)
		data, err := io.ReadAll(r)
		if err != nil {
			return nil, err
		}
		r.extend(h, data)
		if h.kind == tar.TypeXGlobalHeader {
			return h, nil
		}
	}
}

// headerCost is the most bytes of memory that one of an extended header takes, once it is parsed.
const headerCost = 16

// extend takes in a member that describes those after it.
func (r *tarReader) extend(h *tarHeader, data []byte) {
	switch h.kind {
	case tar.TypeGNULongName:
		h.name = tarString(data)
	case tar.TypeGNULongLink:
		h.target = tarString(data)
	case typeSolarisACL:
		maps.Copy(h.records, solarisACLRecords(string(data)))
	default:
		if !h.takeRecords(data) {
			r.fault = cmp.Or(r.fault, damage("an extended header of the tar file is not valid, so a member may lack its full name or other details"))
		}
	}
	if h.kind == tar.TypeXGlobalHeader {
		r.globals = map[string]string{"uid": h.records["uid"], "gid": h.records["gid"], "mtime": h.records["mtime"]}
	}
}

// takeRecords reads pax records, each of which is "LENGTH KEY=VALUE\n".
func (h *tarHeader) takeRecords(data []byte) (ok bool) {
	for len(data) > 0 && data[0] != 0 {
		digits, _, _ := bytes.Cut(data, []byte(" "))
		length, err := strconv.Atoi(string(digits))
		if err != nil || length < len(digits)+2 || length > len(data) || data[length-1] != '\n' {
			return false
		}
		key, value, ok := strings.Cut(string(data[len(digits)+1:length-1]), "=")
		switch number, _ := strconv.ParseInt(value, 10, 64); {
		case !ok:
			return false
		case key == sparseRecords+"offset": // format 0.0 repeats these two
			h.extents = append(h.extents, extent{offset: number})
		case key == sparseRecords+"numbytes" && len(h.extents) > 0:
			h.extents[len(h.extents)-1].length = number
		default:
			h.records[key] = value
		}
		data = data[length:]
	}
	return true
}

// finish reads a member's own header, and gets ready for its data.
func (r *tarReader) finish(h *tarHeader, block []byte) error {
	h.takeBlock(block)
	if size, ok := h.records["size"]; ok && size != "" {
		var err error
		h.size, err = strconv.ParseInt(size, 10, 64)
		if err != nil || h.size < 0 {
			return damage(fmt.Sprintf("the size of %q is not valid", h.name))
		}
	}
	if h.kind == tar.TypeGNUSparse {
		if err := r.readOldSparse(h, block); err != nil {
			return err
		}
	}
	if h.kind >= tar.TypeLink && h.kind <= tar.TypeFifo { // some programs state a size for these, and write no data
		if next, _ := r.in.Peek(tarBlock); isZero(next) || isTarHeader(next) {
			h.size = 0
		}
	}
	r.startData(h.size)
	return r.readPaxSparse(h)
}

// takeBlock reads the fields of a header, unless a record overrides them.
func (h *tarHeader) takeBlock(block []byte) {
	number := func(key string, field []byte) int64 {
		n, err := strconv.ParseInt(h.records[key], 10, 64)
		if err != nil {
			n, _ = tarNumber(field)
		}
		return n
	}
	name := tarString(block[:100])
	if prefix := block[345:500]; string(block[257:263]) == "ustar\x00" && prefix[0] != 0 {
		if string(block[508:]) == "tar\x00" { // star keeps times in the rest
			prefix = prefix[:131]
		}
		name = tarString(prefix) + "/" + name
	}
	h.name = tarString([]byte(cmp.Or(h.records[sparseRecords+"name"], h.records["path"], h.name, name)))
	h.target = tarString([]byte(cmp.Or(h.records["linkpath"], h.target, string(block[157:257]))))
	h.mode, _ = tarNumber(block[100:108])
	h.uid, h.gid = number("uid", block[108:116]), number("gid", block[116:124])
	h.hasOwnerNames = string(block[257:262]) == "ustar" && block[265]|block[297] != 0 || h.records["uname"]+h.records["gname"] != ""
	seconds, _ := tarNumber(block[136:148])
	h.modTime = paxTime(h.records["mtime"], time.Unix(seconds, 0))
}

// paxTime reads seconds with a fraction.
func paxTime(text string, otherwise time.Time) time.Time {
	whole, fraction, _ := strings.Cut(text, ".")
	seconds, err := strconv.ParseInt(whole, 10, 64)
	nanoseconds, fractionErr := strconv.ParseUint((fraction + "000000000")[:9], 10, 32)
	switch {
	case err != nil || fractionErr != nil:
		return otherwise
	case text[0] == '-':
		return time.Unix(seconds, -int64(nanoseconds))
	}
	return time.Unix(seconds, int64(nanoseconds))
}
