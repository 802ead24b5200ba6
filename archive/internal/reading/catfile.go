package reading

import (
	"context"

	"github.com/cespare/xxhash/v2"
)

// An orderedCat writes located files in any order. It decodes each block once, when
// it is first needed, and keeps what is needed of it later.
type orderedCat struct {
	ctx  context.Context
	sink *catSink
	copier
	// files are those still to be written, and next is the first one's next extent.
	files   []*Located
	next    int
	arrived map[*Block]bool
}

func (r *Archive) catLocated(ctx context.Context, sink *catSink, files []*Located) error {
	c := &orderedCat{ctx: ctx, sink: sink, files: files, arrived: map[*Block]bool{}}
	c.keeper = &keeper{needed: map[int64][]uint64{}}
	blocks := c.plan()
	budget := c.keeper.open(sink.reporter.Limits)
	defer c.keeper.close()
	if err := c.advance(); err != nil {
		return err
	}
	return r.DecodeBlocks(ctx, sink.reporter, budget, blocks, func(block *Block, data []byte) error {
		c.block, c.data, c.arrived[block] = block, data, true
		err := c.advance()
		c.keeper.keep(block, data)
		return err
	})
}

// plan returns the blocks in the order in which they are first needed.
func (c *orderedCat) plan() (blocks []*Block) {
	planned := map[*Block]bool{}
	for _, file := range c.files {
		for _, x := range file.extents {
			switch {
			case x.Block == nil:
			case !planned[x.Block]:
				planned[x.Block], blocks = true, append(blocks, x.Block)
			case x.Block != blocks[len(blocks)-1]:
				c.keeper.need(x.Extent)
			}
		}
	}
	return blocks
}

// advance writes up to the first extent whose block has not arrived.
func (c *orderedCat) advance() error {
	out := catStream{c.ctx, c.sink}
	for ; len(c.files) > 0; c.files, c.next = c.files[1:], 0 {
		if finished, err := c.advanceFile(out, c.files[0]); err != nil || !finished {
			return err
		}
	}
	return nil
}

func (c *orderedCat) advanceFile(out Stream, file *Located) (finished bool, err error) {
	if c.next == 0 {
		c.sum.Reset()
	}
	for ; c.next < len(file.extents); c.next++ {
		switch x := file.extents[c.next]; {
		case x.Block != nil && !c.arrived[x.Block]:
			return false, nil
		case x.Block != nil && x.Block.lost != nil:
			return c.lose(file, x.Block.lost)
		case x.Block == c.block && x.Block != nil && len(file.extents) == 1 && file.HasSum && xxhash.Sum64(c.data[x.At:][:x.Length]) != file.Sum:
			return c.lose(file, errFileSum)
		default:
			if err := c.copy(c.ctx, out, x.Extent); err != nil {
				return false, err
			}
		}
	}
	if err := c.flush(out); err != nil {
		return false, err
	}
	if !c.matches(file.Entry) {
		return c.lose(file, errFileSum)
	}
	return true, out.Commit(file.Entry)
}

func (c *orderedCat) lose(file *Located, cause error) (finished bool, err error) {
	c.gathered = c.gathered[:0]
	c.sink.reporter.Loss(file.Path, cause)
	return true, nil
}
