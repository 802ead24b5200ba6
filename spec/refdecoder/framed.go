package main

import "fmt"

// This file is framed.md.

// Section 3.
const (
	maxFrame  = 1 << 25
	maxFramed = 1 << 36 // the lengths and originals of a table, added up
)

// A frame is a run of a file's stored bytes.
type frame struct{ gap, start, length, original uint64 }

// frames goes through all those of the table, as each of columns 16 to 18 does.
func (cat *catalog) frames(yield func(*frame) bool) {
	for _, r := range cat.rows {
		for i := range r.frames {
			if !yield(&r.frames[i]) {
				return
			}
		}
	}
}

// readFrames reads columns 14 to 18 (section 2).
func (cat *catalog) readFrames(c *cursor) {
	for i := range cat.rows {
		if r := &cat.rows[i]; r.entryType() == typeFile && r.has(flagContinued) {
			r.growth = c.signedVarint()
		}
	}
	earlier := 0
	for i := range cat.rows {
		if r := &cat.rows[i]; r.entryType() == typeFile {
			// Each needs three more bytes of the table, so a false count cannot fill the memory.
			r.frames = make([]frame, c.upTo(max(len(c.rest)/3-earlier, 0), "a row's number of frames"))
			earlier += len(r.frames)
		}
	}
	for f := range cat.frames {
		f.gap = c.varint()
	}
	for _, r := range cat.rows {
		readFrameLengths(c, r)
	}
	var total uint64
	for f := range cat.frames {
		f.original = uint64(c.upTo(maxFrame, "a frame's original"))
		c.require(f.original != 0, "a frame stands for no bytes")
		total += f.length + f.original
	}
	c.limit(total, maxFramed, "the sum of a table's frames")
}

// readFrameLengths reads a row's part of column 17, and finds where each frame starts.
func readFrameLengths(c *cursor, r row) {
	at := r.start
	for i := range r.frames {
		f := &r.frames[i]
		c.require(at <= r.end && f.gap <= r.end-at, "a frame starts after its piece's end")
		f.start, f.length = at+f.gap, c.varint()
		if f.length == 0 {
			f.length = r.end - f.start
		}
		c.require(f.length != 0, "a frame has no bytes")
		c.require(f.length <= maxFrame, "a frame is too long")
		at = f.start + f.length
	}
}

// An unframer turns one file's stored bytes into its content (section 1), a piece at a time.
type unframer struct {
	firstError
	at       uint64  // how many stored bytes it has had
	growth   int64   // of the frames of the pieces so far
	waiting  []frame // those that have not ended
	gathered []byte  // the stored bytes of the first of them
	write    func(stretch) error
}

// addPiece follows section 3.
func (u *unframer) addPiece(r row, stored []stretch) error {
	u.require(r.growth == u.growth, "a piece's growth is wrong")
	if len(u.waiting) > 0 && len(r.frames) > 0 {
		before := u.waiting[len(u.waiting)-1]
		u.require(r.frames[0].start >= before.start+before.length, "a frame starts inside another")
	}
	for _, f := range r.frames {
		u.growth += int64(f.length) - int64(f.original)
	}
	u.waiting = append(u.waiting, r.frames...)
	if !r.has(flagContinues) {
		u.require(int64(r.end)-u.growth <= maxPieceEnd, "its size is above 2^62")
	}
	for _, s := range stored {
		for s.size() > 0 && u.err == nil {
			s = u.takeFront(s)
		}
	}
	u.require(r.has(flagContinues) || len(u.waiting) == 0, "a frame runs past the last piece")
	if u.err != nil {
		return fmt.Errorf("%w, in %q", u.err, r.path)
	}
	return nil
}

// takeFront takes stored bytes up to where a frame starts or ends, and returns the rest.
func (u *unframer) takeFront(s stretch) stretch {
	if len(u.waiting) == 0 || u.at < u.waiting[0].start {
		front, rest := s, stretch{}
		if len(u.waiting) > 0 {
			front, rest = s.cut(u.waiting[0].start - u.at)
		}
		u.at += front.size()
		u.fail(u.write(front))
		return rest
	}
	f := u.waiting[0]
	front, rest := s.cut(f.start + f.length - u.at)
	u.at += front.size()
	u.gathered = append(append(u.gathered, front.data...), make([]byte, front.zeros)...)
	if u.at == f.start+f.length {
		original, err := rebuild(u.gathered, int(f.original))
		u.fail(err)
		u.fail(u.write(stretch{data: original}))
		u.waiting, u.gathered = u.waiting[1:], nil
	}
	return rest
}

func (s stretch) size() uint64 { return uint64(len(s.data)) + s.zeros }

// cut splits a stretch after n bytes, or at its end if it has fewer.
func (s stretch) cut(n uint64) (front, rest stretch) {
	data := min(n, uint64(len(s.data)))
	zeros := min(n-data, s.zeros)
	return stretch{s.data[:data], zeros}, stretch{s.data[data:], s.zeros - zeros}
}
