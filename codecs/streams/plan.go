package streams

import (
	"context"
	"fmt"
	"slices"

	"github.com/antidictionary/dcar/codecs/frozen"
	"github.com/antidictionary/dcar/codecs/internal/content"
	"github.com/antidictionary/dcar/codecs/streams/internal/steps"
	"github.com/antidictionary/dcar/codecs/streams/internal/survey"
	"github.com/antidictionary/dcar/internal/offheap"
)

// A draft is a stream that is being encoded, with its bytes.
type draft struct {
	*stream
	name  string // for people
	data  []byte
	arena *offheap.Arena // holds data, unless that is the block

	// Once it is a leaf:
	kind content.Kind
	code code
}

// A planner chooses the steps for one block, and takes them. Any plan decodes, so
// once ctx is done its choices may be hasty.
type planner struct {
	*encoder
	ctx         context.Context
	blockLength int
	drafts      []*draft
	leaves      []*draft
	tables      map[survey.Layout]steps.Fields
}

func (p *planner) free() {
	for _, d := range p.drafts {
		d.arena.Free()
	}
}

// split takes a step, and returns the parts. They have their stream's name.
func (p *planner) split(d *draft, step steps.Step) (parts []*draft) {
	arenas := make([]offheap.Arena, steps.MaxParts)
	for i, data := range step.Split(d.data, steps.InArenas(arenas)) {
		part := &draft{stream: &stream{length: len(data)}, name: d.name, data: data, arena: &arenas[i]}
		parts, d.parts = append(parts, part), append(d.parts, part.stream)
	}
	d.step, d.data, p.drafts = step, nil, append(p.drafts, parts...)
	d.arena.Free()
	return parts
}

// cutLeaf turns a leaf into a number of leaves of about one length, and returns them.
func (p *planner) cutLeaf(d *draft, pieces int) []*draft {
	if pieces == 1 {
		return []*draft{d}
	}
	var runs steps.Runs
	for piece := range pieces {
		runs.Add(piece, (d.length+piece)/pieces)
	}
	parts := p.split(d, &runs)
	for _, part := range parts {
		part.kind, part.code = d.kind, d.code
	}
	at := slices.Index(p.leaves, d)
	p.leaves = slices.Replace(p.leaves, at, at+1, parts...)
	return parts
}

// leaf leaves d to the general code.
func (p *planner) leaf(d *draft, kind content.Kind) {
	d.kind, d.code, p.leaves = kind, p.codeFor(kind), append(p.leaves, d)
}

func (d *draft) named(name string) *draft {
	d.name = name
	return d
}

func (d *draft) suffixed(detail string) *draft { return d.named(d.name + ", " + detail) }

// effort estimates how long a leaf takes to code.
func (d *draft) effort() int {
	if d.code.number == frozen.Number || d.kind == content.Noise || d.kind == content.Armored {
		return d.length / 4
	}
	return d.length
}

func (p *planner) planBlock(src []byte) *stream {
	newRoot := func() *draft {
		return &draft{stream: &stream{length: len(src)}, name: "all", data: src, arena: new(offheap.Arena)}
	}
	root := newRoot()
	clean := p.cleanText(root)
	if regions := survey.Regions(p.ctx, clean.data, p.level == quickLevel); p.ctx.Err() == nil && len(regions) > 0 {
		p.planRegions(clean, regions)
	}
	// It takes many wide tables in one block to pass the limit.
	if len(p.leaves) == 0 || len(p.drafts) >= maxStreams {
		p.free()
		root, p.leaves = newRoot(), nil
		p.leaf(root, content.Unknown)
	}
	p.balance()
	p.freezeStationary()
	return root.stream
}

func (p *planner) planRegions(root *draft, regions []survey.Region) {
	p.dropPoorTables(root.data, regions)
	layouts, runs := p.group(regions)
	parts := []*draft{root}
	if len(layouts) > 1 {
		parts = p.split(root, runs)
	}
	for i, layout := range layouts {
		switch part := parts[i]; layout.Format {
		case survey.FASTQ:
			p.planFASTQ(part, layout.Alphabet)
		case survey.FASTA:
			p.planFASTA(part, layout.Alphabet)
		case survey.Table:
			p.planColumns(part.named(fmt.Sprintf("table of %d columns", layout.Columns)), p.tables[layout])
		default:
			p.planUnstructured(part, layout.Kind, regions)
		}
	}
}

