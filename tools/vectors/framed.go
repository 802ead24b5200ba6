package main

import (
	"slices"
	"strings"

	"github.com/antidictionary/dcar/format"
)

func (it item) framing(frames ...format.Frame) item {
	it.Frames = frames
	return it
}

func (it item) grown(growth int) item {
	it.Growth = int64(growth)
	return it
}

// framedUnit is linkedUnit for a framed catalog.
func (d *draft) framedUnit(sources []int64, items ...item) unit {
	var rows []format.Entry
	for _, it := range items {
		rows = append(rows, it.Entry)
	}
	u := d.linkedUnit(sources, "", items...)
	table, _ := format.AppendFramedTable(nil, rows)
	u.catalog.Table, u.catalog.Framed = stored(table), true
	return u
}

func (d *draft) frame(sources []int64, items ...item) { d.write(d.framedUnit(sources, items...)) }

// A sampleFrame is the frame of the trace in deflate.md, and the bytes that it stands for.
type sampleFrame struct{ stored, original string }

func (s sampleFrame) at(at int) format.Frame {
	return format.Frame{At: int64(at), Length: len(s.stored), Original: len(s.original)}
}

func (s sampleFrame) growth() int { return len(s.stored) - len(s.original) }

// inPieces builds a file that is the frame and "z", cut after 5 bytes. Its last piece has these frames and this growth.
func (s sampleFrame) inPieces(growth int, frames ...format.Frame) func(*draft) {
	return func(d *draft) {
		d.frame(nil, text("a", s.stored[:5]).framing(s.at(0)).continuing())
		d.frame(nil, text("a", s.stored[5:]+"z").from(5).grown(growth).framing(frames...).giving([]byte(s.original+"z")))
	}
}

func framedScenarios() []scenario {
	trace := listedFrames()[0]
	s := sampleFrame{string(trace.Frame), string(trace.Output)}
	return slices.Concat(s.validFrames(), s.badColumns(), s.badFrames())
}

func (s sampleFrame) validFrames() []scenario {
	n := len(s.stored)
	return []scenario{
		valid("framed-example", "The example in framed.md.", func(d *draft) {
			d.frame(nil, text("a", "<"+s.stored+">"+s.stored).giving([]byte("<"+s.original+">"+s.original)).framing(s.at(1), s.at(n+2)))
		}),
		valid("framed-no-frames", "A framed catalog that needs none of what it can do.", func(d *draft) { d.frame(nil, folder("d"), hello(), text("empty", "")) }),
		valid("framed-two-pieces", "A frame that runs on into the next piece.", s.inPieces(s.growth())),
		valid("framed-many-pieces", "A frame that starts at a piece's end, fills one, and ends where another starts.", func(d *draft) {
			d.frame(nil, text("a", "<").framing(s.at(1)).continuing())
			d.frame(nil, text("a", s.stored[:5]).from(1).grown(s.growth()).continuing())
			d.frame(nil, text("a", s.stored[5:]+s.stored).from(6).grown(s.growth()).framing(s.at(n-5)).giving([]byte("<"+s.original+s.original)), hello())
		}),
		valid("framed-references", "A frame that is made of a reference, a hole and a share.", func(d *draft) {
			zero := strings.IndexByte(s.stored, 0)
			d.add(text("a", s.stored[:zero]))
			d.frame([]int64{1}, text("b", s.stored[zero+1:]).referring(s.original, refer(0, firstSource, 0, int64(zero)), refer(0, zerosSource, 0, 1)).framing(s.at(0)))
		}),
		valid("framed-withdrawn-after", "A file that is withdrawn after a whole frame.", func(d *draft) {
			d.frame(nil, text("gone", s.stored).framing(s.at(0)).continuing())
			d.frame(nil, withdrawn("gone"), hello())
		}),
		valid("framed-withdrawn", "A file that is withdrawn inside a frame, and then one that is whole.", func(d *draft) {
			d.frame(nil, text("gone", s.stored[:5]).framing(s.at(0)).continuing())
			d.frame(nil, withdrawn("gone"), text("a", s.stored).giving([]byte(s.original)).framing(s.at(0)))
		}),
	}
}

// withColumns builds a file with no checksum that is the frame, and has these columns from the 15th on.
func (s sampleFrame) withColumns(numbers ...uint64) func(*draft) {
	return func(d *draft) {
		u := d.framedUnit(nil, text("a", s.stored).withoutSum())
		table := u.catalog.Table.Payload
		u.catalog.Table = stored(append(table[:len(table)-1], varints(numbers...)...))
		d.write(u)
	}
}

