package reflate

import (
	"encoding/binary"
	"hash/adler32"
	"hash/crc32"
)

// Limits on the tables of one layer.
const (
	maxPieces = 1 << 16
	maxSeams  = 1 << 16
)

// A layer turns its content into its output, which is the content of the layer outside it,
// or else the bytes that the frame stands for.
type layer struct {
	seams    []seam
	segments []segment
	pieces   []piece
	end      int // the length of its content
}

// A segment is a run of pieces that can be rebuilt by itself.
type segment struct {
	firstPiece  int
	outputAt    int // not counting seams
	corrections []byte
}

// A piece is a deflate stream or a part of one, with the bytes that come before it.
type piece struct {
	literalsAt, literals int    // content that is copied to the output
	side                 []byte // and bytes that follow it there
	at, end              int    // the stream's content
	history              int    // how much of the content before that belongs to the stream

	resumed bool  // the stream began earlier
	hidden  bool  // the history is there for this piece alone, and is not output
	lead    uint8 // a 1, above the bits of the first byte that are not this piece's
	cut     bool  // the stream does not end here
	trailer trailer

	// Only an encoder has these.
	blocks  []block
	padding uint8
}

// The flags of a piece, above its trailer.
const (
	flagCut = 4 << iota
	flagResumed
	flagHidden
	flagsEnd
)

// A trailer is a checksum that follows a stream.
type trailer uint8

const (
	noTrailer trailer = iota
	gzipTrailer
	zlibTrailer
)

func (t trailer) size() int { return [...]int{0, 8, 4}[t] }

// of returns the trailer for some content in its first size bytes.
func (t trailer) of(content []byte) (b [8]byte) {
	switch t {
	case gzipTrailer:
		binary.LittleEndian.PutUint64(b[:], uint64(crc32.ChecksumIEEE(content))|uint64(len(content))<<32)
	case zlibTrailer:
		binary.BigEndian.PutUint32(b[:], adler32.Checksum(content))
	}
	return b
}

// A seam lies between two IDAT chunks of a PNG: the CRC of one, and the length and type of the next.
type seam struct {
	at     int // in the output, not counting seams
	length uint32
	given  bool // the CRC is not that of the bytes since the last seam
	crc    uint32
}

const (
	seamSize  = 12
	chunkType = "IDAT"
)

var chunkTypeCRC = crc32.ChecksumIEEE([]byte(chunkType))

func chunkCRC(data []byte) uint32 { return crc32.Update(chunkTypeCRC, crc32.IEEETable, data) }

func (l *layer) reset() {
	*l = layer{seams: l.seams[:0], segments: l.segments[:0], pieces: l.pieces[:0]}
}

func (l *layer) piecesOf(i int) []piece {
	if i+1 < len(l.segments) {
		return l.pieces[l.segments[i].firstPiece:l.segments[i+1].firstPiece]
	}
	return l.pieces[l.segments[i].firstPiece:]
}

func appendNumber(b []byte, n int) []byte { return binary.AppendUvarint(b, uint64(n)) }

func appendBytes(b, p []byte) []byte { return append(appendNumber(b, len(p)), p...) }

// appendTables appends all of a frame but its content.
func appendTables(b []byte, layers []*layer) []byte {
	b = appendNumber(b, len(layers))
	for _, l := range layers[:len(layers)-1] {
		b = appendNumber(b, l.end)
	}
	for _, l := range layers {
		b = l.appendSeams(b)
		b = appendNumber(b, len(l.segments))
		for i, s := range l.segments {
			if i > 0 {
				b = appendNumber(b, s.outputAt-l.segments[i-1].outputAt)
			}
			pieces := l.piecesOf(i)
			b = appendNumber(b, len(pieces))
			for j := range pieces {
				b = pieces[j].appendTo(b, l.end)
			}
			b = appendBytes(b, s.corrections)
		}
	}
	return b
}

func (l *layer) appendSeams(b []byte) []byte {
	b = appendNumber(b, len(l.seams))
	at := 0
	for _, s := range l.seams {
		b = appendNumber(b, 2*(s.at-at)+boolToInt(s.given))
		if s.given {
			b = binary.BigEndian.AppendUint32(b, s.crc)
		}
		b = binary.AppendUvarint(b, uint64(s.length))
		at = s.at
	}
	return b
}

func (p *piece) appendTo(b []byte, contentEnd int) []byte {
	b = appendNumber(b, int(p.trailer)|flagCut*boolToInt(p.cut)|flagResumed*boolToInt(p.resumed)|flagHidden*boolToInt(p.hidden))
	b = appendBytes(appendNumber(b, p.literals), p.side)
	if p.resumed {
		b = appendNumber(appendNumber(b, p.history), int(p.lead))
	}
	if p.end == contentEnd {
		return append(b, 0)
	}
	return appendNumber(b, p.end-p.at+1)
}

// A frame is a frame's tables, and the content of its innermost layer.
type frame struct {
	layers  [MaxDepth]layer
	depth   int
	content []byte
}

// A tableReader reads a frame's tables. After the first error it gives least values.
type tableReader struct {
	rest []byte
	err  error
	// entries counts the seams, segments and pieces so far. If onlyCounts is set, none is kept.
	entries    int64
	onlyCounts bool
}

