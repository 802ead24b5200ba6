package reading

import (
	"context"

	"github.com/antidictionary/dcar/archive/internal/blockcodec"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/recovery"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/format"
)

// Layout has the fields of archive.Layout that are not its Summary.
type Layout struct {
	Blocks   []BlockInfo
	Repeated int64
	Recovery float64
}

// BlockInfo has the fields of archive.BlockInfo.
type BlockInfo struct {
	Codec            string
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
