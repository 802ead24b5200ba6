package reading

import (
	"cmp"
	"context"
	"io"
	"io/fs"
	"slices"
	"sort"
	"sync"

	"github.com/antidictionary/dcar/archive/internal/report"
)

// Content returns the content of a located file.
func (c *BlockCache) Content(file *Located) io.ReaderAt {
	return fileContent{file, c}
}

// fileContent reads a located file at any offset.
type fileContent struct {
	*Located
	blocks *BlockCache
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

// A BlockCache decodes blocks and keeps those that were used last.
type BlockCache struct {
	ctx      context.Context
	reader   *Archive
	reporter *report.Reporter

	mu     sync.Mutex
	recent []cachedBlock // the latest first
}

// NewBlockCache returns a cache that decodes until ctx is done.
func (r *Archive) NewBlockCache(ctx context.Context, reporter *report.Reporter) *BlockCache {
	return &BlockCache{ctx: ctx, reader: r, reporter: reporter.Silent()}
}

type cachedBlock struct {
	catalog int64
	data    []byte
}

// get returns the data of the block whose catalog is at the given offset.
func (c *BlockCache) get(catalog int64) ([]byte, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if i := slices.IndexFunc(c.recent, func(b cachedBlock) bool { return b.catalog == catalog }); i >= 0 {
		c.recent[0], c.recent[i] = c.recent[i], c.recent[0]
		return c.recent[0].data, nil
	}
	data, err := c.load(catalog)
	if err != nil {
		return nil, err
	}
	const mostBlocks = 64
	c.recent = slices.Insert(c.recent, 0, cachedBlock{catalog, data})
	room, keep := min(cacheSize, c.reporter.Memory/4)-int64(len(data)), 1
	for keep < min(len(c.recent), mostBlocks) && room >= int64(len(c.recent[keep].data)) {
		room -= int64(len(c.recent[keep].data))
		keep++
	}
	c.recent = slices.Delete(c.recent, keep, len(c.recent))
	return data, nil
}

func (c *BlockCache) load(catalog int64) (data []byte, err error) {
	reporter := c.reporter.Silent()
	p := &Traversal{Archive: c.reader, Reporter: reporter, Wants: WantAll, Decodes: true, indexed: true, catalogs: []int64{catalog}}
	err = p.run(c.ctx, func(u *catalogedBlock) error {
		data = slices.Clone(u.data)
		return u.lost
	})
	return data, cmp.Or(reporter.First(report.Damage), err)
}
