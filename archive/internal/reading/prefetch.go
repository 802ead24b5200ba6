package reading

import (
	"slices"

	"github.com/antidictionary/dcar/archive/internal/pipeline"
)

// prefetchReach is how many extents are looked through for blocks to decode.
const prefetchReach = 4096

// prefetch does nothing unless the cache lacks the first of extents. Then it has that
// one's block decoded, and beside it the next that will be lacking, as threads and room allow.
func (a *assembler) prefetch(extents []extent) {
	if !a.cache.lacks(extents[0]) {
		return
	}
	var blocks []*Block
	var size int64
	reach := prefetchReach
	consider := func(extents []extent) {
		for _, x := range extents[:min(len(extents), reach)] {
			if len(blocks) < a.reporter.Threads && !slices.Contains(blocks, x.block) && a.cache.lacks(x) {
				size += int64(x.block.Length)
				if size <= a.cache.room {
					blocks = append(blocks, x.block)
				}
			}
			reach--
		}
	}
	consider(extents)
	for i := 0; i < len(a.ahead) && reach > 0 && len(blocks) < a.reporter.Threads; i++ {
		consider(a.ahead[i].extents)
	}
	if len(blocks) > 1 {
		_ = a.cache.Fetch(blocks, func(*Block, []byte) {}) // the read that follows meets any failure
	}
}

// Fetch decodes blocks in parallel, unless they are in memory, and shows each to visit
// in the order given. It passes over those that are lost.
func (c *Cache) Fetch(blocks []*Block, visit func(*Block, []byte)) error {
	line := pipeline.Start(c.ctx, c.reporter.Threads, max(1, c.room))
	defer line.Stop()
	for _, b := range blocks {
		var data []byte
		err := line.Submit(pipeline.Job{
			Size: b.Length, Memory: int64(b.Length),
			Run: func() (err error) {
				if data, err = c.fetch(b); c.lossOf(b) != nil {
					return nil
				}
				return err
			},
			Finish: func() error {
				if data != nil {
					visit(b, data)
				}
				return nil
			},
			Release: func() {
				if data != nil {
					c.release(b)
				}
			},
		})
		if err != nil {
			break
		}
	}
	return line.Wait(nil)
}