func (s sampleFrame) badColumns() []scenario {
	n, original := uint64(len(s.stored)), uint64(len(s.original))
	return under("framed.md#2-the-table",
		invalid("framed-ends-early", "A table lacks its last original.", s.withColumns(1, 0, 0)),
		invalid("framed-left-over", "A table has a byte after its last original.", s.withColumns(1, 0, 0, original, 0)),
		invalid("framed-count", "A row claims 2³² + 1 frames, and the table has one.", s.withColumns(1<<32+1, 0, 0, original)),
		invalid("framed-gap-4gib", "A frame has a gap of 2³².", s.withColumns(1, 1<<32, n, original)),
		invalid("framed-empty", "A frame has a length of 0 at its piece's end.", s.withColumns(2, 0, 0, n, 0, original, 1)),
		invalid("framed-gap", "A frame starts one byte after its piece's end.", func(d *draft) {
			d.frame(nil, text("a", "<").framing(s.at(2)).continuing())
			d.frame(nil, text("a", ">"+s.stored).from(1).grown(s.growth()).withoutSum())
		}),
		invalid("framed-gap-after-running-on", "A row has a frame after one that runs on into the next piece.", func(d *draft) {
			d.frame(nil, text("a", s.stored[:5]).framing(s.at(0), s.at(int(n))).continuing())
			d.frame(nil, text("a", s.stored[5:]+s.stored).from(5).grown(2*s.growth()).withoutSum())
		}),
		invalid("framed-growth", "A piece's growth is one too large.", s.inPieces(s.growth()+1)),
		invalid("framed-growth-missing", "A piece after a frame is in a catalog that has no growth.", func(d *draft) {
			d.frame(nil, text("a", s.stored).framing(s.at(0)).continuing())
			d.add(text("a", "z").from(int64(n)).giving([]byte(s.original + "z")))
		}))
}

func (s sampleFrame) badFrames() []scenario {
	alone := func(frame format.Frame) func(*draft) {
		return func(d *draft) { d.frame(nil, text("a", s.stored).withoutSum().framing(frame)) }
	}
	n := len(s.stored)
	return under("framed.md#3-rules",
		invalid("framed-overlap", "A frame starts one byte before that of the piece before ends.", s.inPieces(s.growth(), format.Frame{At: int64(n - 6), Length: 2, Original: 2})),
		invalid("framed-overlap-of-sound-frames", "The last byte of one frame is the first of the next, and each is sound by itself.", func(d *draft) {
			first := format.Frame{Length: len(bareFrame) + 1, Original: len(bareOutput) + 1}
			d.frame(nil, text("a", bareFrame).framing(first).continuing())
			d.frame(nil, text("a", s.stored).from(int64(len(bareFrame))).grown(first.Length-first.Original).withoutSum().framing(s.at(0)))
		}),
		invalid("framed-overlap-by-a-spare-byte", "A frame starts one byte early, inside the one before, and is sound without that byte.", func(d *draft) {
			d.frame(nil, text("a", s.stored[:n-1]).framing(s.at(0)).continuing())
			early := format.Frame{Length: 1 + n, Original: len(s.original)}
			d.frame(nil, text("a", s.stored[n-1:]+s.stored).from(int64(n-1)).grown(s.growth()).withoutSum().framing(early))
		}),
		invalid("framed-past-the-file", "A frame ends one byte after its file.", alone(format.Frame{Length: n + 1, Original: len(s.original)})),
		invalid("framed-past-the-last-piece", "A frame of an earlier piece ends one byte after its file.", func(d *draft) {
			d.frame(nil, text("a", s.stored[:5]).framing(s.at(0)).continuing())
			d.frame(nil, text("a", s.stored[5:n-1]).from(5).grown(s.growth()).withoutSum())
		}),
		invalid("framed-withdrawn-faulty", "A frame of a withdrawn file gives one byte too few.", func(d *draft) {
			d.frame(nil, text("gone", s.stored).framing(format.Frame{Length: n, Original: len(s.original) + 1}).continuing())
			d.frame(nil, withdrawn("gone"), hello())
		}),
		invalid("framed-original-zero", "A frame stands for no bytes.", alone(format.Frame{Length: n})),
		invalid("framed-original-long", "A frame stands for 2²⁵ + 1 bytes.", alone(format.Frame{Length: n, Original: format.MaxFrame + 1})),
		invalid("framed-length-4gib", "A frame's length is 2³² too large.", s.withColumns(1, 0, 1<<32+uint64(n), uint64(len(s.original)))),
		invalid("framed-original-4gib", "A frame's original is 2³² too large.", s.withColumns(1, 0, 0, 1<<32+uint64(len(s.original)))),
		invalid("framed-size", "A frame and a hole take a file's size to 2⁶² + 1.", func(d *draft) {
			rest := refer(len(bareFrame), zerosSource, 0, format.MaxFileSize+1-int64(len(bareOutput)))
			d.frame(nil, text("a", bareFrame).referring("", rest).framing(sampleFrame{bareFrame, bareOutput}.at(0)))
		}),
		invalid("framed-file-sum", "A file's checksum is that of its stored bytes.", func(d *draft) { d.frame(nil, text("a", s.stored).framing(s.at(0))) }),
		overLimit("limit-framed", "A table's frames have lengths and originals of just over 2³⁶.", func(d *draft) {
			const count = format.MaxFramed/format.MaxFrame - 1
			frames := make([]format.Frame, count+1)
			for i := range frames {
				frames[i] = format.Frame{At: int64(i), Length: 1, Original: format.MaxFrame}
			}
			d.frame(nil, text("a", zeros(count+1)).withoutSum().framing(frames...))
		}))
}
