package convert

import (
	"bytes"
	"cmp"
	"io"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/internal/peek"
	"github.com/antidictionary/dcar/internal/spill"
)

// newSpill returns room whose excess over a small share of memory goes to an enciphered temporary file.
func newSpill(memory int64) *spill.Buffer {
	return spill.New(cmp.Or(memory, archive.DefaultMemory)/64, "")
}

// spool reads a stream to its end, and gives random access to it.
func spool(r io.Reader, memory int64) (content *io.SectionReader, release func(), err error) {
	room := newSpill(memory)
	if _, err := io.Copy(room, r); err != nil {
		room.Close()
		return nil, nil, err
	}
	return io.NewSectionReader(room, 0, room.Len()), room.Close, nil
}

// Hold is for a stream that is better read twice. The reader that it returns has random
// access if all of the stream fitted in half of the free room, and is otherwise the same stream.
func Hold(r io.Reader, memory int64) (whole io.Reader, release func()) {
	room, buffer := newSpill(memory), make([]byte, bufferSize)
	for {
		start := room.Len()
		n, readErr := r.Read(buffer)
		_, roomErr := room.Write(buffer[:n])
		held := io.NewSectionReader(room, 0, room.Len())
		if readErr != nil {
			r = peek.Ended{Err: readErr}
		}
		if isEOF(readErr) && roomErr == nil {
			return held, room.Close
		} else if readErr != nil || roomErr != nil || room.TakesHalfTheDisk() {
			free := &watchedReader{Reader: held, took: func(int) {
				at, _ := held.Seek(0, io.SeekCurrent) // it cannot fail
				room.Discard(at)
			}}
			return io.MultiReader(free, bytes.NewReader(buffer[room.Len()-start:n]), r), room.Close
		}
	}
}
