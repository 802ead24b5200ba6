package archive

import (
	"bufio"
	"fmt"
	"io"
	"io/fs"
)

// Create adds an entry as [Writer.Add] does, and returns the writer to which a
// file's content goes. The file ends at the next call of a method of w, and
// writing to it then gives [fs.ErrClosed]. Other types of entry take no content.
func (w *Writer) Create(e Entry) (io.Writer, error) {
	w.endCreated()
	if e.Type != TypeFile {
		if err := w.Add(e, nil); err != nil {
			return nil, err
		}
		return &createdFile{err: fmt.Errorf("%w: a %v has no content", fs.ErrInvalid, e.Type)}, nil
	}
	w.beginEntry()
	content, pipe := io.Pipe()
	file := &createdFile{buffer: bufio.NewWriterSize(pipe, 32<<10), pipe: pipe, added: make(chan struct{})}
	go func() {
		defer close(file.added)
		content.CloseWithError(w.blocks.Add(e, content))
	}()
	// An empty write waits until Add has accepted the entry, or has refused it.
	if _, err := pipe.Write(nil); err != nil {
		<-file.added
		return nil, err
	}
	w.created = file
	return file, nil
}

// A createdFile feeds a call of Add that runs in another goroutine.
type createdFile struct {
	buffer *bufio.Writer
	pipe   *io.PipeWriter
	added  chan struct{}
	err    error // why it takes no content
}

func (f *createdFile) Write(p []byte) (int, error) {
	switch {
	case len(p) == 0:
		return 0, nil
	case f.err != nil:
		return 0, f.err
	}
	return f.buffer.Write(p)
}

// endCreated has no error to return: the pipe fails only if the Writer has, for good.
func (w *Writer) endCreated() {
	if f := w.created; f != nil {
		_ = f.pipe.CloseWithError(f.buffer.Flush())
		<-f.added
		f.err, w.created = fs.ErrClosed, nil
	}
}
