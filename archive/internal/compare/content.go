package compare

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/reading"
	"github.com/antidictionary/dcar/internal/disk"
)

func (c *comparer) Open(ctx context.Context, e entry.Entry) (reading.Stream, error) {
	return c.openFile(ctx, e), nil
}

func (c *comparer) openFile(ctx context.Context, e entry.Entry) *comparison {
	s := &comparison{comparer: c, ctx: ctx}
	info, followed, err := c.stat(e)
	if err == nil && !disk.ModeOf(info).IsRegular() {
		err = errors.New("on disk it is not a file")
	}
	if err == nil {
		s.size, s.allocated = info.Size(), disk.Describe(info).Allocated
		s.file, err = disk.OpenSource(c.onDisk(e.Path), followed)
	}
	s.difference = err
	return s
}

// A comparison is the stream that compares one file. It stops reading at the
// first difference.
type comparison struct {
	*comparer
	ctx          context.Context
	file         *os.File
	offset, size int64
	difference   error
	// allocated is the room that the file takes, and holesKnown, once it is asked, says
	// whether its holes can be passed over.
	allocated  int64
	holesKnown *bool
}

var errLength = errors.New("on disk it has another size")

// contentWriter makes a comparison an [io.Writer].
type contentWriter struct{ *comparison }

func (w contentWriter) Write(p []byte) (int, error) {
	return len(p), w.comparison.Write(p)
}

func (s *comparison) Write(p []byte) error {
	for len(p) > 0 && s.difference == nil && s.ctx.Err() == nil {
		chunk := s.buffer[:min(len(p), len(s.buffer))]
		switch _, err := s.file.ReadAt(chunk, s.offset); {
		case err == io.EOF:
			s.difference = errLength
		case err != nil:
			s.difference = err
		case !bytes.Equal(chunk, p[:len(chunk)]):
			s.difference = errors.New("on disk it has other content")
		}
		p, s.offset = p[len(chunk):], s.offset+int64(len(chunk))
	}
	return s.ctx.Err()
}

// Skip checks that a hole in the archive is zeros on disk.
func (s *comparison) Skip(n int64) error {
	end := s.offset + n
	for s.difference == nil && s.offset < end {
		dataEnd := end
		if s.knowsHoles() {
			s.offset, dataEnd = disk.NextData(s.file, s.offset, end)
		}
		if err := entry.WriteZeros(s.ctx, dataEnd-s.offset, s.Write); err != nil {
			return err
		}
	}
	return nil
}

// mostRead is the size up to which a file's holes are always read.
const mostRead = 1 << 30

// knowsHoles reports whether the system is to be believed on where the file's holes
// are. Packing asked it the same, so a wrong answer would go unnoticed. It is
// believed only for a huge file, and only if the data that it finds accounts for the
// room that the file takes.
func (s *comparison) knowsHoles() bool {
	if s.holesKnown == nil {
		var data, runs int64
		for offset := int64(0); s.size > mostRead && offset < s.size; runs++ {
			start, end := disk.NextData(s.file, offset, s.size)
			data, offset = data+(end-start+block-1)/block*block, end
		}
		// The file system's own map of the runs takes some room too.
		s.holesKnown = new(s.size > mostRead && s.allocated <= data+runs/4*block+data/32)
	}
	return *s.holesKnown
}

// block is the usual unit in which room is given to a file.
const block = 4096

// close returns the difference, if there is one.
func (s *comparison) close() error {
	if s.file != nil {
		_ = s.file.Close() // it was only read
	}
	if s.difference == nil && s.offset != s.size {
		return errLength
	}
	return s.difference
}

func (s *comparison) Commit(e entry.Entry) error {
	s.finish(e, s.close())
	return nil
}

func (s *comparison) Abort(error) error {
	_ = s.close()
	return nil
}
