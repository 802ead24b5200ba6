package format

import "encoding/binary"

// A Frame is a run of a file's stored bytes that holds deflate streams undone, as
// spec/framed.md defines. It starts At bytes into a piece, and may run on into later pieces.
type Frame struct {
	At int64
	// Length counts its stored bytes, and Original the bytes of the file that they stand for.
	Length, Original int
}

// Limits on frames.
const (
	// MaxFrame bounds the Length and the Original of a [Frame].
	MaxFrame = 32 << 20
	// MaxFramed bounds the sum of both over the frames of a table.
	MaxFramed = 1 << 36
)

// FileEnd is [Entry.End] with each frame that has started counted as the bytes that it
// stands for. For a last piece, that is the file's size.
func (e *Entry) FileEnd() int64 {
	end := e.End() - e.Growth
	for _, frame := range e.Frames {
		end -= int64(frame.Length - frame.Original)
	}
	return end
}

// ParseFramedCatalog is [ParseCatalog] for a record of [KindFramedCatalog].
func ParseFramedCatalog(body []byte) (Catalog, error) {
	c, err := ParseLinkedCatalog(body)
	c.Framed = true
	return c, err
}

// AppendFramedTable is [AppendLinkedTable] for a framed catalog.
func AppendFramedTable(dst []byte, entries []Entry) (table []byte, sums []uint64) {
	dst, sums = AppendLinkedTable(dst, entries)
	if len(entries) > 0 && entries[0].Type == TypeFile && entries[0].Continued {
		dst = binary.AppendVarint(dst, entries[0].Growth)
	}
	var gaps, lengths, originals []byte
	for i := range entries {
		e, at := &entries[i], int64(0)
		if e.Type == TypeFile {
			dst = binary.AppendUvarint(dst, uint64(len(e.Frames)))
		}
		size := e.End() - e.Start
		for _, frame := range e.Frames {
			gaps, at = binary.AppendUvarint(gaps, uint64(frame.At-at)), frame.At+int64(frame.Length)
			if at == size {
				frame.Length = 0 // most frames are all of a file, whose length is known
			}
			lengths, originals = binary.AppendUvarint(lengths, uint64(frame.Length)), binary.AppendUvarint(originals, uint64(frame.Original))
		}
	}
	return append(append(append(dst, gaps...), lengths...), originals...), sums
}

// readFrames reads the columns that only a framed table has.
func (t *tableReader) readFrames(entries []Entry) {
	if len(entries) > 0 && entries[0].Type == TypeFile && entries[0].Continued {
		entries[0].Growth = t.varint()
	}
	const leastBytes = 3 // of a frame: its gap, length and original
	frames := 0
	for i := range entries {
		if e := &entries[i]; e.Type == TypeFile {
			if count := int(t.uvarint(uint64(max(0, len(t.rest)/leastBytes-frames)))); count > 0 {
				e.Frames, frames = make([]Frame, count), frames+count
			}
		}
	}
	for i := range entries {
		for j := range entries[i].Frames {
			entries[i].Frames[j].At = int64(t.uvarint(MaxFileSize)) // its gap, until its place is known
		}
	}
	for i := range entries {
		t.placeFrames(&entries[i])
	}
	for i := range entries {
		t.readOriginals(&entries[i])
	}
}

// placeFrames reads the lengths of a row's frames, and turns their gaps into places.
func (t *tableReader) placeFrames(e *Entry) {
	size, end := e.End()-e.Start, int64(0)
	for j := 0; j < len(e.Frames) && t.err == nil; j++ {
		frame := &e.Frames[j]
		length := int64(t.uvarint(MaxFrame))
		if frame.At > size-end {
			t.fail(nil)
		}
		frame.At += end
		if length == 0 {
			length = size - frame.At
		}
		frame.Length, end = int(length), frame.At+length
		if length == 0 || length > MaxFrame || end > size && !e.Continues {
			t.fail(nil)
		}
	}
}

func (t *tableReader) readOriginals(e *Entry) {
	for j := range e.Frames {
		frame := &e.Frames[j]
		frame.Original = int(t.uvarint(MaxFrame))
		if frame.Original == 0 {
			t.fail(nil)
		}
		t.framed += int64(frame.Length + frame.Original)
		if t.framed > MaxFramed && t.err == nil {
			t.err = &LimitError{What: "length of a catalog's frames", Need: t.framed, Limit: MaxFramed}
		}
	}
	if end := e.FileEnd(); max(e.Growth, -e.Growth) > MaxFileSize || end > MaxFileSize || end < 0 && !e.Continues {
		t.fail(nil)
	}
}
