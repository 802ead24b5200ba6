package format

import "encoding/binary"

// A Reference is a run of a piece's content that the piece does not take from its
// share of the block. It comes after the first At bytes of that share.
type Reference struct {
	At     int
	Length int64
	// Source says where the bytes are: nowhere, in the catalog's own block, or in
	// the block that is Sources[Source-FirstListedSource] of the [Catalog].
	Source int
	// Offset is where in that block they start.
	Offset int
}

// The values of [Reference.Source].
const (
	// SourceZeros makes the reference a hole.
	SourceZeros = iota
	// SourceOwnBlock is the block that follows the catalog.
	SourceOwnBlock
	// FirstListedSource stands for the first of [Catalog.Sources], and higher values for the rest.
	FirstListedSource
)

// AppendSources appends the list with which the body of a linked catalog starts.
func AppendSources(dst []byte, sources []int64) []byte {
	return appendNumbers(dst, append([]int64{int64(len(sources))}, sources...)...)
}

// ParseLinkedCatalog is [ParseCatalog] for a record of [KindLinkedCatalog].
func ParseLinkedCatalog(body []byte) (Catalog, error) {
	f := fields{what: "catalog", rest: body}
	var sources []int64
	for count := f.limited("source count", MaxSources); count > 0 && f.err == nil; count-- {
		sources = append(sources, f.upTo(MaxFileSize))
	}
	body = f.remainder()
	if f.err != nil {
		return Catalog{}, f.err
	}
	c, err := ParseCatalog(body)
	c.Linked, c.Sources = true, sources
	return c, err
}

// AppendLinkedTable is [AppendTable] for a linked catalog, whose entries have
// References in place of Holes.
func AppendLinkedTable(dst []byte, entries []Entry) (table []byte, sums []uint64) {
	dst, sums = AppendTable(dst, entries)
	var gaps, sources, offsets, lengths []byte
	ends := map[int]int64{}
	for i := range entries {
		e := &entries[i]
		if e.Type == TypeFile {
			dst = binary.AppendUvarint(dst, uint64(e.Unclaimed))
		}
		at := 0
		for _, r := range e.References {
			gap := r.At - at
			gaps, sources = binary.AppendUvarint(gaps, uint64(gap)), binary.AppendUvarint(sources, uint64(r.Source))
			lengths, at = binary.AppendUvarint(lengths, uint64(r.Length)), r.At
			if r.Source != SourceZeros {
				offsets = binary.AppendVarint(offsets, int64(r.Offset)-ends[r.Source]-int64(gap))
				ends[r.Source] = int64(r.Offset) + r.Length
			}
		}
	}
	return append(append(append(append(dst, gaps...), sources...), lengths...), offsets...), sums
}

// readReferenceCount makes room for the references, which later columns fill in.
func readReferenceCount(t *tableReader, e *Entry) {
	const leastBytes = 3 // of a reference: its gap, source and length
	count := int(t.uvarint(uint64(max(0, len(t.rest)/leastBytes-t.references))))
	if count == 0 {
		t.fail(nil)
	}
	e.References, t.references = make([]Reference, count), t.references+count
}

// readLinks reads the columns that only a linked table has.
func (t *tableReader) readLinks(entries []Entry, sources int) {
	for i := range entries {
		if e := &entries[i]; e.Type == TypeFile {
			e.Unclaimed = int(t.uvarint(uint64(t.data)))
			t.data -= e.Unclaimed
		}
	}
	t.data = 0 // what is left is unclaimed too
	for i := range entries {
		e, at := &entries[i], 0
		for j := range e.References {
			at += int(t.uvarint(uint64(e.Length - at)))
			e.References[j].At = at
		}
	}
	for i := range entries {
		for j := range entries[i].References {
			entries[i].References[j].Source = int(t.uvarint(uint64(SourceOwnBlock + sources)))
		}
	}
	t.readReferenceLengths(entries)
	t.readReferenceOffsets(entries, make([]int64, FirstListedSource+sources))
}

func (t *tableReader) readReferenceLengths(entries []Entry) {
	var referenced int64
	for i := range entries {
		e := &entries[i]
		room := MaxFileSize - e.Start - int64(e.Length)
		for j := 0; j < len(e.References) && t.err == nil; j++ {
			r := &e.References[j]
			r.Length = int64(t.uvarint(uint64(room)))
			if r.Length == 0 {
				t.fail(nil)
			}
			room -= r.Length
			if r.Source != SourceZeros {
				referenced += r.Length
			}
			if referenced > MaxReferenced {
				t.err = &LimitError{What: "length of a catalog's references", Need: referenced, Limit: MaxReferenced}
			}
		}
	}
}

// readReferenceOffsets keeps in ends where the last reference to each source ended.
func (t *tableReader) readReferenceOffsets(entries []Entry, ends []int64) {
	share := 0 // where in the block the row's share starts
	for i := range entries {
		e, at := &entries[i], 0
		share += e.Unclaimed
		for j := 0; j < len(e.References) && t.err == nil; j++ {
			r := &e.References[j]
			gap, bound := int64(r.At-at), int64(MaxBlock)
			at = r.At
			if r.Source == SourceZeros {
				continue
			} else if r.Source == SourceOwnBlock {
				bound = int64(share + r.At)
			}
			// A sum that overflows comes out negative.
			offset := ends[r.Source] + gap + t.varint()
			if offset < 0 || offset > bound-r.Length {
				t.fail(nil)
			}
			r.Offset, ends[r.Source] = int(offset), offset+r.Length
		}
		share += e.Length
	}
}
