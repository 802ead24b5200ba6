package archive

import "context"

// A Layout is how an archive holds its entries.
type Layout struct {
	Summary
	// Blocks are in the archive's order.
	Blocks []BlockInfo
	// Repeated counts the bytes of files that are in no block of their own, since
	// they repeat bytes that are stored elsewhere.
	Repeated int64
	// Recovery is the percentage of parity, as [WriteOptions.Recovery] gave it.
	Recovery float64
}

// A BlockInfo describes a block.
type BlockInfo struct {
	// Codec is as in an [Entry].
	Codec string
	// Size counts its original bytes, and StoredSize those that it takes in the archive.
	Size, StoredSize int64
}

// Layout describes the archive. Like [Reader.List], it decodes no block.
func (r *Reader) Layout(ctx context.Context) (Layout, error) {
	reporter, err := r.opts.newReporter()
	if err != nil {
		return Layout{}, err
	}
	found, err := r.archive.Layout(ctx, reporter)
	layout := Layout{Summary: Summary(reporter.Summary), Repeated: found.Repeated, Recovery: found.Recovery}
	for _, block := range found.Blocks {
		layout.Blocks = append(layout.Blocks, BlockInfo(block))
	}
	return layout, reporter.Outcome(err)
}
