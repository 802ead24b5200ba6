package reading

import (
	"context"

	"github.com/antidictionary/dcar/archive/internal/blockcodec"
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
	// Recovery is the percentage of parity, as WriteOptions.Recovery gave it.
	Recovery float64
}

// A BlockInfo describes a block.
type BlockInfo struct {
	// Codec is as in an [entry.Entry].
	Codec string
	// Size counts its original bytes, and StoredSize those that it takes in the archive.
	Size, StoredSize int64
}

// Layout does what archive.Reader.Layout documents, and passes each entry to the reporter.
func (r *Archive) Layout(ctx context.Context, reporter *report.Reporter) (layout Layout, err error) {
	var gauge recovery.Gauge
	p := &Traversal{Archive: r, Reporter: reporter, Wants: WantAll}
	if err := p.useIndex(); err != nil {
		return layout, err
	}
	p.checksBlocks = !p.indexed // a scan reads them anyway
	p.onOptional = func(record records.Record) error { return gauge.Take(record, p.source.Body) }
	last := int64(len(format.Signature))
	a := &assembler{Traversal: p, sink: VisitSink(reporter), onCatalog: func(u *catalogedBlock) {
		if last = u.record.Offset; u.catalog.Length > 0 {
			record := u.block.record
			if p.indexed {
				record, _ = records.ReadBlockHeader(r.file, u.record.End(), 0) // a list does not find all damage
			}
			layout.Blocks = append(layout.Blocks, BlockInfo{blockcodec.Name(u.catalog.Mode), int64(u.catalog.Length), record.End() - record.Offset})
		}
		layout.Repeated += u.savedBytes()
	}}
	if err = a.assemble(ctx); err == nil && p.indexed {
		err = gauge.Seek(r.file, last)
	}
	layout.Repeated, layout.Recovery = max(0, layout.Repeated), gauge.Percent
	return layout, err
}

// savedBytes returns how many more bytes the rows have than the block, holes apart.
func (u *catalogedBlock) savedBytes() int64 {
	saved := -int64(u.catalog.Length)
	for i := range u.rows {
		saved += int64(u.rows[i].Length)
		for _, r := range u.rows[i].References {
			if r.Source != format.SourceZeros {
				saved += r.Length
			}
		}
	}
	return saved
}
