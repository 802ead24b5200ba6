package archive

import "context"

// Stats say what an archive is made of.
type Stats struct {
	Summary
	// Codecs count the blocks, by codec in order of first use.
	Codecs []CodecStats
	// Repeated is how many bytes of the files are in no block of their own, since they
	// repeat other bytes, and Holes how many are in none since they are holes.
	Repeated, Holes int64
	// RecoverySize is how many bytes of the archive are recovery records.
	RecoverySize int64
}

// CodecStats count the blocks of one codec.
type CodecStats struct {
	// Name is as in [Entry.Codec].
	Name string
	// Size is the blocks' original bytes, and StoredSize what they take in the archive.
	Blocks, Size, StoredSize int64
}

// Stats sums up the archive. It decodes no block, so it does not find all damage.
func (r *Reader) Stats(ctx context.Context) (Stats, error) {
	reporter, err := r.opts.newReporter()
	if err != nil {
		return Stats{}, err
	}
	found, err := r.archive.Stats(ctx, reporter)
	stats := Stats{Summary: Summary(reporter.Summary), Repeated: found.Repeated, Holes: found.Holes, RecoverySize: found.RecoverySize}
	for _, codec := range found.Codecs {
		stats.Codecs = append(stats.Codecs, CodecStats(codec))
	}
	return stats, reporter.Outcome(err)
}
