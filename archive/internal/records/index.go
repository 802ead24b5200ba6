package records

import (
	"bytes"
	"cmp"
	"errors"
	"io"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/format"
)

// ErrNoIndex means that an archive's two ends are not as they should be, so it
// has to be scanned.
var ErrNoIndex = errors.New("no sound end record")

// ReadEnd returns the end record of an archive that starts and ends soundly.
func ReadEnd(file *io.SectionReader) (format.End, error) {
	signature := make([]byte, len(format.Signature))
	if err := readAt(file, signature, 0); err != nil || string(signature) != format.Signature {
		return format.End{}, ErrNoIndex
	}
	record, ok := lastRecord(file)
	if !ok || record.Kind != format.KindEnd || record.End() != file.Size() || record.checkLength() != nil {
		return format.End{}, ErrNoIndex
	}
	body := make([]byte, record.Length)
	if err := ReadBody(file, record, body); err != nil {
		return format.End{}, ErrNoIndex
	}
	end, err := format.ParseEnd(body)
	switch {
	case errors.Is(err, format.ErrMalformed), err == nil && end.Offset != record.Offset:
		return format.End{}, ErrNoIndex
	default:
		return end, err
	}
}

// lastRecord searches backwards for a sound header, as far as an end record can reach.
func lastRecord(file *io.SectionReader) (Record, bool) {
	floor := max(0, file.Size()-format.KindEnd.MaxBody()-format.MaxHeader)
	for end, step := file.Size(), int64(512); end > floor; step = min(4*step, window) {
		start := max(floor, end-step)
		chunk := make([]byte, min(file.Size(), end+format.MaxHeader)-start)
		if readAt(file, chunk, start) != nil {
			break
		}
		for i := len(chunk); i > 0; {
			i = bytes.LastIndex(chunk[:i], []byte(format.Sync))
			if i < 0 {
				break
			}
			if header, size, err := format.ParseHeader(chunk[i:]); err == nil {
				return Record{Header: header, Offset: start + int64(i), BodyOffset: start + int64(i+size)}, true
			}
		}
		end = start
	}
	return Record{}, false
}

// readAt fills dst, with zeros where the file has no bytes.
func readAt(file io.ReaderAt, dst []byte, offset int64) error {
	n, err := file.ReadAt(dst, offset)
	clear(dst[n:])
	if err == io.EOF { // a wrapped EOF is a failure
		return nil
	}
	return err
}

// ReadBody fills dst with the record's unmasked body.
func ReadBody(file *io.SectionReader, record Record, dst []byte) error {
	if record.End() > file.Size() {
		return &DamageError{Start: record.Offset, End: file.Size(), Reason: "a record runs past the last byte"}
	}
	if err := readAt(file, dst, record.BodyOffset); err != nil {
		return err
	}
	if xxhash.Sum64(dst) != record.Sum {
		return record.Damage(record.badSum())
	}
	if bytes.Contains(dst, []byte(format.Sync)) {
		return record.Damage(errSyncInBody.Error())
	}
	record.Unmask(dst)
	return nil
}

// ReadHeader returns the record that starts at offset. The error is
// [format.ErrMalformed] if no sound header does.
func ReadHeader(file io.ReaderAt, offset int64) (Record, error) {
	var data [format.MaxHeader]byte
	if err := readAt(file, data[:], offset); err != nil {
		return Record{}, err
	}
	header, size, err := format.ParseHeader(data[:])
	if err != nil {
		return Record{}, format.ErrMalformed
	}
	record := Record{Header: header, Offset: offset, BodyOffset: offset + int64(size)}
	return record, record.checkLength()
}

// ReadBlockHeader is ReadHeader where a block should start. If none does, that is damage up to end.
func ReadBlockHeader(file io.ReaderAt, offset, end int64) (Record, error) {
	record, err := ReadHeader(file, offset)
	if errors.Is(err, format.ErrMalformed) || err == nil && record.Kind != format.KindBlock {
		err = &DamageError{Start: offset, End: end, Reason: "a block's header is unreadable"}
	}
	return record, err
}

// An Index is a Source that goes straight to the catalogs at known offsets.
type Index struct {
	file     *io.SectionReader
	catalogs []int64 // those still to come
	current  Record
	// The records from front up to frontEnd are yet to come before the catalogs.
	front, frontEnd int64
}

// NewIndex returns a Source of the catalogs that end lists, and their blocks. If front
// is set, it starts with the records before the first catalog.
func NewIndex(file *io.SectionReader, end format.End, front bool) *Index {
	x := &Index{file: file, catalogs: end.Catalogs}
	if front {
		x.front, x.frontEnd = int64(len(format.Signature)), min(end.Offset, x.nextOffset())
	}
	return x
}

func (x *Index) nextAtFront() (_ Record, err error) {
	offset := x.front
	x.current, err = ReadHeader(x.file, offset)
	x.front = x.current.End()
	if errors.Is(err, format.ErrMalformed) || err == nil && x.front > x.frontEnd {
		x.front = x.frontEnd
		return Record{}, &DamageError{Start: offset, End: x.frontEnd, Reason: "a record's header is unreadable"}
	}
	return x.current, cmp.Or(err, x.current.checkKind())
}

// Next returns the next catalog or, if adjacent is set, the current one's block.
func (x *Index) Next(adjacent bool) (_ Record, err error) {
	if adjacent {
		x.current, err = ReadBlockHeader(x.file, x.current.End(), x.nextOffset())
		return x.current, err
	}
	if x.front < x.frontEnd {
		return x.nextAtFront()
	}
	if len(x.catalogs) == 0 {
		return Record{}, io.EOF
	}
	offset := x.catalogs[0]
	x.catalogs = x.catalogs[1:]
	if x.current, err = ReadHeader(x.file, offset); err == nil {
		err = x.current.checkKind() // a later release may have a new type of catalog
	}
	if errors.Is(err, format.ErrMalformed) || err == nil && !IsCatalog(x.current.Kind) {
		err = &DamageError{Start: offset, End: x.nextOffset(), Reason: "a catalog's header is unreadable"}
	}
	return x.current, err
}

func (x *Index) nextOffset() int64 {
	if len(x.catalogs) > 0 {
		return x.catalogs[0]
	}
	return x.file.Size()
}

// Body reads the current record's body. The range of a damaged catalog includes
// its block, which is of no use without it.
func (x *Index) Body(dst []byte) error {
	err := ReadBody(x.file, x.current, dst)
	if damage, ok := errors.AsType[*DamageError](err); ok && IsCatalog(x.current.Kind) {
		damage.End = x.nextOffset()
	}
	return err
}
