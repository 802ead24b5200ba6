package reading

import (
	"context"
	"slices"

	"github.com/antidictionary/dcar/archive/internal/blockcodec"
	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/recovery"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/format"
)

// A Layout is how an archive holds its entries.
type Layout struct {
	report.Summary
	// Blocks are in the archive's order.
	Blocks []BlockInfo
	// Repeated counts the bytes of files that are in no block of their own, since
	// they repeat bytes that are stored elsewhere.
	Repeated int64
	// Deflated counts the bytes of files that were seen through, and Inflated what was stored in their place.
	Deflated, Inflated int64
	// Recovery is the percentage of parity, as WriteOptions.Recovery gave it.
	Recovery float64

	// Setting, unless it is nil, is what the archive says of how it was packed.
	Setting *Setting
	// Whole names the outermost folders that were packed with all that was in them. "." is
	// the one at the top of the paths.
	Whole []string
}

// A Setting is how an archive was packed, in the terms of WriteOptions. Codec is "" if the
// archive does not say, and BlockSize is 0 if the codec chose.
type Setting struct {
	Codec             string
	BlockSize, Window int64
}

// A BlockInfo describes a block.
type BlockInfo struct {
	// Codec is as in an [entry.Entry].
	Codec string
	// Size counts its original bytes, and StoredSize those that it takes in the archive.
	Size, StoredSize int64
}

// Layout does what archive.Reader.Layout documents, and passes each entry to the reporter.
func (a *Archive) Layout(ctx context.Context, reporter *report.Reporter) (layout Layout, err error) {
	var gauge recovery.Gauge
	front, folders := &Front{skipsXattrs: true}, map[string]bool{}
	last := int64(len(format.Signature))
	req := Request{Front: front, onOptional: gauge.Take, onCatalog: func(c *Catalog, _ []part) {
		last = c.Record.Offset
		layout.add(a, c)
		for _, row := range c.Rows {
			if row.Type == format.TypeDir {
				folders[row.Path] = true
			}
		}
	}}
	if _, err = a.Traverse(ctx, reporter, req, VisitSink(reporter)); err == nil && a.file != nil {
		err = gauge.Seek(a.file, last)
	}
	layout.Repeated, layout.Recovery, layout.Whole = max(0, layout.Repeated), gauge.Percent, outermost(folders)
	if p := front.Packing; p != nil {
		layout.Setting = &Setting{Codec: p.Codec, BlockSize: p.BlockSize, Window: p.Window}
		if p.Top == format.Yes {
			layout.Whole = []string{"."}
		}
	}
	return layout, err
}

func (l *Layout) add(a *Archive, c *Catalog) {
	if c.Block != nil {
		record := c.BlockRecord
		if record.Offset == 0 && a.file != nil {
			record, _ = records.ReadBlockHeader(a.file, c.Block.offset, 0) // a list does not find all damage
		}
		l.Blocks = append(l.Blocks, BlockInfo{blockcodec.Name(c.Mode), int64(c.Length), record.End() - record.Offset})
	}
	l.Repeated -= int64(c.Length)
	for i := range c.Rows {
		l.Repeated += int64(c.Rows[i].Length)
		for _, frame := range c.Rows[i].Frames {
			l.Deflated, l.Inflated = l.Deflated+int64(frame.Original), l.Inflated+int64(frame.Length)
		}
		for _, r := range c.Rows[i].References {
			if r.Source != format.SourceZeros {
				l.Repeated += r.Length
			}
		}
	}
}

// outermost returns, in order, the folders that are in none of the others.
func outermost(folders map[string]bool) (paths []string) {
	for path := range folders {
		above := entry.Parent(path)
		for above != "" && !folders[above] {
			above = entry.Parent(above)
		}
		if above == "" {
			paths = append(paths, path)
		}
	}
	slices.Sort(paths)
	return paths
}
