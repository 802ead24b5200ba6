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
	// sources holds, for a linked catalog, the numbers of the blocks that it lists. Its
	// Parts lack the list, since those blocks may have no sequence numbers yet.
	sources   []int
	lacksList bool
}

// Seal takes the parts of a body, and may change them.
func Seal(kind format.Kind, parts ...[]byte) Sealed {
	return Sealed{Header: format.Seal(kind, parts...), Parts: parts}
}

// SealCatalog returns the record of a catalog. In place of c.Sources it takes the
// numbers of those blocks, each of which counts the block records before it.
func SealCatalog(c format.Catalog, sources []int) Sealed {
	kind := c.Kind()
	c.Linked = false // the list comes later
	body := c.Append(nil)
	header := format.Header{Kind: kind, Length: int64(len(body))}
	if kind == format.KindCatalog {
		header = format.Seal(kind, body)
	}
	return Sealed{Header: header, Parts: [][]byte{body}, BlockLength: c.Length, sources: sources, lacksList: kind != format.KindCatalog}
}

// A Writer writes the signature, numbered records and the end record.
type Writer struct {
	out    *bufio.Writer // its first error sticks
	tee    func([]byte)
	offset int64
	blocks []int64 // the sequence number of each block record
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
		if IsCatalog(record.Header.Kind) {
			if len(w.end.Catalogs) == format.MaxCatalogs {
				return &format.LimitError{What: "catalog count", Need: format.MaxCatalogs + 1, Limit: format.MaxCatalogs}
			}
			w.addCatalog(w.offset, record.BlockLength)
		}
		if record.Header.Kind == format.KindBlock {
			w.blocks = append(w.blocks, w.sequence)
		} else if record.lacksList {
			record = w.link(record)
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

// link puts the list of sources before a linked catalog, and seals it.
func (w *Writer) link(record Sealed) Sealed {
	sequences := make([]int64, len(record.sources))
	for i, number := range record.sources {
		sequences[i] = w.blocks[number]
	}
	return Seal(record.Header.Kind, append([][]byte{format.AppendSources(nil, sequences)}, record.Parts...)...)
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
