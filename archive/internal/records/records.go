// Package records writes an archive as a run of records and finds them again,
// front to back past any damage, or by way of the end record.
package records

import (
	"errors"
	"fmt"
	"slices"

	"github.com/antidictionary/dcar/format"
)

// Errors that package archive documents and exports.
var (
	ErrNotArchive = errors.New("not a dcar archive")
	ErrVersion    = errors.New("written by a newer version of dcar")
	ErrDamaged    = errors.New("the archive is damaged")
	ErrTruncated  = errors.New("the archive is cut short")
)

var errSyncInBody = fmt.Errorf("%w record: its body holds the sync mark", format.ErrMalformed)

// A DamageError locates damage. It is [ErrDamaged], and [ErrTruncated] where that applies.
type DamageError struct {
	// Start and End bound the bytes of the archive that are of no use. They are
	// equal where bytes are missing between sound records.
	Start, End int64
	Reason     string

	// truncated says that the archive stops before its end record.
	truncated bool
}

func (e *DamageError) Error() string {
	switch {
	case e.truncated:
		return fmt.Sprintf("%v at byte %d: %s", ErrTruncated, e.End, e.Reason)
	case e.Start == e.End:
		return fmt.Sprintf("%v at byte %d: %s", ErrDamaged, e.Start, e.Reason)
	}
	return fmt.Sprintf("%v in bytes %d to %d: %s", ErrDamaged, e.Start, e.End-1, e.Reason)
}

// Is makes the error work with [errors.Is].
func (e *DamageError) Is(target error) bool {
	return target == ErrDamaged || target == ErrTruncated && e.truncated
}

// IsCatalog reports whether a record of this kind is a catalog.
func IsCatalog(kind format.Kind) bool {
	return kind == format.KindCatalog || kind == format.KindLinkedCatalog || kind == format.KindFramedCatalog
}

// ParseCatalog parses the body of a catalog of any kind.
func ParseCatalog(kind format.Kind, body []byte) (format.Catalog, error) {
	switch kind {
	case format.KindFramedCatalog:
		return format.ParseFramedCatalog(body)
	case format.KindLinkedCatalog:
		return format.ParseLinkedCatalog(body)
	default:
		return format.ParseCatalog(body)
	}
}

// A Record is a header that was found in an archive.
type Record struct {
	format.Header
	// Offset is where the record starts, and BodyOffset where its body does.
	Offset, BodyOffset int64
}

// End returns the offset after the record's last byte.
func (r Record) End() int64 {
	return r.BodyOffset + r.Length
}

// Damage returns the record's range as damaged.
func (r Record) Damage(reason string) *DamageError {
	return &DamageError{Start: r.Offset, End: r.End(), Reason: reason}
}

func (r Record) checkLength() error {
	if limit := r.Kind.MaxBody(); r.Length > limit {
		return &format.LimitError{What: "record size", Need: r.Length, Limit: limit}
	}
	return nil
}

func (r Record) badSum() string {
	name := "a record"
	switch r.Kind {
	case format.KindCatalog, format.KindLinkedCatalog, format.KindFramedCatalog:
		name = "a catalog"
	case format.KindBlock:
		name = "a block"
	case format.KindRecovery:
		name = "a recovery record"
	case format.KindEnd:
		name = "the end record"
	}
	return name + " does not match its checksum"
}

// A Source yields records. Both methods return a *DamageError as an error after which
// reading can go on.
type Source interface {
	// Next returns the next record, or io.EOF. Unless adjacent is set, it may
	// jump to the next catalog.
	Next(adjacent bool) (Record, error)
	// Body fills dst with the unmasked body of the record that Next returned.
	Body(dst []byte) error
}

// A tally follows an archive's records to know what its end record must say.
type tally struct {
	sequence int64 // of the next record
	end      format.End
}

func (t *tally) addCatalog(offset int64, blockLength int) {
	t.end.Catalogs = append(t.end.Catalogs, offset)
	t.end.Data += int64(blockLength)
}

func (t *tally) agrees(end format.End, offset int64) bool {
	return end.Offset == offset && end.Data == t.end.Data && slices.Equal(end.Catalogs, t.end.Catalogs)
}

// endRecord returns the bytes of the end record that belongs at offset.
func (t *tally) endRecord(offset int64) []byte {
	t.end.Offset = offset
	body := t.end.Append(nil)
	header := format.Seal(format.KindEnd, body)
	header.Sequence = t.sequence
	return append(header.Append(nil), body...)
}

// checkKind gives [ErrVersion] for a record that is neither known nor optional.
func (r Record) checkKind() error {
	if IsCatalog(r.Kind) || r.Kind == format.KindBlock || r.Kind == format.KindEnd || r.Kind.Optional() {
		return nil
	}
	return fmt.Errorf("%w: the record at byte %d is of type %#02x, which this one cannot read", ErrVersion, r.Offset, byte(r.Kind))
}
