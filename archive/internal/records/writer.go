package records

import (
	"bufio"
	"io"

	"github.com/antidictionary/dcar/format"
)

// A Sealed record is ready to be written, but for its sequence number.
type Sealed struct {
	Header format.Header
	Parts  [][]byte
	// BlockLength is, for a catalog, the length of its block.
	BlockLength int
}

// Seal takes the parts of a body, and may change them.
func Seal(kind format.Kind, parts ...[]byte) Sealed {
	return Sealed{Header: format.Seal(kind, parts...), Parts: parts}
}

// A Writer writes the signature, numbered records and the end record.
type Writer struct {
	out    *bufio.Writer // its first error sticks
	tee    func([]byte)
	offset int64
	tally
}

// NewWriter starts an archive on w. If tee is not nil, it sees every byte.
func NewWriter(w io.Writer, tee func([]byte)) *Writer {
	writer := &Writer{out: bufio.NewWriterSize(w, 64<<10), tee: tee}
	_ = writer.write([]byte(format.Signature)) // only buffered
	return writer
}

// Offset returns the number of bytes so far.
func (w *Writer) Offset() int64 {
	return w.offset
}

func (w *Writer) write(p []byte) error {
	if w.tee != nil {
		w.tee(p)
	}
	w.offset += int64(len(p))
	_, err := w.out.Write(p)
	return err
}

// Sequence returns the number that the next record gets.
func (w *Writer) Sequence() int64 {
	return w.sequence
}

// Write writes records.
func (w *Writer) Write(sealed ...Sealed) error {
	for _, record := range sealed {
		if record.Header.Kind == format.KindCatalog {
			if len(w.end.Catalogs) == format.MaxCatalogs {
				return &format.LimitError{What: "catalog count", Need: format.MaxCatalogs + 1, Limit: format.MaxCatalogs}
			}
			w.addCatalog(w.offset, record.BlockLength)
		}
		record.Header.Sequence = w.sequence
		w.sequence++
		for _, part := range append([][]byte{record.Header.Append(nil)}, record.Parts...) {
			if err := w.write(part); err != nil {
				return err
			}
		}
	}
	return nil
}

// Flush passes on what is buffered.
func (w *Writer) Flush() error {
	return w.out.Flush()
}

// Close writes the end record and flushes.
func (w *Writer) Close() error {
	if err := w.write(w.endRecord(w.offset)); err != nil {
		return err
	}
	return w.Flush()
}
