package writing

import (
	"fmt"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/archive/internal/blockcodec"
	"github.com/antidictionary/dcar/archive/internal/pipeline"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/offheap"
)

// A Carried is a catalog and its block that come from another archive.
type Carried struct {
	Catalog format.Catalog
	// Rows are the catalog's, with their holes among their References. Unless Edited
	// is set, they are as the catalog has them, and its table is copied.
	Rows   []format.Entry
	Edited bool
	// Sources holds the numbers that the blocks which it lists have in the new archive.
	Sources []int

	// ReadBody, unless the block is left out, fills BodySize bytes with its record's body.
	BodySize int64
	ReadBody func([]byte) error
	// Keep, unless it is nil, lists in order the only bytes that are to stay in the block.
	Keep []Span
	// Decoded, unless it is nil, fills its argument with the block's original bytes if it still has them.
	Decoded func([]byte) bool
}

// A Span is the bytes of a block from Start up to End.
type Span struct{ Start, End int }

// Carry writes a catalog and its block. A Writer that carries takes no entries.
// [Writer.Err] returns any failure.
func (w *Writer) Carry(c Carried) {
	b := &pendingBlock{rows: c.Rows}
	job, err := w.carryJob(b, c)
	if err != nil {
		b.arena.Free()
		w.Fail(err)
		return
	}
	w.submit(b, job)
}

// CarryOptional does the same for an optional record, whose body of size bytes comes from read.
func (w *Writer) CarryOptional(kind format.Kind, size int64, read func([]byte) error) {
	b := &pendingBlock{}
	body, err := w.readBody(b, size, read)
	if err != nil {
		b.arena.Free()
		w.Fail(err)
		return
	}
	b.sealed = []records.Sealed{records.Seal(kind, body)}
	w.submit(b, pipeline.Job{Size: len(body)})
}

func (w *Writer) carryJob(b *pendingBlock, c Carried) (job pipeline.Job, err error) {
	var body []byte
	if b.catalog, err = carriedCatalog(c); err == nil && c.ReadBody != nil {
		body, err = w.readBody(b, c.BodySize, c.ReadBody)
	}
	switch {
	case err != nil:
		return job, err
	case c.Keep != nil:
		return w.recodeJob(b, body, c)
	}
	job.Size, job.Memory = len(body), w.tableEncoder(&b.catalog).memory(len(b.catalog.table))
	job.Run = func() error {
		sealed, err := w.sealCatalog(w.line.Context(), &b.catalog)
		b.sealed = []records.Sealed{sealed}
		if c.ReadBody != nil {
			b.sealed = append(b.sealed, records.Seal(format.KindBlock, body))
		}
		return err
	}
	return job, w.CheckMemory("encoding a catalog", int64(len(body))+job.Memory)
}

func carriedCatalog(c Carried) (pendingCatalog, error) {
	if !c.Edited {
		return pendingCatalog{Catalog: c.Catalog, sources: c.Sources}, nil
	}
	length, mode := c.Catalog.Length, c.Catalog.Mode
	if c.Keep != nil || c.ReadBody == nil {
		length, mode = 0, 0
	}
	for _, span := range c.Keep {
		length += span.End - span.Start
	}
	catalog := newCatalog(c.Rows, c.Sources, length)
	catalog.Mode = mode
	// Editing can push a table that was at a limit of the format over it.
	if len(catalog.table) > format.MaxTable {
		return catalog, &format.LimitError{What: "catalog size", Need: int64(len(catalog.table)), Limit: format.MaxTable}
	}
	check := catalog.Catalog
	check.Sources = make([]int64, len(catalog.sources))
	_, err := check.Entries(catalog.table)
	return catalog, err
}

func (w *Writer) readBody(b *pendingBlock, size int64, read func([]byte) error) ([]byte, error) {
	if err := w.CheckMemory("copying a record", size); err != nil {
		return nil, err
	}
	if err := w.line.Reserve(size); err != nil {
		return nil, err
	}
	body := offheap.Make[byte](&b.arena, int(size))
	return body, read(body)
}

// recodeJob decodes a block, closes up the bytes that are to stay, and codes them again.
func (w *Writer) recodeJob(b *pendingBlock, body []byte, c Carried) (job pipeline.Job, err error) {
	old, err := format.ParseBlock(body)
	if err == nil && old.Length < c.Keep[len(c.Keep)-1].End {
		err = format.ErrMalformed
	}
	if err == nil {
		job.Memory, err = blockcodec.DecodeMemory(old)
	}
	if err != nil {
		return job, asDamage(err)
	}
	encoder, err := w.encoderLike(old)
	if err != nil {
		return job, err
	}
	job.Size, job.Memory = old.Length, max(job.Memory, int64(old.Length)+w.sealMemory(encoder, &b.catalog))
	job.Run = func() error {
		data := offheap.Make[byte](&b.arena, old.Length)
		meter := w.reporter.Meter(nil, old.Length, 1)
		if c.Decoded == nil || !c.Decoded(data) || xxhash.Sum64(data) != old.Sum {
			if err := blockcodec.Decode(w.line.Context(), data, old, meter.Pass()); err != nil {
				return asDamage(err)
			}
		}
		meter.Finish()
		b.data = data[:0]
		for _, span := range c.Keep {
			b.data = append(b.data, data[span.Start:span.End]...)
		}
		return w.seal(w.line.Context(), b, encoder)
	}
	return job, w.CheckMemory("encoding a block", report.AddSizes(int64(len(body)), job.Memory))
}

func asDamage(err error) error {
	if blockcodec.IsCorrupt(err) {
		return fmt.Errorf("%w: a block is invalid: %w", records.ErrDamaged, err)
	}
	return err
}

// A settingsTeller is a codec that can tell from a block of n bytes how it was asked for.
type settingsTeller interface {
	SettingsOf(block codecs.Block, n int) []codecs.Setting
}

// encoderLike returns an encoder with the block's codec, and the settings that the codec
// tells or the archive was packed with. It checks what it writes, since that takes the place of the only copy of some files.
func (w *Writer) encoderLike(block format.Block) (*blockEncoder, error) {
	const check = true
	codec, err := codecs.ByNumber(codecs.Number(block.Mode))
	if err != nil {
		return nil, err
	}
	var settings []codecs.Setting
	if teller, ok := codec.(settingsTeller); ok {
		settings = teller.SettingsOf(blockcodec.Parts(block), block.Length)
	} else if usual := w.encoders[0].candidates[0]; usual.mode == block.Mode {
		return &blockEncoder{name: codec.Info().Name, candidates: []numberedEncoder{usual}, check: check}, nil
	}
	encoder, err := codec.NewEncoder(settings...)
	if err != nil {
		return newBlockEncoder(DefaultCodec, check) // the codec cannot work without settings
	}
	if first, err := codecs.ByName(codec.Info().Name); err == nil && first.Info().Number == codecs.Number(block.Mode) {
		encoder = struct{ codecs.Encoder }{encoder} // it is no renumberer, so whoever could read the block still can
	}
	return &blockEncoder{name: codec.Info().Name, candidates: []numberedEncoder{{encoder, block.Mode}}, check: check}, nil
}
