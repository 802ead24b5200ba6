package convert

import (
	"archive/tar"
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/internal/ctxio"
)

const tarBlock = 512

// Types of member that GNU tar adds.
const (
	typeDumpedDir = 'D'
	typeLabel     = 'V'
)

type tarDirectory struct {
	ctx    context.Context
	source *Source
	ledger *ledger
}

func (d *tarDirectory) preview(visit func(member)) {
	s := d.source
	if s.file == nil || s.Layer != nil && !d.ledger.Xattrs {
		return
	}
	file := io.Reader(io.NewSectionReader(s.file, 0, s.file.Size()))
	if s.Layer != nil {
		content, err := s.Layer.decompress(bufio.NewReaderSize(file, bufferSize), cmp.Or(d.ledger.Memory, archive.DefaultMemory))
		if err != nil {
			return // each meets it again
		}
		file = ctxio.NewReader(d.ctx, content)
	}
	for r := tar.NewReader(file); d.ctx.Err() == nil; {
		header, err := nextHeader(r)
		if err != nil {
			return // each meets it again
		}
		if isMember(header) {
			visit(d.memberOf(header))
		}
	}
}

func nextHeader(r *tar.Reader) (*tar.Header, error) {
	header, err := r.Next()
	if errors.Is(err, tar.ErrInsecurePath) { // paths are cleaned later
		err = nil
	}
	return header, err
}

func isMember(h *tar.Header) bool {
	return h.Typeflag != tar.TypeXGlobalHeader && h.Typeflag != typeLabel
}

func (d *tarDirectory) each(visit func(member) error) error {
	in := &tailWatcher{Reader: bufio.NewReaderSize(ctxio.NewReader(d.ctx, d.source.content), bufferSize)}
	r := tar.NewReader(in)
	for {
		header, err := nextHeader(r)
		switch {
		case errors.Is(err, io.EOF):
			return d.checkEnd(in)
		case err != nil:
			return d.source.blame(err)
		case !isMember(header):
			d.ledger.note("the tar file's label or global header", "")
			continue
		}
		m := d.memberOf(header)
		m.open = func() (io.ReadCloser, error) { return io.NopCloser(r), nil }
		if err := visit(m); err != nil {
			return err
		}
	}
}

// checkEnd reads on to the end, where a layer of compression has its checksum.
func (d *tarDirectory) checkEnd(in *tailWatcher) error {
	if in.ranOut {
		// Some programs leave the mark out, and what came before it is sound.
		d.ledger.result.Shortfall = damage("the tar file lacks its end mark, so it may be cut short; all that it holds was converted")
		return nil
	}
	err := skipZeros(in.Reader)
	if err == io.EOF { //nolint:errorlint // a wrapped EOF is a failure
		return nil
	}
	if err == nil {
		d.ledger.skip("", errors.New("there is more after the end of the tar file, which is left out; 'tar -i' reads tar files that were joined"))
		_, err = io.Copy(io.Discard, in.Reader)
	}
	return d.source.blame(err)
}

// A tailWatcher tells how a tar file ended, since package tar takes any end at the
// edge of a member for a proper one.
type tailWatcher struct {
	*bufio.Reader
	ranOut bool
}

func (w *tailWatcher) Read(p []byte) (int, error) {
	n, err := w.Reader.Read(p)
	w.ranOut = w.ranOut || n == 0 && err != nil
	return n, err
}

var tarTypes = map[byte]archive.Type{
	tar.TypeReg: archive.TypeFile, tar.TypeCont: archive.TypeFile, tar.TypeGNUSparse: archive.TypeFile,
	tar.TypeDir: archive.TypeDir, typeDumpedDir: archive.TypeDir,
	tar.TypeSymlink: archive.TypeSymlink, tar.TypeLink: archive.TypeHardLink, tar.TypeFifo: archive.TypeFIFO,
}

func (d *tarDirectory) memberOf(h *tar.Header) member {
	m := member{sparse: h.Typeflag == tar.TypeGNUSparse}
	m.Path, m.Mode, m.ModTime = h.Name, h.FileInfo().Mode()&^fs.ModeType, h.ModTime
	var known bool
	switch m.Type, known = tarTypes[h.Typeflag]; {
	case h.Typeflag == tar.TypeChar || h.Typeflag == tar.TypeBlock:
		m.refusal = errors.New("a device cannot be stored")
	case !known:
		m.refusal = fmt.Errorf("a member of type %q cannot be stored", h.Typeflag)
	case m.Type == archive.TypeFile && h.Size == 0 && strings.HasSuffix(h.Name, "/"):
		m.Type = archive.TypeDir
	case m.Type == archive.TypeFile:
		m.Size = h.Size
	case m.Type == archive.TypeSymlink || m.Type == archive.TypeHardLink:
		m.Target = h.Linkname
	}
	if !d.ledger.NoOwner {
		m.takeOwner(h)
	}
	m.takeRecords(h.PAXRecords)
	switch xattrs, complete := xattrsOf(h.PAXRecords); {
	case d.ledger.Xattrs:
		if m.xattrs, m.Mode = xattrs, withMask(m.Mode, xattrs); !complete {
			m.extras = append(m.extras, "malformed attributes, and ACLs that name a user or group that is unknown here")
		}
	case len(xattrs) > 0 || !complete:
		m.extras = append(m.extras, "extended attributes and ACLs, without --xattrs")
	}
	return m
}

func (m *member) takeOwner(h *tar.Header) {
	if uint64(h.Uid) > math.MaxUint32 || uint64(h.Gid) > math.MaxUint32 {
		m.extras = append(m.extras, "owners whose numbers are out of range")
		return
	}
	m.Owner = &archive.Owner{UID: uint32(h.Uid), GID: uint32(h.Gid)}
	if h.Uname != "" || h.Gname != "" {
		m.extras = append(m.extras, "the names of users and groups, though their numbers are")
	}
}

// takeRecords goes through the records of a pax header.
func (m *member) takeRecords(records map[string]string) {
	for _, key := range slices.Sorted(maps.Keys(records)) {
		extra := "the pax record " + archive.Escape(key)
		switch {
		case slices.Contains([]string{"path", "linkpath", "size", "uid", "gid", "uname", "gname", "mtime", "hdrcharset"}, key), isXattrRecord(key):
			continue
		case strings.HasPrefix(key, "GNU.sparse."):
			m.sparse = m.Type == archive.TypeFile
			continue
		case key == "atime" || key == "ctime" || key == "LIBARCHIVE.creationtime":
			extra = "times of access, creation and status change"
		}
		if !slices.Contains(m.extras, extra) {
			m.extras = append(m.extras, extra)
		}
	}
}
