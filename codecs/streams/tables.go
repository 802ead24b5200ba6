package streams

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/antidictionary/dcar/codecs/internal/content"
	"github.com/antidictionary/dcar/codecs/streams/internal/steps"
	"github.com/antidictionary/dcar/codecs/streams/internal/survey"
	"github.com/antidictionary/dcar/internal/sparethreads"
)

const (
	maxColumns = 100
	// minColumnBytes keeps the trials on a small table from outlasting its coding.
	minColumnBytes = 4 << 10
	// A sample of fewer rows than minRows tells too little to split more than fewColumns.
	minRows, fewColumns = 32, 10

	// A sample is a share of its table, within bounds.
	sampleShare          = 24
	minSample, maxSample = 8 << 10, 256 << 10
	// code=quick takes a sample this many times smaller.
	quickSampling = 8
)

// cost returns the size to which a code shrinks a sample.
func (p *planner) cost(c code, sample []byte) int {
	coded, err := c.Encode(p.ctx, sample, nil)
	if err != nil { // the work is cancelled
		return len(sample)
	}
	return min(coded.Size(), len(sample))
}

// tryEach runs a trial on each of some streams, side by side, and returns the results.
func tryEach[S []byte | *draft, R int | bool](p *planner, streams []S, trial func(S) R) []R {
	results := make([]R, len(streams))
	_ = sparethreads.Each(p.ctx, len(streams), p.EncodeMemory(min(p.blockLength, maxSample)), func(i int) error {
		results[i] = trial(streams[i])
		return nil
	})
	return results
}

// sampleOf returns whole lines from the middle of data, where no header is.
func (p *planner) sampleOf(data []byte) []byte {
	size := min(max(len(data)/sampleShare, minSample), maxSample, len(data))
	if p.level == quickLevel {
		size = min(max(size/quickSampling, minSample/2), size)
	}
	_, sample, _ := bytes.Cut(data[(len(data)-size)/2:][:size], []byte("\n"))
	return sample[:bytes.LastIndexByte(sample, '\n')+1]
}

// columnFields returns the automaton that sends column i of a table to partOf[i].
// The last column takes the rest of its row. Where the next column goes elsewhere,
// the delimiter becomes a newline, so that each part has a line for each row.
func columnFields(delimiter byte, quotes bool, partOf []int) steps.Fields {
	// With quotes a column has three states: at its start, in a plain field, and in quotes.
	states := 1
	if quotes {
		states = 3
	}
	var fields steps.Fields
	for column, part := range partOf {
		start := column * states
		s := until('\n', part, start+states/2, 0)
		if column < len(partOf)-1 {
			s.Moves = append(s.Moves, steps.Move{After: delimiter, Next: start + states})
			if partOf[column+1] != part {
				s.Swaps = [][2]byte{{delimiter, '\n'}}
			}
		} else if quotes {
			s.Moves = append(s.Moves, steps.Move{After: delimiter, Next: start})
		}
		if quotes {
			opening := s
			opening.Moves = append([]steps.Move{{After: '"', Next: start + 2}}, s.Moves...)
			fields = append(fields, opening, s, until('"', part, start+2, start))
		} else {
			fields = append(fields, s)
		}
	}
	return fields
}

