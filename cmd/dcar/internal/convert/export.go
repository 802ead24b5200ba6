package convert

import (
	"archive/tar"
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"unicode/utf8"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/cmd/dcar/internal/peek"
	"github.com/antidictionary/dcar/internal/glob"
	"github.com/antidictionary/dcar/internal/spill"
)

// An exporter writes the entries of a dcar archive to a tar file.
type exporter struct {
	*ledger
	out *tar.Writer
	// sizes has those of the files, which a tar header states before the content. It
	// is nil for a pipe.
	sizes   map[string]int64
	written map[string]archive.Type
	failure error // what has made the tar file useless
}

// ToTar writes the dcar archive in r to w as a tar file in the pax format. With an
// error, what was written is of no use.
func ToTar(ctx context.Context, w io.Writer, r io.Reader, options Options) (Result, error) {
	if options.Wrap == nil {
		return export(ctx, w, r, options)
	}
	wrapper, err := options.Wrap(w)
	if err != nil {
		return Result{}, err
	}
	result, err := export(ctx, wrapper, r, options)
	if err != nil {
		return Result{}, err
	}
	return result, wrapper.Close()
}

func export(ctx context.Context, w io.Writer, r io.Reader, options Options) (Result, error) {
	buffered := bufio.NewWriterSize(w, bufferSize)
	ex := &exporter{ledger: newLedger(options), out: tar.NewWriter(buffered), written: map[string]archive.Type{}}
	selection := archive.Selection{Exclude: options.Exclude}
	if file := peek.Section(r); file != nil {
		ex.sizes = fileSizes(ctx, archive.NewReader(file, archive.Options{Threads: options.Threads, Memory: options.Memory}))
	}
	err := archive.NewReader(r, options.Options).Walk(ctx, selection, func(e archive.Entry, content io.Reader) error {
		if ex.failure == nil { // a walk goes on after an error that comes of damage
			ex.failure = ex.add(e, content)
		}
		return ex.failure
	})
	switch {
	case ex.failure != nil:
		return Result{}, ex.failure
	case ctx.Err() != nil:
		return Result{}, ctx.Err()
	case errors.Is(err, archive.ErrDamaged) && ex.result.Entries > 0:
		ex.result.Shortfall = err
	case err != nil:
		return Result{}, err
	}
	if err := ex.out.Close(); err != nil {
		return Result{}, err
	}
	return ex.close(), buffered.Flush()
}

func fileSizes(ctx context.Context, r *archive.Reader) map[string]int64 {
	sizes := map[string]int64{}
	_ = r.List(ctx, archive.Selection{}, func(e archive.Entry) error { // the walk meets any failure again
		if _, repeated := sizes[e.Path]; !repeated && e.Type == archive.TypeFile {
			sizes[e.Path] = e.Size
		}
		return nil
	})
	return sizes
}

func (ex *exporter) add(e archive.Entry, content io.Reader) error {
	if why := ex.refusal(e); why != nil {
		ex.skip(e.Path, why)
		return nil
	}
	if size, known := ex.sizes[e.Path]; e.Size < 0 && known {
		e.Size = size
	} else if e.Size < 0 {
		spool := spill.New(ex.spoolMemory(), "")
		defer spool.Close()
		if _, err := io.Copy(spool, content); errors.Is(err, archive.ErrDamaged) {
			return nil // the walk names it as lost
		} else if err != nil {
			return err
		}
		e.Size, content = spool.Len(), io.NewSectionReader(spool, 0, spool.Len())
	}
	if err := ex.out.WriteHeader(ex.headerOf(e)); err != nil {
		return err
	}
	if _, err := io.Copy(ex.out, content); errors.Is(err, archive.ErrDamaged) {
		return fmt.Errorf("%s is lost part way, where a tar file cannot go on; leave it out with -x: %w", archive.Escape(e.Path), err)
	} else if err != nil {
		return err
	}
	ex.written[e.Path] = e.Type
	ex.count(e)
	if ex.Visit != nil {
		ex.Visit(e)
	}
	return nil
}

// refusal passes on to tar nothing that dcar would not unpack.
func (ex *exporter) refusal(e archive.Entry) error {
	earlier, taken := ex.written[e.Path]
	_, hasTarget := ex.written[e.Target]
	switch {
	case e.Path == "" || glob.Relative(e.Path) != e.Path:
		return errors.New(`the path is absolute, or has an empty, "." or ".." element`)
	case taken && (earlier != archive.TypeDir || e.Type != archive.TypeDir):
		return errors.New("an earlier entry has the same path")
	case e.Type == archive.TypeHardLink && !hasTarget:
		return fmt.Errorf("it is a hard link to %s, which is not kept", archive.Escape(e.Target))
	}
	return nil
}

var typeFlags = map[archive.Type]byte{
	archive.TypeFile: tar.TypeReg, archive.TypeDir: tar.TypeDir, archive.TypeSymlink: tar.TypeSymlink,
	archive.TypeHardLink: tar.TypeLink, archive.TypeFIFO: tar.TypeFifo,
}

var specialBits = map[fs.FileMode]int64{fs.ModeSetuid: 0o4000, fs.ModeSetgid: 0o2000, fs.ModeSticky: 0o1000}

func (ex *exporter) headerOf(e archive.Entry) *tar.Header {
	h := &tar.Header{
		Format: tar.FormatPAX, Typeflag: typeFlags[e.Type], Name: e.Path, Linkname: e.Target,
		Size: e.Size, Mode: int64(e.Mode.Perm()), ModTime: e.ModTime, PAXRecords: map[string]string{},
	}
	if e.Type == archive.TypeDir {
		h.Name += "/"
	}
	for bit, octal := range specialBits {
		if e.Mode&bit != 0 {
			h.Mode |= octal
		}
	}
	if e.Owner != nil && !ex.NoOwner {
		h.Uid, h.Gid = int(e.Owner.UID), int(e.Owner.GID)
	}
	if !ex.ModTime.IsZero() && (!ex.ClampModTime || e.ModTime.After(ex.ModTime)) {
		h.ModTime = ex.ModTime
	}
	if !utf8.ValidString(e.Path) || !utf8.ValidString(e.Target) {
		h.PAXRecords["hdrcharset"] = "BINARY"
	}
	return h
}
