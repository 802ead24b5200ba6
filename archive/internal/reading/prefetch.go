package reading

import (
	"slices"

	"github.com/antidictionary/dcar/archive/internal/pipeline"
)

// prefetchReach is how many extents are looked through for blocks to decode.
const prefetchReach = 4096

// Frames of up to smallFrame stored bytes are rebuilt side by side, up to that many bytes for each
// thread. A larger one has segments, and uses all threads by itself.
const smallFrame = 2 << 20

// prefetch does nothing unless the cache lacks the first of extents. Then it has that
// one's block decoded, and beside it the next that will be lacking, as threads and room allow.
func (a *assembler) prefetch(extents []extent) {
	if !a.cache.lacks(extents[0]) {
		return
	}
	var blocks []*Block
	var size int64
	reach, work := prefetchReach, a.reporter.Threads*smallFrame
	for i := 0; reach > 0 && work > 0; i++ {
		for _, x := range extents[:min(len(extents), reach)] {
			reach--
			if work <= 0 || !a.cache.lacks(x) || slices.Contains(blocks, x.block) {
				continue
			}
			size += int64(x.block.Length)
			switch {
			case size > a.cache.room, x.isFrame() && x.block.frame.length > smallFrame:
				work = 0
			case x.isFrame():
				blocks, work = append(blocks, x.block), work-max(x.block.frame.length, 16<<10)
			default:
				blocks, work = append(blocks, x.block), work-smallFrame
			}
		}
		if i == len(a.ahead) {
			break
		}
		extents = a.ahead[i].extents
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
