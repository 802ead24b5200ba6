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
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/glob"
)

// An exporter writes the entries of a dcar archive to a tar file.
type exporter struct {
	*ledger
	out     *tar.Writer
	written map[string]archive.Type
	failure error // what has made the tar file useless
	folders folderTrail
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
	err := archive.NewReader(r, options.Options).WalkXattrs(ctx, selection, func(e archive.Entry, xattrs []format.Xattr, content io.Reader) error {
		if ex.failure == nil { // a walk goes on after an error that comes of damage
			ex.failure = ex.add(e, xattrs, content)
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
	for _, header := range ex.folders.reentered() {
		if err := ex.out.WriteHeader(header); err != nil {
			return Result{}, err
		}
	}
	if err := ex.out.Close(); err != nil {
		return Result{}, err
	}
	return ex.close(), buffered.Flush()
}

func (ex *exporter) add(e archive.Entry, xattrs []format.Xattr, content io.Reader) error {
	if why := ex.refusal(e); why != nil {
		ex.skip(e.Path, why)
		return nil
	}
	if e.Size < 0 { // a tar header states it before the content
		spool, release, err := Spool(content, ex.Memory)
		if errors.Is(err, archive.ErrDamaged) {
			return nil // the walk names it as lost
		} else if err != nil {
			return err
		}
		defer release()
		e.Size, content = spool.Size(), spool
	}
	header := ex.headerOf(e)
	addXattrRecords(header.PAXRecords, xattrs)
	if err := ex.out.WriteHeader(header); err != nil {
		return fmt.Errorf("%s: %w", archive.Escape(e.Path), err)
	}
	if _, err := io.Copy(ex.out, content); errors.Is(err, archive.ErrDamaged) {
		return fmt.Errorf("%s is lost part way, where a tar file cannot go on; leave it out with -x: %w", archive.Escape(e.Path), err)
	} else if err != nil {
		return err
	}
	ex.written[e.Path] = e.Type
	ex.folders.follow(e.Path, header)
	ex.count(e)
	if ex.Visit != nil {
		ex.Visit(e)
	}
	return nil
}

// refusal passes on to tar nothing that dcar would not unpack.
func (ex *exporter) refusal(e archive.Entry) error {
	earlier, taken := ex.written[e.Path]
	target, hasTarget := ex.written[e.Target]
	for above := range foldersAbove(e.Path) {
		if kind, taken := ex.written[above]; taken && kind != archive.TypeDir {
			return fmt.Errorf("%s is a %v, not a folder", archive.Escape(above), kind)
		}
	}
	switch {
	case e.Path == "" || glob.Relative(e.Path) != e.Path:
		return errors.New(`the path is absolute, or has an empty, "." or ".." element`)
	case taken && (earlier != archive.TypeDir || e.Type != archive.TypeDir):
		return errors.New("an earlier entry has the same path")
	case e.Type == archive.TypeHardLink && (!hasTarget || target == archive.TypeDir):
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
