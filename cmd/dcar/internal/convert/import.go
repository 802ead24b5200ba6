package convert

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"github.com/klauspost/compress/zstd"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/glob"
	"github.com/antidictionary/dcar/internal/spill"
)

const bufferSize = 128 << 10

// Options say how to convert. Warn must be set, and may be called while the library calls another callback.
type Options struct {
	archive.WriteOptions

	// Exclude leaves out what its patterns take.
	Exclude []string
	// Xattrs keeps the extended attributes and ACLs of a tar file. They are written
	// first, so the file is read twice, and must have random access.
	Xattrs bool
}

// Spool reads a stream to its end, and gives random access to it. What exceeds a
// small share of memory goes to an enciphered temporary file.
func Spool(r io.Reader, memory int64) (content *io.SectionReader, release func(), err error) {
	spool := spill.New(cmp.Or(memory, archive.DefaultMemory)/64, "")
	if _, err := io.Copy(spool, r); err != nil {
		spool.Close()
		return nil, nil, err
	}
	return io.NewSectionReader(spool, 0, spool.Len()), spool.Close, nil
}

// A Result is what a conversion that ran to its end has made.
type Result struct {
	archive.Summary
	// Shortfall, unless it is nil, says that entries were skipped or lost to damage.
	// Each was passed to Warn, and all that was written is sound.
	Shortfall error
}

// A member is an entry of a foreign archive.
type member struct {
	archive.Entry
	// refusal, unless it is nil, says why the member cannot be kept.
	refusal error
	// extras names what it has that an Entry has no place for.
	extras []string
	xattrs []format.Xattr
	sparse bool
	// open returns a file's content.
	open func() (io.ReadCloser, error)
}

// A directory lists the members of a foreign archive.
type directory interface {
	// each calls visit for the members in their order.
	each(visit func(member) error) error
	// preview is each without the content, ahead of it. It does nothing for a pipe, nor
	// where it would take decompressing everything, unless that is needed.
	preview(visit func(member))
}

// An importer copies the members of a foreign archive to a Writer.
type importer struct {
	*ledger
	source *Source
	writer *archive.Writer
	names  *namer
}

// ToDcar writes the source to w as a dcar archive. With an error, what was written is of no use.
func (s *Source) ToDcar(ctx context.Context, w io.Writer, options Options) (Result, error) {
	var exclude glob.Set
	for _, pattern := range options.Exclude {
		if err := exclude.AddFilter(pattern); err != nil {
			return Result{}, fmt.Errorf("%w: %w", archive.ErrOption, err)
		}
	}
	if err := exclude.CheckSyntax(); err != nil {
		return Result{}, fmt.Errorf("%w: %w", archive.ErrOption, err)
	}
	im := &importer{ledger: newLedger(options), source: s, names: newNamer(&exclude)}
	members, release, err := im.openDirectory(ctx)
	if err != nil {
		return Result{}, err
	}
	defer release()
	total, xattrs := im.names.foresee(members)
	if report := options.Progress; report != nil && total > 0 {
		options.Progress = func(p archive.Progress) {
			report(archive.Progress{Done: p.Done, Total: max(total, p.Done), Name: p.Name})
		}
	}
	ctx, abandon := context.WithCancel(ctx)
	defer abandon()
	if im.writer, err = archive.NewWriter(ctx, w, options.WriteOptions); err != nil {
		return Result{}, err
	}
	if err = im.writer.SetXattrs(xattrs); err == nil {
		err = members.each(im.add)
	}
	if err != nil {
		abandon() // so that no end record makes it look whole
	}
	if err = cmp.Or(err, im.writer.Close()); err != nil {
		return Result{}, err
	}
	return im.close(), nil
}

func (im *importer) openDirectory(ctx context.Context) (members directory, release func(), err error) {
	if im.source.Kind == Zip {
		return openZip(ctx, im.source, im.ledger)
	}
	return &tarDirectory{ctx, im.source, im.ledger}, func() {}, nil
}

func (im *importer) add(m member) error {
	original := m.Path
	switch verdict, err := im.names.place(&m); {
	case verdict == leaveOut:
		return nil
	case verdict == refuse && errors.Is(err, archive.ErrDamaged):
		im.warn(archive.WarnLost, original, err)
		return nil
	case verdict == refuse:
		im.skip(original, err)
		return nil
	case verdict == renumber:
		im.warn(archive.WarnChanged, original, err)
	case climbs(original):
		im.note(`the leading "/" or "../" of paths`, original)
	}
	readErr, err := im.store(m)
	limit, _ := errors.AsType[*archive.LimitError](err)
	switch {
	case readErr != nil && im.source.Kind == Zip && errors.Is(readErr, archive.ErrDamaged): // the other members do not depend on it
		im.warn(archive.WarnLost, original, readErr)
	case readErr != nil:
		return fmt.Errorf("%s: %w", archive.Escape(original), readErr)
	case errors.Is(err, fs.ErrInvalid), limit != nil && limit.Option == "":
		im.skip(original, cmp.Or(errors.Unwrap(err), err))
	case err != nil:
		return err
	default:
		im.names.stored(original, m.Entry)
		for _, extra := range m.extras {
			im.note(extra, original)
		}
	}
	return nil
}

func climbs(path string) bool { return strings.HasPrefix(path, "/") || strings.HasPrefix(path, "../") }

// store tells a failure to read the member from one to write it.
func (im *importer) store(m member) (readErr, err error) {
	content := &watchedReader{Reader: strings.NewReader("")}
	if m.Type == archive.TypeFile {
		file, err := m.open()
		if err != nil {
			return im.source.blame(err), nil
		}
		defer file.Close()
		content.Reader = file
	}
	switch {
	case m.sparse:
		err = im.writer.Add(m.Entry, newHoleFinder(content))
	case m.Size == 0 && im.source.Kind == Tar:
		err = im.writer.Add(m.Entry, nil)
	default:
		err = im.writer.Add(m.Entry, content)
	}
	if err == nil {
		im.count(m.Entry)
	}
	return im.source.blame(content.err), err
}

// A watchedReader remembers a failure, and repeats it.
type watchedReader struct {
	io.Reader
	err error
}

func (r *watchedReader) Read(p []byte) (int, error) {
	if r.err != nil {
		return 0, r.err
	}
	n, err := r.Reader.Read(p)
	if err != nil && err != io.EOF {
		r.err = err
	}
	return n, err
}

// blame makes an error of a decoder one of damage, unless it has another cause.
func (s *Source) blame(err error) error {
	_, fromSystem := errors.AsType[*fs.PathError](err)
	switch {
	case err == nil, fromSystem, errors.Is(err, context.Canceled), errors.Is(err, archive.ErrDamaged), errors.Is(err, errXzDictionary):
		return err
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return errors.New("its zstd window is larger than --memory")
	case strings.HasPrefix(err.Error(), "xz: ") && strings.Contains(err.Error(), "filter"):
		return fmt.Errorf("%w; pipe it through 'xz -dc'", err)
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return damage("it is cut short")
	default:
		return damage(err.Error())
	}
}

func damage(reason string) error { return fmt.Errorf("%w: %s", archive.ErrDamaged, reason) }
