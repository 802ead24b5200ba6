package reading

import (
	"context"
	"io"

	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/internal/spill"
)

// Spool copies an archive in a pipe to where it can be read many times. The caller
// must call release when it has finished with the copy.
func (r *Archive) Spool(ctx context.Context, reporter *report.Reporter) (copied *Archive, release func(), err error) {
	stream, err := r.stream(ctx)
	if err != nil {
		return nil, nil, err
	}
	buffer := spill.New(min(16<<20, reporter.Memory/8), "")
	if _, err := io.Copy(buffer, stream); err != nil {
		buffer.Close()
		return nil, nil, err
	}
	return NewArchive(io.NewSectionReader(buffer, 0, buffer.Len())), buffer.Close, nil
}
