// Package repeats splits files into bytes to be stored and references to bytes that
// are stored already.
//
// A rolling hash of the last 64 bytes picks about one position in 128 as an anchor.
// Content alone chooses them, so both copies of a repeat have the same ones. An anchor
// that the index knows gives a candidate, which is compared with the stored bytes and
// extended both ways: a hash is never taken as proof. After a reference the finder
// first follows on in the same source, past a few changed bytes, which is how one
// version of a tree or of a tar file follows another.
//
// Nearly all the time goes to the rolling hash and to waiting for the index. Both skip what is referred to.
package repeats

import "github.com/cespare/xxhash/v2"

// A Store holds the stored bytes, whose addresses count up from 0, and takes the finder's verdicts.
type Store interface {
	// Bounds returns the address at which the block being filled starts, and that of the next byte.
	Bounds() (open, next int64)
	// After returns up to n bytes that start at address, and Before up to n that end
	// there. They return none if there are none, and the result is valid until the next call.
	After(address int64, n int) []byte
	Before(address int64, n int) []byte

	// Confirm reports whether a reference to address may stand for p. It is asked before
	// any is made, so what After and Before return need only be likely.
	Confirm(address int64, p []byte) bool

	// Keep stores the file's next bytes, and Refer says that the next n are at address.
	Keep(p []byte)
	Refer(address int64, n int)
}

const (
	// MinWindow is the fewest bytes of a file that a window may have, unless fewer are left.
	MinWindow = 64 << 10
	// MaxWindow is as many as are of use.
	MaxWindow = 1 << 20
	// lookahead is left unscanned at a window's end, so that a match there shows its worth.
	lookahead = 16 << 10
	// leastLag is how long bytes wait to be stored, so that a later anchor can extend back over them.
	leastLag = 8 << 10
	// headSize is how much of a file's start makes an anchor, so that even a file with no other is found.
	headSize  = 1 << 10
	batchSize = 4 << 10
)

// A Finder finds repeats. What it finds depends only on the bytes and on its memory.
type Finder struct {
	store Store
	index index
	// expected is the address of the next byte, if the last reference's source goes on
	// as the input does.
	expected int64
	// credit, from 0 to mostCredit, counts the bytes by which the latest references were
	// longer than followingPrice. While there is any, short ones may follow on from them.
	credit int
	// runs holds, for each byte value, one more than the address of a stored run of it, or 0.
	runs [256]int64

	// Of window, all before done has been passed to store, and all before at has been hashed.
	window   []byte
	done, at int
	rolling  uint64
	// waiting holds the anchors between done and at, with their places in window as addresses.
	waiting []anchor
	batch   []anchor // the same, for those that are yet to be looked up
	// fileStarts says that the file has had no window yet, and smallFile that it has just one.
	fileStarts, smallFile bool
	codecCopies           bool
}

// New returns a Finder whose index takes at most memory bytes. The caller must call Free.
func New(store Store, memory int64) *Finder {
	return &Finder{store: store, index: newIndex(memory)}
}

// Free releases the index.
func (f *Finder) Free() {
	f.index.arena.Free()
}

// Forget says that the bytes before address can no longer be referred to.
func (f *Finder) Forget(address int64) {
	f.index.floor = address
}

// Learn indexes bytes that were stored at address without passing through Split.
func (f *Finder) Learn(data []byte, address int64) {
	for at, rolling := 0, uint64(0); at < len(data); {
		at, rolling = f.gather(data, at, rolling)
		for _, a := range f.batch {
			f.index.add(anchor{a.key, address + a.address})
		}
	}
}

// LearnFile indexes the start of a file that was stored in the same way.
func (f *Finder) LearnFile(data []byte, address int64) {
	f.index.add(anchor{headKey(data), address})
}

func headKey(file []byte) uint64 {
	return xxhash.Sum64(file[:min(len(file), headSize)]) >> anchorBits
}

// BeginFile drops what is left of the file before. codecCopies says that the next
// one's codec can itself copy from earlier in a block.
func (f *Finder) BeginFile(codecCopies bool) {
	f.codecCopies = codecCopies
	f.at, f.rolling, f.waiting, f.fileStarts = 0, 0, f.waiting[:0], true
}

