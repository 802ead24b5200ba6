package convert

import (
	"bufio"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"time"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
)

// A sink writes an archive.
type sink interface {
	// add gives fs.ErrInvalid for a member that the format has no place for, and can then go on.
	add(m member, content *watchedReader) error
	// close lets go of all that the sink holds, and ends the archive if that is whole.
	close(whole bool) error
}

// A foreignSink does for tar and zip what the library does for a dcar archive.
type foreignSink struct {
	sink
	*Options
	// layers lie between the format and the output, the outermost first.
	layers []io.Closer
}

func (c *conversion) openSink(w io.Writer, p plan) (sink, error) {
	if c.Target == ToDcar {
		return c.openDcarSink(w, p)
	}
	s := &foreignSink{Options: &c.Options}
	push := func(layer io.WriteCloser) { w, s.layers = layer, append(s.layers, layer) }
	if c.Wrap != nil {
		wrapper, err := c.Wrap(w)
		if err != nil {
			return nil, err
		}
		push(wrapper)
	}
	push(flusher{bufio.NewWriterSize(w, bufferSize)})
	switch c.Target {
	case ToTarGzip:
		push(gzip.NewWriter(w))
	case ToTarZstd:
		encoder, err := zstd.NewWriter(w, zstd.WithEncoderConcurrency(1))
		if err != nil {
			return nil, err
		}
		push(encoder)
	}
	if c.Target == ToZip {
		s.sink = newZipSink(c.ledger, w, p.linked)
	} else {
		s.sink = &tarSink{out: w, sparse: c.Sparse, memory: c.Memory}
	}
	return s, nil
}

type flusher struct{ *bufio.Writer }

func (f flusher) Close() error { return f.Flush() }

func (s *foreignSink) add(m member, content *watchedReader) error {
	if strings.ContainsRune(m.Path+m.Target, 0) {
		return invalid("its path or target has a zero byte")
	}
	if m.Type == archive.TypeSymlink && (m.Target == "" || len(m.Target) > format.MaxPath) {
		return invalid("its target is empty, or has more than %d bytes", format.MaxPath)
	}
	if s.NoOwner {
		m.Owner = nil
	}
	if !s.ModTime.IsZero() && (!s.ClampModTime || m.ModTime.After(s.ModTime)) {
		m.ModTime = s.ModTime
	} else if m.ModTime.IsZero() {
		m.ModTime = time.Unix(0, 0)
	}
	err := s.sink.add(m, content)
	if err == nil { // a wrong checksum may be told only after the last byte
		_, err = io.Copy(io.Discard, content)
	}
	if err == nil && s.Visit != nil {
		s.Visit(m.Entry)
	}
	return err
}

func (s *foreignSink) close(whole bool) error {
	err := s.sink.close(whole)
	for i := len(s.layers) - 1; i >= 0 && whole && err == nil; i-- {
		err = s.layers[i].Close()
	}
	return err
}

type invalidError string

func (e invalidError) Error() string      { return string(e) }
func (invalidError) Is(target error) bool { return target == fs.ErrInvalid }

func invalid(reason string, args ...any) error { return invalidError(fmt.Sprintf(reason, args...)) }
