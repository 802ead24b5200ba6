package archive

import (
	"cmp"
	"context"
	"io"
	"io/fs"
	"slices"
	"sort"
	"sync"
)

// fileContent reads a located file at any offset.
type fileContent struct {
	*located
	blocks *blockCache
}

func (f fileContent) ReadAt(p []byte, offset int64) (n int, err error) {
	for n < len(p) {
		if offset >= f.Size {
			return n, io.EOF
		}
		i := sort.Search(len(f.pieces), func(i int) bool { return f.pieces[i].start > offset }) - 1
		got, err := f.readPiece(p[n:], f.pieces[i], offset-f.pieces[i].start)
		if err != nil {
			return n, &fs.PathError{Op: "read", Path: f.Path, Err: err}
		}
		n, offset = n+got, offset+int64(got)
	}
	return n, nil
}

// readPiece reads from the one run of data, or the one hole, that is at offset in the piece.
func (f fileContent) readPiece(p []byte, piece piece, offset int64) (int, error) {
	end := piece.length
	for _, hole := range piece.holes {
		if offset < int64(hole.At) {
			end = hole.At
			break
		}
		if left := int64(hole.At) + hole.Length - offset; left > 0 {
			p = p[:min(int64(len(p)), left)]
			clear(p)
			return len(p), nil
		}
		offset -= hole.Length
	}
	data, err := f.blocks.get(piece.catalog)
	if err != nil {
		return 0, err
	}
	if len(data) < piece.at+end {
		return 0, errBlockLost // the file has changed since its catalogs were read
	}
	return copy(p, data[piece.at+int(offset):piece.at+end]), nil
}

// cacheSize is how many bytes of blocks are kept, if the memory budget allows.
const cacheSize = 256 << 20

// A blockCache decodes blocks and keeps those that were used last.
type blockCache struct {
	ctx     context.Context
	reader  *Reader
	journal *journal

	mu     sync.Mutex
	recent []cachedBlock // the latest first
}

type cachedBlock struct {
	catalog int64
	data    []byte
}

// get returns the data of the block whose catalog is at the given offset.
func (c *blockCache) get(catalog int64) ([]byte, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if i := slices.IndexFunc(c.recent, func(b cachedBlock) bool { return b.catalog == catalog }); i >= 0 {
		c.recent[0], c.recent[i] = c.recent[i], c.recent[0]
		return c.recent[0].data, nil
	}
	data, err := c.decode(catalog)
	if err != nil {
		return nil, err
	}
	const mostBlocks = 64
	c.recent = slices.Insert(c.recent, 0, cachedBlock{catalog, data})
	room, keep := min(cacheSize, c.journal.Memory/4)-int64(len(data)), 1
	for keep < min(len(c.recent), mostBlocks) && room >= int64(len(c.recent[keep].data)) {
		room -= int64(len(c.recent[keep].data))
		keep++
	}
	c.recent = slices.Delete(c.recent, keep, len(c.recent))
	return data, nil
}

func (c *blockCache) decode(catalog int64) (data []byte, err error) {
	j := c.journal.silent()
	p := &pass{reader: c.reader, journal: j, wants: wantAll, decodes: true, indexed: true, catalogs: []int64{catalog}}
	err = p.run(c.ctx, func(u *unit) error {
		data = slices.Clone(u.data)
		return u.lost
	})
	return data, cmp.Or(j.first[WarnDamage], err)
}
