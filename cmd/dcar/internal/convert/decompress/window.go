package decompress

import "math"

// A window is the ring of latest bytes that a stream copies from, and the reader of them.
// It grows as it fills, so a large one that is only declared costs nothing.
type window struct {
	decoder *Decoder // keeps data for the next stream
	data    []byte
	size    int // to which data may grow
	// data[read:end] is yet to be read, and end <= stop <= len(data).
	read, end, stop int
	// total counts the bytes since the window was last emptied.
	total int64
	// A copy that reached stop has pending bytes to go, from distance bytes back.
	pending, distance int

	// fill adds bytes, up to stop at most. It returns io.EOF after the last.
	fill func() error
	err  error
}

func (d *Decoder) newWindow(what string, size int64) (window, error) {
	if err := d.reserve(what, size); err != nil {
		return window{}, err
	}
	size = min(max(size, 1), math.MaxInt)
	return window{decoder: d, size: int(size), data: d.history[:min(len(d.history), int(size))]}, nil
}

func (w *window) Read(p []byte) (int, error) {
	for w.read == w.end {
		if w.err != nil {
			return 0, w.err
		}
		w.makeRoom()
		w.resumeCopy()
		if w.pending == 0 {
			w.err = w.fill()
		}
	}
	n := copy(p, w.data[w.read:w.end])
	w.read += n
	return n, nil
}

func (w *window) makeRoom() {
	const step = 64 << 10
	switch {
	case w.end == w.size:
		w.read, w.end = 0, 0
	case w.end == len(w.data):
		size := w.size // by quarters of it, so that the last step wastes little
		for size/4 > max(w.end, step) {
			size /= 4
		}
		grown := make([]byte, size)
		copy(grown, w.data)
		w.data, w.decoder.history = grown, grown
	}
	w.stop = w.end + min(step, len(w.data)-w.end)
}

func (w *window) hasRoom() bool { return w.end < w.stop }

func (w *window) put(b byte) {
	w.data[w.end] = b
	w.end++
	w.total++
}

// reaches reports whether the window has the byte that lies so far back.
func (w *window) reaches(distance int64) bool { return distance <= min(w.total, int64(len(w.data))) }

// index locates a byte that the window reaches.
func (w *window) index(distance int) int {
	if distance > w.end {
		return w.end - distance + len(w.data)
	}
	return w.end - distance
}

// repeat copies length bytes from distance bytes back.
func (w *window) repeat(distance int64, length int) error {
	if !w.reaches(distance) {
		return errCorrupt
	}
	w.pending, w.distance = length, int(distance)
	w.resumeCopy()
	return nil
}

func (w *window) resumeCopy() {
	for w.pending > 0 && w.hasRoom() {
		from, to := w.index(w.distance), w.data[w.end:w.end+min(w.pending, w.stop-w.end)]
		n := 0
		if from >= w.end {
			n = copy(to, w.data[from:])
		} else {
			for n < len(to) { // a copy may overlap itself
				n += copy(to[n:], w.data[from:w.end+n])
			}
		}
		w.end, w.total, w.pending = w.end+n, w.total+int64(n), w.pending-n
	}
}
