package convert

import (
	"archive/zip"
	"encoding/binary"
	"io"
	"math"
	"strings"
	"time"

	"github.com/klauspost/compress/flate"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/internal/spill"
)

// A zipSink writes each hard link as a copy, since zip has none.
type zipSink struct {
	*ledger
	out    *zip.Writer
	linked map[string]bool
	kept   map[string]member // those that are linked to, with their content in room
	room   *spill.Buffer
	buffer [bufferSize]byte
}

func newZipSink(l *ledger, w io.Writer, linked map[string]bool) *zipSink {
	s := &zipSink{ledger: l, out: zip.NewWriter(w), linked: linked, kept: map[string]member{}, room: newSpill(l.Memory)}
	deflater, _ := flate.NewWriter(nil, 6) // the level is valid
	s.out.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) {
		deflater.Reset(w)
		return deflater, nil
	})
	return s
}

func (s *zipSink) add(m member, content *watchedReader) error {
	if len(m.xattrs) > 0 {
		s.note("extended attributes and ACLs, which zip has no place for", m.Path)
	}
	switch target, isKept := s.kept[m.Target]; {
	case m.Type == archive.TypeFIFO, m.Type == archive.TypeHardLink && !isKept:
		return invalid("a zip file cannot hold a %v", m.Type)
	case m.Type == archive.TypeHardLink:
		s.note("hard links, which are copies in a zip file", m.Path)
		target.Path = m.Path
		m = target
	case s.linked[m.Path]:
		file, err := keepFile(s.room, content, m.Size)
		if err != nil {
			return err
		}
		m.open = file.open
		s.kept[m.Path] = m
	default:
		return s.write(m.Entry, content)
	}
	again, err := m.open()
	if err != nil {
		return err
	}
	return s.write(m.Entry, again)
}

func (s *zipSink) write(e archive.Entry, content io.Reader) error {
	h := &zip.FileHeader{Name: e.Path, CreatorVersion: madeOnUnix << 8, Extra: zipFields(e)}
	h.ModifiedDate, h.ModifiedTime = toDOSTime(e.ModTime) //nolint:staticcheck // Modified cannot be before 1980
	kind := uint32(unixFile)
	switch {
	case e.Type == archive.TypeDir:
		kind, h.Name, h.ExternalAttrs = unixDir, e.Path+"/", dosDir
	case e.Type == archive.TypeSymlink:
		kind, content = unixSymlink, strings.NewReader(e.Target)
	case e.Size > 0:
		h.Method = zip.Deflate
	}
	h.ExternalAttrs |= (kind | uint32(modeToUnix(e.Mode))) << 16
	w, err := s.out.CreateHeader(h)
	if err == nil {
		_, err = io.CopyBuffer(w, struct{ io.Reader }{content}, s.buffer[:])
	}
	return err
}

// toDOSTime gives the nearest time that it can, in UTC so that the bytes are the same everywhere.
func toDOSTime(t time.Time) (date, clock uint16) {
	first, last := time.Date(1980, 1, 1, 0, 0, 0, 0, time.UTC), time.Date(2107, 12, 31, 23, 59, 58, 0, time.UTC)
	t = time.Unix(min(max(t.Unix(), first.Unix()), last.Unix()), 0).UTC()
	return uint16((t.Year()-1980)<<9 | int(t.Month())<<5 | t.Day()), uint16(t.Hour()<<11 | t.Minute()<<5 | t.Second()/2)
}

// zipFields gives the owner, and the time in the one or two forms that it takes to hold it.
func zipFields(e archive.Entry) (extra []byte) {
	add := func(id uint16, field []byte) {
		extra = append(little.AppendUint16(little.AppendUint16(extra, id), uint16(len(field))), field...)
	}
	seconds := e.ModTime.Unix()
	if seconds >= math.MinInt32 && seconds <= math.MaxUint32 {
		add(fieldUnixTimes, little.AppendUint32([]byte{1}, uint32(seconds)))
	}
	if (e.ModTime.Nanosecond() != 0 || seconds < 0 || seconds > math.MaxInt32) && seconds > windowsEpoch {
		ticks := uint64(seconds-windowsEpoch)*1e7 + uint64(e.ModTime.Nanosecond()/100)
		field, _ := binary.Append([]byte(windowsTimesStart), little, [3]uint64{ticks}) // its size is fixed
		add(fieldWindowsTimes, field)
	}
	if e.Owner != nil {
		add(fieldOwner, little.AppendUint32(append(little.AppendUint32([]byte{1, 4}, e.Owner.UID), 4), e.Owner.GID))
	}
	return extra
}

func (s *zipSink) close(whole bool) error {
	s.room.Close()
	if !whole {
		return nil
	}
	return s.out.Close()
}
