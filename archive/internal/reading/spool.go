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

// A recording is a copy of a pipe that is made while it is read. Without room for
// it, the reading goes on.
type recording struct {
	*spill.Buffer
	err error
}

func (r *recording) Write(p []byte) (int, error) {
	_, r.err = r.Append(p)
	return len(p), nil
}

func (r *recording) file() *io.SectionReader {
	return io.NewSectionReader(r, 0, r.Len())
}

// Record has a pipe copied as it is read, for [Archive.Again]. The caller must call release.
func (r *Archive) Record(reporter *report.Reporter) (release func()) {
	if r.file != nil || r.used.Load() {
		return func() {}
	}
	r.recording = &recording{Buffer: spill.New(min(16<<20, reporter.Memory/everythingShare), "")}
	return r.recording.Close
}

// Again returns the archive for a second traversal, or nil if it was a pipe and has gone.
func (r *Archive) Again() *Archive {
	switch {
	case r.file != nil:
		return r
	case r.recording != nil && r.recording.err == nil:
		return NewArchive(r.recording.file())
	}
	return nil
}