func appendEntry[T any](r *tableReader, list []T, entry T) []T {
	r.entries++
	if r.onlyCounts {
		return list
	}
	return append(list, entry)
}

func (r *tableReader) fail(cause string) {
	if r.err == nil {
		r.err = invalid(cause)
	}
	r.rest = nil
}

func (r *tableReader) varint(what string, least, most uint64) uint64 {
	v, n := binary.Uvarint(r.rest)
	switch {
	case n == 0:
		r.fail("its tables are cut short")
	case n < 0 || v < least || v > most:
		r.fail(what + " is out of range")
	default:
		r.rest = r.rest[n:]
		return v
	}
	return least
}

func (r *tableReader) number(what string, least, most int) int {
	return int(r.varint(what, uint64(least), uint64(most)))
}

func (r *tableReader) bytes(n int) (b []byte) {
	if n > len(r.rest) {
		r.fail("its tables are cut short")
		return nil
	}
	b, r.rest = r.rest[:n], r.rest[n:]
	return b
}

func (r *tableReader) countedBytes() []byte { return r.bytes(r.number("a length", 0, MaxLength)) }

// readDepth reads the number of layers, and the length of the content of all but the last.
func (r *tableReader) readDepth() (depth int, lengths [MaxDepth]int) {
	depth = r.number("the number of layers", 1, MaxDepth)
	for i := range depth - 1 {
		lengths[i] = r.number("the length of a layer", 0, MaxLength)
	}
	return depth, lengths
}

// read reads the tables of a frame, and checks all that does not need the corrections.
func (f *frame) read(data []byte, originalLength int) error {
	if len(data) > MaxLength || originalLength < 1 || originalLength > MaxLength {
		return invalid("its length is out of range")
	}
	r := tableReader{rest: data}
	depth, lengths := r.readDepth()
	for i := range depth {
		r.readLayer(&f.layers[i])
	}
	if r.err != nil {
		return r.err
	}
	f.depth, f.content, lengths[depth-1] = depth, r.rest, len(r.rest)
	output := originalLength
	for i := range depth {
		if err := f.layers[i].place(lengths[i], output); err != nil {
			return err
		}
		output = lengths[i]
	}
	return nil
}

func (r *tableReader) readLayer(l *layer) {
	l.reset()
	at := 0
	for range r.number("the number of seams", 0, maxSeams) {
		gap := r.number("a seam's position", 0, 2*(MaxLength-at)+1)
		at += gap / 2
		s := seam{at: at, given: gap%2 == 1}
		if s.given {
			for _, b := range r.bytes(4) {
				s.crc = s.crc<<8 | uint32(b)
			}
		}
		s.length = uint32(r.varint("a chunk's length", 0, 1<<32-1))
		if r.err != nil {
			return
		}
		l.seams = appendEntry(r, l.seams, s)
	}
	at = 0
	for i := range r.number("the number of segments", 1, maxPieces) {
		if i > 0 {
			at += r.number("a segment's position", 0, MaxLength-at)
		}
		s := segment{firstPiece: len(l.pieces), outputAt: at}
		for range r.number("the number of pieces", 1, maxPieces-len(l.pieces)) {
			l.pieces = appendEntry(r, l.pieces, r.readPiece())
			if r.err != nil {
				return
			}
		}
		s.corrections = r.countedBytes()
		l.segments = appendEntry(r, l.segments, s)
	}
}

// readPiece leaves the piece's size field in its end, for place.
func (r *tableReader) readPiece() piece {
	flags := r.number("a piece's flags", 0, flagsEnd-1)
	p := piece{trailer: trailer(flags % flagCut), cut: flags&flagCut != 0, resumed: flags&flagResumed != 0, hidden: flags&flagHidden != 0}
	if p.trailer > zlibTrailer || p.trailer != noTrailer && (p.cut || p.resumed) || p.hidden && !p.resumed {
		r.fail("a piece's flags do not go together")
	}
	p.literals = r.number("a length", 0, MaxLength)
	p.side = r.countedBytes()
	if p.resumed {
		p.history = r.number("a piece's history", 0, windowSize)
		p.lead = uint8(r.number("a piece's lead", 1, 255))
	}
	p.end = r.number("a length", 0, MaxLength+1)
	return p
}

// place gives the pieces their positions in the content.
func (l *layer) place(contentLength, outputLength int) error {
	l.end = contentLength
	at := 0
	for i := range l.pieces {
		p := &l.pieces[i]
		p.literalsAt, p.at = at, at+p.literals+p.history*boolToInt(p.hidden)
		at = p.at + p.end - 1
		if p.end == 0 {
			at = max(p.at, contentLength)
		}
		p.end = at
		if p.end > contentLength || p.history > p.at {
			return invalid("a piece lies outside the content")
		}
	}
	outputLength -= seamSize * len(l.seams)
	if l.segments[len(l.segments)-1].outputAt > outputLength-(l.end-l.tailAt()) {
		return invalid("a segment lies outside the output")
	}
	if len(l.seams) > 0 && l.seams[len(l.seams)-1].at > outputLength {
		return invalid("a seam lies outside the output")
	}
	return nil
}

// tailAt is where the content after the last piece begins. It is copied to the output.
func (l *layer) tailAt() int { return l.pieces[len(l.pieces)-1].end }
