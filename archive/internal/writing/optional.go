package writing

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/antidictionary/dcar/archive/internal/pipeline"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/xattrs"
	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/format"
)

// WriteXattrs writes the records of a set. It must come before any entry or catalog.
func (w *Writer) WriteXattrs(set xattrs.Set) {
	for _, t := range set.Tables() {
		b, table := &pendingBlock{}, t.Append(nil)
		encoder := w.tableEncoder(&pendingCatalog{table: table})
		memory := encoder.memory(len(table))
		w.Fail(w.CheckMemory("encoding extended attributes", memory))
		if w.err != nil {
			return
		}
		w.submit(b, pipeline.Job{Memory: memory, Size: len(table), Run: func() error {
			block, err := encoder.encode(w.line.Context(), table, noProgress)
			b.sealed = []records.Sealed{records.Seal(format.KindXattrs, block.AppendHead(nil), block.Payload)}
			return err
		}})
	}
}

// Packing returns what the archive is to say of the options.
func (p *Policy) Packing() format.Packing {
	packing := format.Packing{Codec: withoutFiles(cmp.Or(p.Codec, DefaultCodec)), BlockSize: p.BlockSize, Window: p.window()}
	switch {
	case p.Recompress:
		packing.Recompress = format.Yes
	case p.NoRecompress:
		packing.Recompress = format.No
	}
	if len(packing.Codec) > format.MaxPacking/2 {
		packing.Codec = ""
	}
	return packing
}

// withoutFiles returns a spec, or "" if one of its settings names a file. That would mean
// nothing elsewhere, and no archive is to choose a file for add to read.
func withoutFiles(spec string) string {
	name, settings, _ := strings.Cut(spec, ":")
	if codec, err := codecs.ByName(name); err == nil {
		for _, option := range codec.Info().Options {
			if option.Values == "FILE" && strings.Contains(","+settings, ","+option.Key+"=") {
				return ""
			}
		}
	}
	return spec
}

// Inherit fills in the options that were not given from those with which an archive was
// packed. The error is a notice that its codec cannot be used.
func Inherit(opts WriteOptions, packing *format.Packing) (WriteOptions, error) {
	if packing == nil {
		return opts, nil
	}
	opts.Window = cmp.Or(opts.Window, packing.Window)
	if !opts.Recompress && !opts.NoRecompress {
		// A codec that is named may be for an older reader, so only a no outlasts the codec.
		opts.Recompress, opts.NoRecompress = packing.Recompress == format.Yes && opts.Codec == "", packing.Recompress == format.No
	}
	spec := withoutFiles(packing.Codec)
	if opts.Codec != "" || spec == "" {
		return opts, nil
	}
	if _, err := newBlockEncoder(spec, false); err != nil {
		return opts, fmt.Errorf("it was packed with %s, which this dcar cannot write, so the default is used", report.Name(spec))
	}
	opts.Codec, opts.BlockSize = spec, cmp.Or(opts.BlockSize, packing.BlockSize)
	return opts, nil
}

// WritePacking writes the record of how the archive is packed. It must come first.
func (w *Writer) WritePacking(packing format.Packing) {
	w.writeOptional(format.KindPacking, packing.Append(nil))
}

func (w *Writer) writeOptional(kind format.Kind, body []byte) {
	w.submit(&pendingBlock{sealed: []records.Sealed{records.Seal(kind, body)}}, pipeline.Job{})
}

func (p *Policy) window() int64 {
	return cmp.Or(p.Window, DefaultWindow)
}

// reach is a little less than the window. Scratch files are given back in large pieces,
// and are to stay within the window all the same.
func (p *Policy) reach() int64 {
	return p.window() - p.window()/32
}

// isBounded reports whether no reference reaches further back than the window.
func (w *Writer) isBounded() bool {
	return w.stage == nil && (!w.rereads || w.history == nil)
}

// declareWindow tells a reader of a pipe how little it has to keep. It does so before
// the first catalog that has an earlier block, so a small archive is spared the record.
func (w *Writer) declareWindow() {
	if w.declared || w.blockCount == 0 || !w.isBounded() {
		return
	}
	window := w.reach()
	if w.history == nil {
		window = 1 // the least that there is
	}
	w.declared = true
	w.writeOptional(format.KindPercentage, format.AppendWindow(nil, window))
}
