package reading

import (
	"context"
	"errors"
	"slices"

	"github.com/antidictionary/dcar/archive/internal/blockcodec"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/format"
)

// Stats have the fields of archive.Stats, which documents them.
type Stats struct {
	Codecs                        []CodecStats
	Repeated, Holes, RecoverySize int64
}

// CodecStats count the blocks of one codec.
type CodecStats struct {
	Name                     string
	Blocks, Size, StoredSize int64
}

// Stats goes through the catalogs, and the headers of the other records. The reporter counts the entries.
func (r *Archive) Stats(ctx context.Context, reporter *report.Reporter) (s Stats, err error) {
	p := &Traversal{Archive: r, Reporter: reporter, Wants: WantAll}
	if err := p.useIndex(); err != nil {
		return s, err
	}
	var recoverySize int64
	blockSizes := map[int64]int64{} // by offset
	note := func(record records.Record) error {
		if size := record.End() - record.Offset; record.Kind == format.KindRecovery {
			recoverySize += size
		} else if record.Kind == format.KindBlock {
			blockSizes[record.Offset] = size
		}
		return nil
	}
	if !p.indexed {
		p.checksBlocks, p.onOptional = true, note
	} else if err := r.eachHeader(ctx, reporter, note); err != nil {
		return s, err
	}
	a := &assembler{Traversal: p, sink: VisitSink(reporter), onCatalog: func(u *catalogedBlock) {
		s.addRows(u.rows)
		if block := u.block.record; u.catalog.Length > 0 {
			s.addBlock(u.catalog, max(blockSizes[u.record.End()], block.End()-block.Offset))
		}
	}}
	err = a.assemble(ctx)
	s.RecoverySize, s.Repeated = recoverySize, max(0, s.Repeated)
	return s, err
}

// eachHeader steps from record to record of a file, up to the first damage.
func (r *Archive) eachHeader(ctx context.Context, reporter *report.Reporter, visit func(records.Record) error) error {
	for offset := int64(len(format.Signature)); offset < r.file.Size() && ctx.Err() == nil; {
		record, err := records.ReadHeader(r.file, offset)
		if errors.Is(err, format.ErrMalformed) {
			reporter.Damage(&records.DamageError{Start: offset, End: offset + 1, Reason: "a record's header is unreadable"})
			return nil
		} else if err == nil {
			err = visit(record)
		}
		if err != nil {
			return err
		}
		offset = record.End()
	}
	return ctx.Err()
}

func (s *Stats) addRows(rows []format.Entry) {
	for i := range rows {
		s.Repeated -= int64(rows[i].Unclaimed) // they are stored for the references alone
		for _, reference := range rows[i].References {
			if reference.Source == format.SourceZeros {
				s.Holes = report.AddSizes(s.Holes, reference.Length)
			} else {
				s.Repeated += reference.Length
			}
		}
	}
}

func (s *Stats) addBlock(catalog format.Catalog, storedSize int64) {
	name := blockcodec.Name(catalog.Mode)
	i := slices.IndexFunc(s.Codecs, func(c CodecStats) bool { return c.Name == name })
	if i < 0 {
		i, s.Codecs = len(s.Codecs), append(s.Codecs, CodecStats{Name: name})
	}
	c := &s.Codecs[i]
	c.Blocks, c.Size, c.StoredSize = c.Blocks+1, c.Size+int64(catalog.Length), c.StoredSize+storedSize
}
