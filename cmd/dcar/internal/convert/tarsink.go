package convert

import (
	"archive/tar"
	"bytes"
	"fmt"
	"io"
	"path"
	"strconv"
	"unicode/utf8"

	"github.com/antidictionary/dcar/archive"
)

// A tarSink writes the pax format.
type tarSink struct {
	out     io.Writer
	sparse  bool
	memory  int64
	folders folderTrail
	buffer  [bufferSize]byte
}

var typeFlags = map[archive.Type]byte{
	archive.TypeFile: tar.TypeReg, archive.TypeDir: tar.TypeDir, archive.TypeSymlink: tar.TypeSymlink,
	archive.TypeHardLink: tar.TypeLink, archive.TypeFIFO: tar.TypeFifo,
}

func (s *tarSink) add(m member, content *watchedReader) error {
	h := &tar.Header{
		Format: tar.FormatPAX, Typeflag: typeFlags[m.Type], Name: m.Path, Linkname: m.Target,
		Size: m.Size, Mode: modeToUnix(m.Mode), ModTime: m.ModTime, PAXRecords: map[string]string{},
	}
	if m.Type == archive.TypeDir {
		h.Name += "/"
	}
	if m.Owner != nil {
		h.Uid, h.Gid = int(m.Owner.UID), int(m.Owner.GID)
	}
	if !utf8.ValidString(m.Path) || !utf8.ValidString(m.Target) {
		h.PAXRecords["hdrcharset"] = "BINARY"
	}
	addXattrRecords(h.PAXRecords, m.xattrs)
	s.folders.follow(m.Path, h)
	if !s.sparse || m.Size < page {
		return s.write(h, content)
	}
	room := newSpill(s.memory)
	defer room.Close()
	file, err := keepFile(room, content, m.Size) // the list of extents comes before them
	if err != nil {
		return err
	} else if file.data.Size() == m.Size {
		return s.write(h, file.data)
	}
	list := describeSparse(h, file)
	return s.write(h, io.MultiReader(bytes.NewReader(list), file.data))
}

// Package tar drops the records of a sparse file. So it is given them under this prefix,
// which sorts before all other keys, and they are renamed in what it writes.
const disguisedSparse = "GNU_sparse."

// describeSparse makes h that of a sparse file in GNU's format 1.0, and returns the list of extents that starts its data.
func describeSparse(h *tar.Header, file keptFile) (list []byte) {
	list = fmt.Appendln(list, len(file.extents)+1)
	for _, e := range file.extents {
		list = fmt.Appendf(list, "%d\n%d\n", e.offset, e.length)
	}
	list = fmt.Appendf(list, "%d\n0\n", file.size) // from which GNU tar takes the size
	list = append(list, zeros[:-len(list)&(tarBlock-1)]...)
	for key, value := range map[string]string{"major": "1", "minor": "0", "name": h.Name, "realsize": strconv.FormatInt(file.size, 10)} {
		h.PAXRecords[disguisedSparse+key] = value
	}
	base := path.Base(h.Name)
	h.Name, h.Size = "GNUSparseFile.0/"+string(bytes.Map(asciiOnly, []byte(base[:min(len(base), 80)]))), int64(len(list))+file.data.Size()
	return list
}

// asciiOnly keeps a stand-in name from needing a record of its own, which would override the real one.
func asciiOnly(r rune) rune {
	if r >= utf8.RuneSelf {
		return '_'
	}
	return r
}

func undisguise(header []byte) {
	for records := header[tarBlock:]; ; {
		digits, rest, _ := bytes.Cut(records, []byte(" "))
		length, err := strconv.Atoi(string(digits))
		if err != nil || !bytes.HasPrefix(rest, []byte(disguisedSparse)) {
			return
		}
		copy(rest, sparseRecords)
		records = records[length:]
	}
}

func (s *tarSink) write(h *tar.Header, content io.Reader) error {
	var header bytes.Buffer
	if err := tar.NewWriter(&header).WriteHeader(h); err != nil {
		return invalid("%v", err)
	}
	undisguise(header.Bytes())
	all := io.MultiReader(&header, &checkedReader{in: content, left: h.Size}, bytes.NewReader(zeros[:-h.Size&(tarBlock-1)]))
	_, err := io.CopyBuffer(struct{ io.Writer }{s.out}, struct{ io.Reader }{all}, s.buffer[:])
	return err
}

func (s *tarSink) close(whole bool) error {
	if !whole {
		return nil
	}
	for _, h := range s.folders.reentered() {
		if err := s.write(h, nil); err != nil {
			return err
		}
	}
	_, err := s.out.Write(zeros[:2*tarBlock])
	return err
}