// chooseColumns finds by trials on a sample which neighbouring columns are better
// kept together. It returns nil if splitting the table does not pay at all.
func (p *planner) chooseColumns(data []byte, table survey.Layout) steps.Fields {
	sample := p.sampleOf(data)
	quotes := table.Delimiter != '\t' && bytes.Contains(sample, []byte{table.Delimiter, '"'}) || bytes.HasPrefix(sample, []byte{'"'})
	partOf := make([]int, min(table.Columns, maxColumns, len(data)/minColumnBytes+1))
	if bytes.Count(sample, []byte("\n")) < minRows {
		partOf = partOf[:min(len(partOf), fewColumns)]
	}
	// Sequences and their scores have codes of their own, whose gain a trial does not show.
	var sequences []bool
	// costs returns those of the parts when columns go in groups of a width, the first of which lacks some.
	costs := func(width, lacking int) []int {
		for column := range partOf {
			partOf[column] = (column + lacking) / width
		}
		parts := columnFields(table.Delimiter, quotes, partOf).Split(sample, steps.OnHeap)
		if width == 1 {
			for _, part := range parts {
				sequences = append(sequences, len(part) > len(sample)/8 && (isDNA(part) || isQualities(part)))
			}
		}
		return tryEach(p, parts, func(part []byte) int {
			_, cost := p.tryDeltas(part)
			return cost
		})
	}
	alone := costs(1, 0)
	inPairs := [2][]int{costs(2, 0), costs(2, 1)}
	total := alone[0]
	partOf[0] = 0
	for column := 1; column < len(partOf); column++ {
		apart, together := alone[column-1]+alone[column], inPairs[(column-1)%2][column/2]
		if together+together/32 < apart-streamCost && !sequences[column-1] && !sequences[column] {
			partOf[column], total = partOf[column-1], total+together-alone[column-1]
		} else {
			partOf[column], total = partOf[column-1]+1, total+alone[column]
		}
	}
	// The sample's sizes grow with the table, but what it costs to start a stream does not.
	scale, parts := int64(len(data)/max(len(sample), 1)), int64(partOf[len(partOf)-1]+1)
	split, whole := (int64(total)-parts*streamCost)*scale+parts*learningCost, int64(p.cost(p.trial, sample))*scale
	if split+split/16 >= whole && !slices.Contains(sequences, true) {
		return nil
	}
	return columnFields(table.Delimiter, quotes, partOf)
}

const (
	// streamCost is about what the trial code spends on a stream that holds nothing.
	streamCost = 24
	// learningCost is about what a model loses by starting from nothing.
	learningCost = 400
)

// tryDeltas reports whether some lines are smaller as differences, and their size the better way.
func (p *planner) tryDeltas(lines []byte) (pays bool, cost int) {
	cost = p.cost(p.trial, lines)
	if countAmong(lines, "0123456789")*4 < len(lines) || len(lines) > 40*bytes.Count(lines, []byte("\n")) {
		return false, cost
	}
	if asDeltas := p.cost(p.trial, steps.Deltas{}.Split(lines, steps.OnHeap)[0]); asDeltas+asDeltas/32 < cost {
		return true, asDeltas
	}
	return false, cost
}

// maxTables is the most layouts of table that are tried in a block.
const maxTables = 12

// dropPoorTables makes text of the tables that are better not split, and keeps the
// automata of the others. The longest table of each layout speaks for all.
func (p *planner) dropPoorTables(src []byte, regions []survey.Region) {
	tables := slices.DeleteFunc(slices.Clone(regions), func(r survey.Region) bool { return r.Format != survey.Table })
	slices.SortStableFunc(tables, func(a, b survey.Region) int { return (b.End - b.Start) - (a.End - a.Start) })
	p.tables = map[survey.Layout]steps.Fields{}
	for _, r := range tables {
		if _, tried := p.tables[r.Layout]; !tried && len(p.tables) < maxTables {
			p.tables[r.Layout] = p.chooseColumns(src[r.Start:r.End], r.Layout)
		}
	}
	for i, r := range regions {
		if r.Format == survey.Table && p.tables[r.Layout] == nil {
			regions[i].Layout = survey.Layout{Kind: survey.KindOfText(src[r.Start:r.End])}
		}
	}
}

func (p *planner) planColumns(d *draft, fields steps.Fields) {
	parts := p.split(d, fields)
	deltas := tryEach(p, parts, func(part *draft) bool {
		pays, _ := p.tryDeltas(p.sampleOf(part.data))
		return pays
	})
	for i, part := range parts {
		part.suffixed(fmt.Sprintf("part %d", i+1))
		switch {
		case deltas[i]:
			p.leaf(p.split(part, steps.Deltas{})[0].suffixed("differences"), content.Unknown)
		case part.length < minApart:
			p.leaf(part, content.Unknown)
		case isDNA(part.data):
			p.leaf(part, content.Reads)
		case isQualities(part.data):
			p.leaf(part, content.Qualities)
		default:
			p.planText(part, survey.KindOfText(part.data))
		}
	}
}

// isQualities reports whether data is long lines of printing characters without
// spaces, of which many are neither letters nor digits or repeat the one before.
func isQualities(data []byte) bool {
	data = headOf(data)
	marks := countAmong(data, "!\"#$%&'()*+<>?@")
	for i := 1; i < len(data); i++ {
		if data[i] == data[i-1] {
			marks++
		}
	}
	return countAmong(data, " \t") == 0 && len(data) > 30*countAmong(data, "\n") && marks*5 > len(data)
}