// minApart is the least of a kind that gains more from a stream of its own than
// it costs to learn from nothing.
const minApart = 64 << 10

// group settles which stream each region goes to, and changes the regions' layouts to match.
func (p *planner) group(regions []survey.Region) (layouts []survey.Layout, runs *steps.Runs) {
	for range 2 { // a kind may fall back on one that falls back in turn
		sizes := sizesOf(regions)
		for i := range regions {
			if r := &regions[i]; r.Format == survey.Unstructured {
				r.Kind = p.fallBack(r.Kind, sizes)
			}
		}
	}
	runs = new(steps.Runs)
	for first, next := 0, 0; first < len(regions); first = next {
		layout := regions[first].Layout
		for next < len(regions) && regions[next].Layout == layout {
			next++
		}
		if !slices.Contains(layouts, layout) {
			layouts = append(layouts, layout)
		}
		runs.Add(slices.Index(layouts, layout), regions[next-1].End-regions[first].Start)
	}
	return layouts, runs
}

func sizesOf(regions []survey.Region) map[survey.Layout]int {
	sizes := map[survey.Layout]int{}
	for _, r := range regions {
		sizes[r.Layout] += r.End - r.Start
	}
	return sizes
}

// fallBack returns the kind whose stream takes the regions of a kind. Unknown takes
// whatever the general code can tell apart for itself.
func (p *planner) fallBack(kind content.Kind, sizes map[survey.Layout]int) content.Kind {
	size := sizes[survey.Layout{Kind: kind}]
	switch {
	case kind == content.Binary, !p.frozenOnly && (kind == content.X86 || kind == content.Noise && size < 16*minApart):
		return content.Unknown
	case kind == content.Numeric && size < min(8*minApart, sizes[survey.Layout{Kind: content.Text}]):
		return content.Text
	case size >= minApart, kind == content.ARM64 && size >= minApart/8:
		return kind
	case kind == content.Numeric || kind == content.Armored:
		return content.Text
	}
	return content.Unknown
}

var kindNames = [content.Kinds]string{
	content.Unknown: "other", content.Text: "text", content.Numeric: "numeric text", content.Armored: "Base64 or hex",
	content.Bases: "bases", content.Noise: "noise", content.X86: "x86 code", content.ARM64: "ARM64 code",
}

func (p *planner) planUnstructured(d *draft, kind content.Kind, regions []survey.Region) {
	d.named(kindNames[kind])
	switch kind {
	case content.Text, content.Numeric:
		p.planText(d, kind)
	case content.Bases:
		p.planSequence(d, kind)
	case content.X86, content.ARM64:
		step := &steps.Branches{Machine: steps.X86}
		if kind == content.ARM64 {
			step.Machine = steps.ARM64
		}
		for _, r := range regions {
			if r.Kind == kind {
				step.Add(r.End-r.Start, r.Address)
			}
		}
		p.leaf(p.split(d, step)[0], kind)
	default:
		p.leaf(d, kind)
	}
}

// minWords is the shortest text that repays a dictionary.
const minWords = 256 << 10

// planText turns frequent words into codes, if that shortens the text enough.
func (p *planner) planText(d *draft, kind content.Kind) {
	tokens, coded := steps.Letters, content.CodedText
	if kind == content.Numeric {
		tokens, coded = steps.LettersAndNumbers, content.CodedNumeric
	}
	// The best level predicts a word from its letters better than from its code.
	wanted := p.level < bestLevel || p.frozenOnly || kind == content.Numeric
	if wanted && d.length >= minWords && p.ctx.Err() == nil {
		var arena offheap.Arena
		defer arena.Free()
		if step, size := steps.ChooseWords(&arena, d.data, tokens); step != nil && size < d.length-d.length/8 {
			parts := p.split(d, step)
			p.leaf(parts[0].suffixed("dictionary"), content.Text)
			p.leaf(parts[1], coded)
			return
		}
	}
	p.leaf(d, content.Unknown)
}
