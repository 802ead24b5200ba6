package convert

import (
	"archive/tar"
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/cmd/dcar/internal/convert/decompress"
	"github.com/antidictionary/dcar/internal/ctxio"
)

type tarDirectory struct{ *conversion }

func (d *tarDirectory) preview(visit func(member) error) error {
	s := d.source
	if s.file == nil {
		return errNoPreview
	}
	file := io.NewSectionReader(s.file, 0, s.file.Size())
	r := &tarReader{in: bufio.NewReader(file), file: file, memory: s.memory}
	if s.Layer != nil {
		in := &watchedReader{Reader: file}
		if d.BeginStage != nil {
			report, done := d.BeginStage("listing the members", file.Size()), int64(0)
			defer func() { d.BeginStage("", -1) }()
			in.took = func(n int) {
				done += int64(n)
				report(done)
			}
		}
		again, err := Open(in, s.memory)
		if err != nil {
			return err
		}
		r.in, r.file = bufio.NewReaderSize(d.watched(again.content), bufferSize), nil
	}
	return d.walk(r, func(m member) error {
		if err := r.skipData(); err != nil { // a member that is cut short replaces no other
			return blame(err)
		}
		return visit(m)
	}, func(string) {})
}

// watched repeats an error, which a bufio.Reader alone gives only once.
func (d *tarDirectory) watched(content io.Reader) *watchedReader {
	return &watchedReader{Reader: ctxio.NewReader(d.ctx, content)}
}

// doubt returns what the failure of a layer means for the files before it, or "". A decoder
// may go on for long after a wrong bit, or take a tail of zeros for data, and never come to its checksum.
func (d *tarDirectory) doubt(failure error) string {
	switch {
	case d.source.Layer == nil, !errors.Is(blame(failure), archive.ErrDamaged), errors.Is(failure, decompress.ErrLeftovers):
		return ""
	case errors.Is(failure, io.ErrUnexpectedEOF):
		return "no checksum vouches for the last files"
	}
	return "any of the files may be wrong"
}

func (d *tarDirectory) each(visit func(member) error) error {
	content := d.watched(d.source.content)
	r := &tarReader{in: bufio.NewReaderSize(content, bufferSize), memory: d.source.memory}
	err := d.walk(r, visit, func(what string) { d.note(what, "") })
	switch doubt := d.doubt(content.err); {
	case doubt != "" && errors.Is(err, archive.ErrDamaged):
		return fmt.Errorf("%w, so %s", err, doubt)
	case r.hasMore:
		d.lose("", errors.New("there are more members after the end of the tar file, which are left out; 'tar -i' reads tar files that were joined"))
	case r.hasLeftovers:
		d.note("what follows the end of the tar file, which holds no member", "")
	}
	if err != nil && !errors.Is(err, archive.ErrDamaged) {
		return err
	}
	return cmp.Or(r.fault, err)
}

// detailTypes are those of the members that are no files.
var detailTypes = map[byte]string{
	tar.TypeXGlobalHeader: "the tar file's label or global header", typeLabel: "the tar file's label or global header",
	typeSolarisXattrs: "the extended attributes of Solaris", typeRenames: "an old GNU tar's list of renames",
}

func (d *tarDirectory) walk(r *tarReader, visit func(member) error, note func(what string)) error {
	for index := 0; ; {
		h, err := r.next()
		if isEOF(err) {
			return nil
		} else if _, ok := errors.AsType[decompress.UnsupportedError](err); ok {
			return fmt.Errorf("%w; pipe it through '%s -dc'", err, d.source.Layer.Name)
		} else if err != nil {
			return blame(err)
		}
		if what, ok := detailTypes[h.kind]; ok {
			note(what)
			continue
		}
		m := d.memberOf(h, r)
		m.index = index
		index++
		if err := visit(m); err != nil {
			return err
		}
	}
}

