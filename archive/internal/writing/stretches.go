package writing

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"io"
	"slices"
)

// An Origin is a file whose content can be read again, though it may have changed.
type Origin interface {
	Reopen() (io.ReaderAt, io.Closer, error)
}

// A stretch is a run of stored bytes, and where they can be had again.
type stretch struct {
	address int64
	length  int
	// copy has the very bytes at copyAt, unless it has had to drop them. It is nil while their block is open.
	copy   io.ReaderAt
	copyAt int64
	// origin, unless it is nil, had them at originAt, and tag proves whether it still has.
	origin   Origin
	originAt int64
	tag      tag
}

func (s *stretch) end() int64 {
	return s.address + int64(s.length)
}

// A tag is the GMAC of some bytes, under a key that never leaves the process. Without
// the key nobody can make other bytes with the same tag, and it is several times
// quicker than SHA-256.
type tag [16]byte

// A rereader reads stretches from their origins.
type rereader struct {
	mac cipher.AEAD // nil if the system forbids it; nothing is then proved
	// file is the open content of origin.
	origin Origin
	file   io.ReaderAt
	closer io.Closer
	// proved holds the stretch at provedAt, whose tag was right.
	proved   []byte
	provedAt int64
}

func newRereader() rereader {
	var key [16]byte
	_, _ = rand.Read(key[:]) // never fails
	block, _ := aes.NewCipher(key[:])
	mac, _ := cipher.NewGCM(block)
	return rereader{mac: mac}
}

func (r *rereader) tagOf(data []byte) (t tag) {
	var nonce [12]byte // no tag is ever shown, so one nonce serves all
	if r.mac != nil {
		r.mac.Seal(t[:0], nonce[:], nil, data)
	}
	return t
}

// readAt fills p with what the origin of s now has at offset in s.
func (r *rereader) readAt(p []byte, s *stretch, offset int64) bool {
	if r.holds(s) {
		copy(p, r.proved[offset:])
		return true
	}
	if r.origin != s.origin {
		r.close()
		var err error
		if r.file, r.closer, err = s.origin.Reopen(); err != nil {
			return false
		}
		r.origin = s.origin
	}
	n, _ := r.file.ReadAt(p, s.originAt+offset)
	return n == len(p)
}

func (r *rereader) holds(s *stretch) bool {
	return len(r.proved) > 0 && r.provedAt == s.address
}

// proves reports whether p is what was stored at offset in s.
func (r *rereader) proves(p []byte, s *stretch, offset int64) bool {
	if !r.holds(s) {
		data := slices.Grow(r.proved[:0], s.length)[:s.length]
		r.proved = data[:0]
		if r.mac == nil || !r.readAt(data, s, 0) || r.tagOf(data) != s.tag {
			return false
		}
		r.proved, r.provedAt = data, s.address
	}
	return bytes.HasPrefix(r.proved[offset:], p)
}

func (r *rereader) close() {
	if r.origin != nil {
		_ = r.closer.Close() // it was only read
	}
	r.origin = nil
}
