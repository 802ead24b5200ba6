package filter

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/internal/peek"
	"github.com/antidictionary/dcar/internal/unwind"
)

var (
	// ErrEncrypted means that the input is an age file, which has to be decrypted first.
	ErrEncrypted = errors.New("it is encrypted with age")
	// ErrSeveralFiles means that an archive holds more than one file. If the input allows
	// random access, this comes before any of their content.
	ErrSeveralFiles = errors.New("the archive holds more than one file")

	errNoFile = errors.New("it holds no file")
)

// A Reader decompresses. Like that of compress/gzip it reads joined streams as one, and
// it also passes over zeros after each, as tapes and tar programs add them.
//
// Each block is checked before any of it is handed out, but the content is known to be
// whole only once Read has returned [io.EOF]. Damage gives [archive.ErrDamaged].
// Its methods must not be called from two goroutines at once.
type Reader struct {
	content *bufio.Reader
	pipe    *io.PipeReader
	cancel  context.CancelFunc
	worker  *unwind.Call
}

// NewReader returns a Reader of r, with the default options. The caller must call Close.
// Input of another format gives [ErrEncrypted] or [archive.ErrNotArchive].
func NewReader(r io.Reader) (*Reader, error) {
	return NewReaderOptions(context.Background(), r, archive.Options{})
}

// NewReaderOptions is [NewReader] with options. Once ctx is done, Read fails.
func NewReaderOptions(ctx context.Context, r io.Reader, opts archive.Options) (*Reader, error) {
	ctx, cancel := context.WithCancel(ctx)
	in := newInput(ctx, r)
	head, _ := in.peek(peek.Size) // a failure is met again
	if peek.IsAge(head) {
		cancel()
		return nil, ErrEncrypted
	}
	signed := peek.IsDcar(head)
	content, out := io.Pipe()
	z := &Reader{content: bufio.NewReader(content), pipe: content, cancel: cancel}
	z.worker = unwind.Go(func() error { return decompress(ctx, out, in, opts) }, out.CloseWithError)
	if signed {
		return z, nil
	}
	// Only a search for records tells another format from a damaged signature.
	if _, err := z.content.Peek(1); err != nil && err != io.EOF { // a wrapped EOF is a failure
		_ = z.Close() // never fails
		return nil, err
	}
	return z, nil
}

// Read gives the content. Once it has failed, it keeps failing.
func (z *Reader) Read(p []byte) (int, error) {
	n, err := z.content.Read(p)
	if err != nil {
		_ = z.worker.Wait() // the pipe has passed on its outcome
	}
	return n, err
}

// Close stops the work and gives back its memory. It does not close the underlying reader,
// and it waits for a read of that which cannot be cut short (see package archive): close
// the body of an HTTP response first.
func (z *Reader) Close() error {
	z.cancel()
	z.pipe.Close()
	z.content.Reset(peek.Ended{Err: fs.ErrClosed})
	_ = z.worker.Wait() // only Read tells of failures
	return nil
}

func decompress(ctx context.Context, w io.Writer, in input, opts archive.Options) error {
	for {
		start := in.offset()
		if err := copyOnlyFile(ctx, w, in.member(), shifted(opts, start)); err != nil {
			return err
		}
		if more, err := skipPadding(in); !more {
			return err
		}
	}
}

// shifted makes the warnings about a member that starts at offset tell places in the whole input.
func shifted(opts archive.Options, offset int64) archive.Options {
	if warn := opts.Warn; warn != nil {
		opts.Warn = func(w archive.Warning) {
			if damage, ok := errors.AsType[*archive.DamageError](w.Err); ok && w.Kind == archive.WarnDamage {
				moved := *damage
				moved.Start, moved.End, w.Err = damage.Start+offset, damage.End+offset, &moved
			}
			warn(w)
		}
	}
	return opts
}

func copyOnlyFile(ctx context.Context, w io.Writer, member io.Reader, opts archive.Options) error {
	files := 0
	count := func(e archive.Entry) error {
		if e.Type == archive.TypeFile {
			files++
		}
		if files > 1 {
			return ErrSeveralFiles
		}
		return nil
	}
	if file, ok := member.(*io.SectionReader); ok {
		preview := archive.NewReader(io.NewSectionReader(file, 0, file.Size()), archive.Options{Threads: opts.Threads, Memory: opts.Memory})
		if err := preview.List(ctx, archive.Selection{}, count); errors.Is(err, ErrSeveralFiles) {
			return ErrSeveralFiles // any other error is met again
		}
		files = 0
	}
	err := archive.NewReader(member, opts).Walk(ctx, archive.Selection{}, func(e archive.Entry, content io.Reader) error {
		if err := count(e); err != nil || e.Type != archive.TypeFile {
			return err
		}
		_, err := io.CopyBuffer(w, content, make([]byte, 256<<10))
		if errors.Is(err, archive.ErrNoMatch) {
			// A pipe shows only at a file's end that it was withdrawn. The walk would pass over that.
			return fmt.Errorf("%s: %s", archive.Escape(e.Path), err.Error())
		}
		return err
	})
	if err == nil && files == 0 {
		return errNoFile
	}
	return err
}