var tarTypes = map[byte]archive.Type{
	0: archive.TypeFile, tar.TypeReg: archive.TypeFile, tar.TypeCont: archive.TypeFile, tar.TypeGNUSparse: archive.TypeFile,
	tar.TypeDir: archive.TypeDir, typeDumpedDir: archive.TypeDir,
	tar.TypeSymlink: archive.TypeSymlink, tar.TypeLink: archive.TypeHardLink, tar.TypeFifo: archive.TypeFIFO,
}

func (d *tarDirectory) memberOf(h *tarHeader, data io.Reader) member {
	m := member{Entry: archive.Entry{Path: d.decode(h.name), Mode: modeFromUnix(h.mode), ModTime: h.modTime}}
	kind, known := tarTypes[h.kind]
	m.Type = kind
	switch {
	case h.kind == tar.TypeChar || h.kind == tar.TypeBlock:
		m.refusal = errors.New("a device cannot be stored")
	case h.kind == typeContinued:
		m.refusal = errors.New("it starts in an earlier volume; 'tar -xM' reads a tar file that is in volumes")
	case m.Type == archive.TypeFile && h.size == 0 && strings.HasSuffix(h.name, "/"):
		m.Type = archive.TypeDir
	case m.Type == archive.TypeFile:
		m.takeData(h, data)
	case m.Type == archive.TypeSymlink || m.Type == archive.TypeHardLink:
		m.Target = d.decode(h.target)
	}
	if !known {
		m.lacks("types of member that are not known, which become files")
	}
	if h.kind == typeDumpedDir {
		m.lacks(incrementalRecord)
	}
	if !d.NoOwner {
		m.takeOwner(h)
	}
	m.takeRecords(h.records)
	switch xattrs, complete := xattrsOf(h.records); {
	case d.Xattrs:
		m.xattrs, m.Mode = xattrs, withMask(m.Mode, xattrs)
		if !complete {
			m.lacks("malformed attributes, and ACLs that name a user or group that is unknown here")
		}
	case len(xattrs) > 0 || !complete:
		m.lacks("extended attributes and ACLs, without --xattrs")
	}
	return m
}

// decode leaves UTF-8 as it is, since a tar file does not say what its names are in.
func (d *tarDirectory) decode(name string) string {
	if !utf8.ValidString(name) {
		name, _ = decodeName(name, d.NameEncoding)
	}
	return name
}

func (m *member) takeData(h *tarHeader, data io.Reader) {
	m.Size = h.size
	if h.isSparse {
		m.Size, m.holes = h.sparseSize, h.sparseSize-h.size
		data = &sparseReader{data: data, extents: h.extents, size: m.Size}
	}
	if h.isSparse && !h.addsUp() {
		m.refusal = damage("the list of its data and holes is not valid")
	}
	m.open = func() (io.Reader, error) { return data, nil }
}

func (m *member) takeOwner(h *tarHeader) {
	if uint64(h.uid) > math.MaxUint32 || uint64(h.gid) > math.MaxUint32 {
		m.lacks("owners whose numbers are out of range")
		return
	}
	m.Owner = &archive.Owner{UID: uint32(h.uid), GID: uint32(h.gid)}
	if h.hasOwnerNames {
		m.lacks("the names of users and groups, though their numbers are")
	}
}

const incrementalRecord = "an incremental tar file's record of deletions and renames, which only 'tar -G' follows"

// takeRecords notes the pax records that have no place.
func (m *member) takeRecords(records map[string]string) {
	for _, key := range slices.Sorted(maps.Keys(records)) {
		switch key {
		case "path", "linkpath", "size", "uid", "gid", "uname", "gname", "mtime", "hdrcharset":
		case "atime", "ctime", "LIBARCHIVE.creationtime":
			m.lacks("times of access, creation and status change")
		case "GNU.dumpdir":
			m.lacks(incrementalRecord)
		case nfs4Record:
			m.lacks("NFSv4 ACLs")
		default:
			if !isXattrRecord(key) && !strings.HasPrefix(key, sparseRecords) {
				m.lacks("the pax record " + archive.Escape(key[:min(len(key), 100)]))
			}
		}
	}
}
