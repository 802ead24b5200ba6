package writing

// A cutter chooses where blocks end, so that a run of data of known size is cut
// into blocks of about equal length.
type cutter struct {
	most int // bytes in a block
	// remaining is the bytes expected, from the start of the open block, and blocks
	// is how many blocks they are to make.
	remaining, blocks int64
}

// next returns the length to aim for in the open block, and the most it may need.
func (c *cutter) next() (target, capacity int) {
	if c.remaining <= 0 {
		return c.most, c.most
	}
	blocks := max(c.blocks, ceilDiv(c.remaining, int64(c.most)))
	return int(ceilDiv(c.remaining, blocks)), int(min(c.remaining, int64(c.most)))
}

func (c *cutter) cut(length int) {
	c.remaining -= int64(length)
	c.blocks--
}

// forgo takes from the run n bytes that will not be in its blocks. Blocks go two
// at a time, which keeps their number even.
func (c *cutter) forgo(n int64) {
	c.remaining -= n
	if spare := c.blocks - ceilDiv(max(1, c.remaining), int64(c.most)); spare > 0 {
		c.blocks -= spare &^ 1
	}
}

func ceilDiv(a, b int64) int64 {
	return (a + b - 1) / b
}

// use makes c the encoder of the files that follow.
func (w *Writer) use(c *blockEncoder) {
	if c != w.encoder {
		w.endData()
		w.encoder, w.cutter = c, cutter{most: c.blockSize}
	}
}

// plan starts a new block, for a run of files that have size bytes of data.
func (w *Writer) plan(size int64) {
	w.endData()
	blocks := ceilDiv(size, int64(w.cutter.most))
	if blocks > 1 && w.BlockSize == 0 {
		// Most machines have an even number of cores, and none should idle at the end.
		blocks += blocks % 2
	}
	w.cutter.remaining, w.cutter.blocks = size, blocks
}

// endData ends the open block, unless its entries have no data and can go with the next.
func (w *Writer) endData() {
	if w.open.data != nil {
		w.flush()
	}
	w.open.limit = 0
}

// makeRoom reports whether a file with size bytes of data should start in the
// open block. So that small files do not span blocks, it may move the block's end.
func (w *Writer) makeRoom(size int64) bool {
	b := w.open
	target, capacity := w.cutter.next()
	if b.data != nil {
		target, capacity = b.limit, cap(b.data)
	}
	small := int64(w.cutter.most)
	if w.BlockSize == 0 {
		small /= 8
	}
	used := int64(len(b.data))
	switch {
	case w.BlockSize == 0 && used > 0 && size > 0 && size <= small && used+size > int64(w.encoder.sharedSize):
		// The block ends here, so that a reader of this file has little else to decode.
	case size == 0 || size > 0 && used+size <= int64(target):
		return true
	case size < 0 || size > small:
		return used < int64(target)
	case used+size <= int64(capacity) && (used == 0 || used+size/2 <= int64(target)):
		b.limit = int(used + size)
		return true
	case used == 0:
		return true
	}
	w.flush()
	return w.makeRoom(size)
}

// expectMore adds to the run n bytes that were not foreseen, and moves the open block's end to suit.
func (w *Writer) expectMore(n int64) {
	w.reporter.ExpectMore(n)
	if w.cutter.remaining <= 0 {
		return
	}
	w.cutter.remaining += n
	switch target, _ := w.cutter.next(); {
	case w.open.data == nil:
	case target > cap(w.open.data):
		w.allocate()
	default:
		w.open.limit = max(w.open.limit, target)
	}
}