// Split passes the start of window to the store, and returns how many bytes that was.
// The next window must start with the rest. If last is set, there is no rest.
func (f *Finder) Split(window []byte, last bool) int {
	f.window, f.done, f.smallFile = window, 0, f.fileStarts && last
	limit := len(window)
	if !last {
		limit -= lookahead
	}
	if f.fileStarts && len(window) > 0 {
		f.fileStarts = false
		f.tryHead()
	}
	for f.at < limit {
		if !f.take(f.follow()) {
			f.scan(limit)
		}
	}
	if last {
		f.keep(len(window))
	}
	f.at -= f.done
	for i := range f.waiting {
		f.waiting[i].address -= int64(f.done)
	}
	return f.done
}

func (f *Finder) tryHead() {
	key, best := headKey(f.window), f.follow()
	if address, found := f.index.find(key); found && best.length < len(f.window) {
		if m := extend(f.store, f.window, 0, 0, address); m.length > best.length {
			best = m
		}
	}
	f.waiting = append(f.waiting, anchor{key, 0})
	f.take(best)
}

// follow looks for a match soon after done, where the last reference's source goes on.
func (f *Finder) follow() match {
	if f.credit == 0 || f.at > f.done {
		return match{}
	}
	rest := f.window[f.done:]
	skipped := firstRun(f.store.After(f.expected, min(len(rest), firstStep)), rest, leastFollowing)
	if skipped < 0 {
		return match{}
	}
	return extend(f.store, f.window, f.done+skipped, f.done+skipped, f.expected+int64(skipped))
}

// scan goes from anchor to anchor, until it makes a reference or comes to limit.
func (f *Finder) scan(limit int) {
	lag := max(leastLag, min(4*f.index.spacing(), len(f.window)/4))
	refusedTo := 0 // the anchors inside a match that was too short are known, and would only find it again
	for f.at < limit {
		if f.takeRun() {
			return
		}
		f.at, f.rolling = f.gather(f.window[:limit], f.at, f.rolling)
		for _, a := range f.batch {
			at := int(a.address)
			if address, found := f.index.find(a.key); found && at > refusedTo {
				m := extend(f.store, f.window, f.done, at, address)
				if f.take(m) {
					return
				}
				refusedTo = m.end()
			}
			if at > refusedTo {
				f.waiting = append(f.waiting, a)
			}
		}
		if f.at-f.done > 2*lag {
			f.keep(f.at - lag)
		}
	}
	f.keep(max(f.done, f.at-lag))
}

// gather hashes on for about batchSize bytes, and leaves their anchors in f.batch.
// It asks for all their buckets at once, where one look after another would wait for memory at each.
func (f *Finder) gather(data []byte, at int, rolling uint64) (int, uint64) {
	// A stretch without anchors may be a run, which scan must not pass over.
	f.batch, data = f.batch[:0], data[:min(at+2*batchSize, len(data))]
	for stop := min(at+batchSize, len(data)); at < stop; {
		at, rolling = nextAnchor(data, at, rolling, f.index.bound)
		if rolling < f.index.bound {
			f.batch = append(f.batch, anchor{rolling, int64(at)})
		}
	}
	f.index.warm(f.batch)
	return at, rolling
}

// take makes a reference of m, if it is worth one.
func (f *Finder) take(m match) bool {
	if !f.isWorthwhile(m) {
		return false
	}
	f.keep(m.start)
	if !f.store.Confirm(m.address, f.window[m.start:m.end()]) {
		f.at, f.credit = max(f.at, f.done), 0
		return false
	}
	f.store.Refer(m.address, m.length)
	f.expected, f.credit = m.address+int64(m.length), min(max(0, f.credit+m.length-followingPrice), mostCredit)
	f.skipTo(m.end())
	return true
}

// skipTo goes on after bytes that have been referred to.
func (f *Finder) skipTo(end int) {
	f.done, f.at, f.rolling, f.waiting = end, end, 0, f.waiting[:0]
}

// keep stores the bytes up to end, and indexes their anchors.
func (f *Finder) keep(end int) {
	if end == f.done {
		return
	}
	_, next := f.store.Bounds()
	f.store.Keep(f.window[f.done:end])
	n := 0
	for ; n < len(f.waiting) && f.waiting[n].address <= int64(end); n++ {
		f.index.add(anchor{f.waiting[n].key, next + f.waiting[n].address - int64(f.done)})
	}
	f.waiting = f.waiting[:copy(f.waiting, f.waiting[n:])]
	// Bytes that match nothing show that the source no longer goes on as the input does.
	f.expected, f.credit = f.expected+int64(end-f.done), max(0, f.credit-(end-f.done)/8)
	f.done = end
}
