// Package peek looks at the start of an input without using it up.
package peek

import (
	"bytes"
	"io"
)

// Size is how many bytes [Head] looks at: one block of a tar file.
const Size = 512

// Section returns r from its position to its end, or nil if r allows no random access.
func Section(r io.Reader) *io.SectionReader {
	file, ok := r.(interface {
		io.ReaderAt
		io.Seeker
	})
	if !ok {
		return nil
	}
	start, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil
	}
	end, endErr := file.Seek(0, io.SeekEnd)
	if _, err = file.Seek(start, io.SeekStart); err != nil || endErr != nil || end <= start {
		return nil
	}
	return io.NewSectionReader(file, start, end-start)
}

// Head returns up to [Size] bytes from the start of r, and a reader to use in place
// of r, which has random access if r has. A failure is left for that reader to meet.
func Head(r io.Reader) (head []byte, whole io.Reader) {
	head = make([]byte, Size)
	if section := Section(r); section != nil {
		n, _ := section.ReadAt(head, 0)
		return head[:n], r
	}
	n := 0
	for n < Size {
		got, err := r.Read(head[n:])
		n += got
		if err != nil {
			r = Ended{err}
			break
		}
	}
	return head[:n], io.MultiReader(bytes.NewReader(head[:n]), r)
}

// Ended is an input that has come to its end, or has failed.
type Ended struct{ Err error }

func (e Ended) Read([]byte) (int, error) { return 0, e.Err }

// A Sticky reader repeats its first error, so that looking ahead does not lose it, and
// a terminal is not asked for a second end.
type Sticky struct {
	Reader io.Reader
	err    error
}

func (s *Sticky) Read(p []byte) (n int, _ error) {
	if s.err == nil {
		n, s.err = s.Reader.Read(p)
	}
	return n, s.err
}
