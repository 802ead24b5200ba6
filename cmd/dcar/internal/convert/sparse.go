package convert

import (
	"bufio"
	"cmp"
	"io"
	"slices"

	"github.com/antidictionary/dcar/internal/spill"
)

// An extent is a run of data in a file that has holes.
type extent struct{ offset, length int64 }

func (e extent) end() int64 { return e.offset + e.length }

// A sparseReader reads a file whose extents lie end to end in data.
type sparseReader struct {
	data         io.Reader
	extents      []extent // that are not yet passed, in order
	offset, size int64
}

// hole returns the bytes up to the next data, or up to the end.
func (r *sparseReader) hole() int64 {
	for len(r.extents) > 0 && (r.extents[0].length == 0 || r.extents[0].end() <= r.offset) {
		r.extents = r.extents[1:]
	}
	if len(r.extents) == 0 {
		return r.size - r.offset
	}
	return max(0, r.extents[0].offset-r.offset)
}

func (r *sparseReader) SkipHole() int64 {
	length := r.hole()
	r.offset += length
	return length
}

// Read stops at either edge of a hole.
func (r *sparseReader) Read(p []byte) (n int, err error) {
	switch hole := r.hole(); {
	case r.offset == r.size:
		return 0, io.EOF
	case hole > 0:
		n = int(min(int64(len(p)), hole))
		clear(p[:n])
	default:
		n, err = io.ReadFull(r.data, p[:min(int64(len(p)), r.extents[0].end()-r.offset)])
	}
	r.offset += int64(n)
	if isEOF(err) {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

// A keptFile is a file's content, set aside without its holes and its pages of zeros.
type keptFile struct {
	data    *io.SectionReader
	extents []extent
	size    int64
}

// keepFile is told the size only to choose its buffers.
func keepFile(room *spill.Buffer, content *watchedReader, size int64) (f keptFile, err error) {
	start := room.Len()
	in := make([]byte, min(size/page+1, bufferSize/page)*page)
	out := bufio.NewWriterSize(room, len(in))
	for err == nil {
		f.size += content.SkipHole()
		var n int
		n, err = io.ReadFull(content, in)
		for data := range slices.Chunk(in[:n], page) {
			if !isZero(data) {
				f.addExtent(int64(len(data)))
				if _, err := out.Write(data); err != nil {
					return f, err
				}
			}
			f.size += int64(len(data))
		}
	}
	err = cmp.Or(content.err, out.Flush())
	f.data = io.NewSectionReader(room, start, room.Len()-start)
	return f, err
}

func (f *keptFile) addExtent(length int64) {
	if last := len(f.extents) - 1; last >= 0 && f.extents[last].end() == f.size {
		f.extents[last].length += length
	} else {
		f.extents = append(f.extents, extent{f.size, length})
	}
}

func (f keptFile) reader() io.Reader {
	return &sparseReader{data: io.NewSectionReader(f.data, 0, f.data.Size()), extents: f.extents, size: f.size}
}

func (f keptFile) open() (io.Reader, error) { return f.reader(), nil }
