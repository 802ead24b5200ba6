package writing

import "slices"

// A frameIndex knows where the bytes of earlier frames are stored. A frame cannot be read again from its
// file, so without this a deflated file would be stored twice if its copy lay beyond the window.
type frameIndex struct {
	// byTag holds each frame's bytes in order. A tag is proof, as it is for a stretch.
	byTag map[tag]placement
	// size is the memory that they take, and room is the most that they may.
	size, room int64
	// A frame is kept if it is at least 2 to the power of thinning times as long as the memory that it takes.
	thinning int
}

// A placement is where a frame's bytes are.
type placement []run

// A run is stored bytes.
type run struct {
	address int64
	length  int
}

func newFrameIndex(room int64) frameIndex {
	return frameIndex{byTag: map[tag]placement{}, room: room, thinning: 3}
}

// with returns p with n bytes at address added.
func (p placement) with(address int64, n int) placement {
	if last := len(p) - 1; last >= 0 && p[last].end() == address {
		p[last].length += n
		return p
	}
	return append(p, run{address, n})
}

func (r run) end() int64 {
	return r.address + int64(r.length)
}

func (p placement) memory() int64 {
	const perEntry, perRun = 96, 16
	return perEntry + perRun*int64(len(p))
}

func (x *frameIndex) isWorthKeeping(p placement) bool {
	var length int64
	for _, r := range p {
		length += int64(r.length)
	}
	return length>>x.thinning >= p.memory()
}

// add takes a frame that the index lacks. When there is no room, the frames that save least go.
func (x *frameIndex) add(t tag, p placement) {
	if x.isWorthKeeping(p) {
		x.byTag[t], x.size = slices.Clone(p), x.size+p.memory()
	}
	for x.size > x.room {
		x.thinning++
		x.keepOnly(x.isWorthKeeping)
	}
}

// takeBack forgets the frames that have bytes at address or later.
func (x *frameIndex) takeBack(address int64) {
	x.keepOnly(func(p placement) bool {
		return !slices.ContainsFunc(p, func(r run) bool { return r.end() > address })
	})
}

func (x *frameIndex) keepOnly(stays func(placement) bool) {
	for t, p := range x.byTag {
		if !stays(p) {
			delete(x.byTag, t)
			x.size -= p.memory()
		}
	}
}

// storeFrame refers to the bytes of an equal frame or else calls store, and notes where that puts them.
func (h *history) storeFrame(frame []byte, store func()) {
	if h.writer.isBounded() || h.mac == nil {
		store()
		return
	}
	t := h.tagOf(frame)
	if p, known := h.frames.byTag[t]; known {
		for _, r := range p {
			h.Refer(r.address, r.length)
		}
		return
	}
	h.placing = placement{}
	store()
	h.frames.add(t, h.placing)
	h.placing = nil
}

// place is told of the next n bytes of a file, which are at address.
func (h *history) place(address int64, n int) {
	if h.placing != nil {
		h.placing = h.placing.with(address, n)
	}
}
