package reading

import (
	"fmt"
	"iter"

	"github.com/antidictionary/dcar/archive/internal/blockcodec"
	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/format"
)

// A part is what one catalog holds of an entry.
type part struct {
	// Entry is as far as it is known. Only a last part has the whole of it.
	entry.Entry
	// extents are its content. stored are its bytes in blocks, which differ where there are
	// frames. Those from readNow on are in a frame that ends in a later part.
	extents, stored []extent
	readNow         int
	first, last     bool
	// start is the offset of the catalog that has the entry's first part.
	start int64
	// failure, unless it is nil, is why the entry ends here without its content.
	failure error
	// withdrawn says that a later catalog is known to withdraw the entry.
	withdrawn bool
}

// storedExtents yields those of parts that are no holes, each with whether it is read while own is at hand.
func storedExtents(parts []part, own *Block) iter.Seq2[extent, bool] {
	return func(yield func(extent, bool) bool) {
		for i := range parts {
			for j, x := range parts[i].stored {
				if x.block != nil && !yield(x, x.block == own && j < parts[i].readNow) {
					return
				}
			}
		}
	}
}

// errWithdrawn is no loss: the archive is sound, and does not have the file.
var errWithdrawn = report.Wrap("it could not be read to its end when it was packed, so it is not in the archive", report.ErrNoMatch)

// A joiner turns the rows of catalogs, taken in order, into parts.
type joiner struct {
	wants func(path string, folder bool) bool
	// earlier holds the blocks so far by the sequence numbers of their records.
	earlier map[int64]*Block
	// damaged says that there has been damage, so a source that is not there is lost rather than wrong.
	damaged bool

	// open, unless it is nil, is the latest part of a file that goes on in the next catalog.
	open *part
	// openEnd is where that part's stored bytes end.
	openEnd int64
	framer  framer
	// names holds those of codecs, since the registry is too slow to be asked for each extent.
	names map[uint16]string
}

// join returns the parts of a catalog's wanted rows. It notes in c what makes that invalid.
// No reference may reach further back than window, unless that is 0.
func (j *joiner) join(c *Catalog, window int64) (parts []part) {
	if c.Rows != nil {
		sources := j.link(c, window)
		if len(c.Rows) == 0 {
			parts = j.end() // a file's pieces are in catalogs that follow one another
		}
		share := 0
		for i := range c.Rows {
			row := &c.Rows[i]
			share += row.Unclaimed
			if j.wants(row.Path, row.Type == format.TypeDir) {
				parts = j.joinRow(parts, c, row, extentsOf(row, share, sources))
			}
			share += row.Length
		}
	}
	j.damaged = j.damaged || c.damage != nil
	return parts
}

// link returns the block that each [format.Reference.Source] of c stands for.
func (j *joiner) link(c *Catalog, window int64) []*Block {
	sources := []*Block{format.SourceZeros: nil, format.SourceOwnBlock: c.Block}
	for _, sequence := range c.Sources {
		source := j.earlier[sequence]
		if source == nil {
			source = missingBlock(errBlockLost)
			if !j.damaged {
				c.markInvalid(fmt.Sprintf("it refers to record %d, which is no earlier block", sequence))
				source.lost = errReference
			}
		}
		sources = append(sources, source)
	}
	for i := range c.Rows {
		for _, r := range c.Rows[i].References {
			switch source := sources[r.Source]; {
			case source == nil || source.offset == 0:
			case int64(r.Offset)+r.Length > int64(source.Length):
				c.markInvalid("a reference runs past the end of its block")
			case window > 0 && c.address-source.address-int64(r.Offset) > window:
				c.markInvalid("a reference reaches further back than the archive's window")
			}
		}
	}
	if c.Block != nil {
		j.earlier[c.Record.Sequence+1] = c.Block
	}
	return sources
}

func missingBlock(why *lossError) *Block {
	return &Block{Length: format.MaxBlock, slot: slot{lost: why}}
}

// extentsOf returns the content of a row whose share of its own block starts at share.
func extentsOf(row *format.Entry, share int, sources []*Block) (extents []extent) {
	own, taken := sources[format.SourceOwnBlock], 0
	for _, r := range row.References {
		if r.At > taken {
			extents = append(extents, extent{own, share + taken, int64(r.At - taken)})
		}
		x := extent{sources[r.Source], r.Offset, r.Length}
		if x.block != nil && int64(x.at)+x.length > int64(x.block.Length) {
			x.block, x.at = missingBlock(errReference), 0
		}
		extents, taken = append(extents, x), r.At
	}
	if row.Length > taken {
		extents = append(extents, extent{own, share + taken, int64(row.Length - taken)})
	}
	return extents
}

func (j *joiner) joinRow(parts []part, c *Catalog, row *format.Entry, stored []extent) []part {
	withdrawn := row.Type == format.TypeWithdrawn
	before := j.open
	if before == nil || !row.Continued || row.Path != before.Path || !withdrawn && (row.Start != j.openEnd || row.Start-row.Growth != before.Size) {
		parts, before, j.framer = append(parts, j.end()...), nil, framer{}
	}
	p := part{Entry: entry.FromRow(row), first: before == nil, last: !row.Continues, start: c.Record.Offset}
	if before != nil {
		p.start, p.Codec = before.start, before.Codec
	}
	for _, x := range stored {
		if x.block != nil {
			p.Codec = j.codecName(x.block.mode)
		}
	}
	switch {
	case row.Continued && before == nil:
		p.failure = errPieceLost
	case withdrawn:
		p.failure = errWithdrawn
	case !j.framer.take(&p, row, stored):
		c.markInvalid("a file's frames overlap, or run past its end")
		p.failure = errPieceLost
	}
	j.open = nil
	if row.Continues {
		j.open, j.openEnd = new(p), row.End()
	}
	return append(parts, p)
}

func (j *joiner) codecName(mode uint16) string {
	if j.names[mode] == "" {
		j.names[mode] = blockcodec.Name(mode)
	}
	return j.names[mode]
}

// end returns the part that gives up the open file, if there is one.
func (j *joiner) end() []part {
	open := j.open
	if open == nil {
		return nil
	}
	j.open = nil
	return []part{{Entry: open.Entry, last: true, start: open.start, failure: errPieceLost}}
}
