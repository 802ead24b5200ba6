// Package survey finds what the stretches of a block hold, from their bytes alone:
// records of several lines, delimited tables, machine code, text and the rest. A
// wrong answer costs size and never data.
package survey

import (
	"bytes"
	"context"

	"github.com/antidictionary/dcar/codecs/internal/content"
)

// A Format is a way of laying records out in lines.
type Format uint8

// The formats.
const (
	Unstructured Format = iota
	FASTQ
	FASTA
	Table
)

// A Layout is what regions must share to go in one stream.
type Layout struct {
	Format Format
	// Kind is for what is Unstructured.
	Kind content.Kind
	// Alphabet is that of the sequences of FASTQ or FASTA.
	Alphabet Alphabet
	// Delimiter and Columns are for a Table. The last column takes the rest of a row.
	Delimiter byte
	Columns   int
}

// A Region is a stretch of a block that has one layout.
type Region struct {
	Layout
	Start, End int
	// Address is where machine code starts in its program, as far as that can be told.
	Address int
}

const (
	// probeGap is how far apart records are looked for.
	probeGap = 4 << 10
	// A hasty survey probes, and judges windows, this many times further apart.
	hastyStride = 8
	// probeLines is how many lines a probe reads.
	probeLines = 16
	// Fewer bytes of records than these are not worth streams of their own.
	minReads = 2 << 10
	minTable = 32 << 10
)

// Regions cuts data into regions. It stops short once ctx is done. If hasty is set, it
// looks at only a part of what seems to be all of one kind.
func Regions(ctx context.Context, data []byte, hasty bool) []Region {
	windows := windowSurvey{data: data, hasty: hasty}
	covered := 0
	for at := 0; at < len(data) && ctx.Err() == nil; {
		region, found := recordsAt(data, at)
		if !found {
			gap := probeGap
			if hasty { // records often go on soon after others
				gap = min(max((at-covered)/4, probeGap), hastyStride*probeGap)
			}
			at = lineEnd(data, max(region.End, at+gap))
			continue
		}
		windows.cover(ctx, covered, region.Start)
		windows.regions = append(windows.regions, region)
		at, covered = region.End, region.End
	}
	windows.cover(ctx, covered, len(data))
	return windows.regions
}

// recordsAt looks for records that start in the lines from at on. If it finds
// none, the region ends where it is worth looking again.
func recordsAt(data []byte, at int) (region Region, found bool) {
	for start, lines := at, 0; start < len(data) && lines < probeLines; start, lines = lineEnd(data, start), lines+1 {
		switch data[start] {
		case '@':
			bases := lineEnd(data, start)
			layout := Layout{Format: FASTQ, Alphabet: AlphabetOf(data[bases:lineEnd(data, bases)])}
			region = Region{Layout: layout, Start: start, End: start + fastqLength(data[start:])}
		case '>':
			length, alphabet := fastaLength(data[start:])
			region = Region{Layout: Layout{Format: FASTA, Alphabet: alphabet}, Start: start, End: start + length}
		}
		if region.End-region.Start >= minReads {
			return region, true
		}
		if start-at > probeGap*probeLines {
			break
		}
	}
	layout, length := TableAt(data[at:], "\t,;|")
	return Region{Layout: layout, Start: at, End: at + length}, layout.Format == Table && length >= minTable
}

// lineEnd returns the position after the first newline from at on, or the end of data.
func lineEnd(data []byte, at int) int {
	if at < len(data) {
		if i := bytes.IndexByte(data[at:], '\n'); i >= 0 {
			return at + i + 1
		}
	}
	return len(data)
}
