package codecs

import "context"

// Progress is told how many of a block's original bytes are done so far. The
// count never falls, and is the block's length when the work succeeds. A codec
// calls it from one goroutine at a time. A nil Progress is valid for Report.
type Progress func(done int)

// Report passes done to p, unless p is nil, and returns ctx.Err(). A codec that
// calls it some tens of times a second, and stops at an error, both reports
// smoothly and cancels promptly.
func (p Progress) Report(ctx context.Context, done int) error {
	if p != nil {
		p(done)
	}
	return ctx.Err()
}
