package reading

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/archive/internal/blockcodec"
	"github.com/antidictionary/dcar/archive/internal/pipeline"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/offheap"
)

// A Block is what a catalog says of its block.
type Block struct {
	// Sequence is the number of its record, by which references name it.
	Sequence int64
	// Length counts its original bytes.
	Length int

	offset int64 // of its record
	mode   uint16
	// lost says why its bytes cannot be had, once a traversal knows that.
	lost error
}

// A loadedBlock is a block as it is read and decoded.
type loadedBlock struct {
	*Block
	record    records.Record
	parsed    format.Block
	bodyArena offheap.Arena
	dataArena offheap.Arena
	// data is the decoded block. If it is needed but nil, failure says why.
	data    []byte
	failure error
	// damage is what was found on reading or decoding.
	damage *records.DamageError
}

// Reasons for which a file is lost.
var (
	errBlockLost = report.Wrap("its block is damaged or missing", records.ErrDamaged)
	errPieceLost = report.Wrap("a part of it is missing", records.ErrDamaged)
	errReference = report.Wrap("it refers to bytes that the archive does not have", records.ErrDamaged)
	errFileSum   = report.Wrap("its content does not match its checksum", records.ErrDamaged)
)

// read gets the record's body from fill, once reserve has made room for it. It
// returns the bytes that decode takes.
func (b *loadedBlock) read(bounds report.Limits, reserve func(int64) error, fill func([]byte) error) (memory int64, err error) {
	const what = "decoding a block"
	size := b.record.Length
	if err := bounds.CheckMemory(what, size+int64(b.Length)); err != nil {
		return 0, err
	}
	if err := reserve(size); err != nil {
		return 0, err
	}
	body := offheap.Make[byte](&b.bodyArena, int(size))
	if err = fill(body); err == nil {
		memory, err = b.parse(body)
	}
	if err == nil {
		err = bounds.CheckMemory(what, report.AddSizes(size, memory))
	}
	if err != nil {
		b.free()
	}
	return memory, err
}

// readFrom is read for a block in a file. Like the methods below, it notes damage
// in b and returns only errors that stop the work.
func (b *loadedBlock) readFrom(file *io.SectionReader, bounds report.Limits, reserve func(int64) error) (memory int64, err error) {
	if b.record, err = records.ReadBlockHeader(file, b.offset, min(b.offset+format.MaxHeader, file.Size())); err == nil {
		memory, err = b.read(bounds, reserve, func(body []byte) error { return records.ReadBody(file, b.record, body) })
	}
	if damage, ok := errors.AsType[*records.DamageError](err); ok {
		b.damage, b.failure, err = damage, errBlockLost, nil
	}
	return memory, err
}

func (b *loadedBlock) parse(body []byte) (memory int64, err error) {
	b.parsed, err = format.ParseBlock(body)
	if err == nil && (b.parsed.Length != b.Length || b.parsed.Mode != b.mode) {
		err = fmt.Errorf("%w block: it disagrees with its catalog", format.ErrMalformed)
	}
	if err == nil {
		memory, err = blockcodec.DecodeMemory(b.parsed)
	}
	if err != nil {
		return 0, b.judge(err)
	}
	return memory, nil
}

func (b *loadedBlock) decode(ctx context.Context, progress codecs.Progress) error {
	if b.failure == nil && isSoundStored(b.parsed) {
		b.data = b.parsed.Payload // a copy would double the memory that it holds
		return nil
	}
	defer b.bodyArena.Free()
	if b.failure != nil {
		return nil
	}
	data := offheap.Make[byte](&b.dataArena, b.parsed.Length)
	if err := blockcodec.Decode(ctx, data, b.parsed, progress); err != nil {
		return b.judge(err)
	}
	b.data = data
	return nil
}

// isSoundStored reports whether the payload of a parsed block is its checked content.
func isSoundStored(block format.Block) bool {
	return block.Mode == format.ModeStored && len(block.Payload) == block.Length && xxhash.Sum64(block.Payload) == block.Sum
}

func (b *loadedBlock) judge(err error) error {
	switch {
	case blockcodec.IsCorrupt(err):
		b.damage, b.failure = b.record.Damage("a block is invalid: "+err.Error()), errBlockLost
	case errors.Is(err, codecs.ErrUnknownCodec):
		b.failure = err
	default:
		return fmt.Errorf("the block at byte %d: %w", b.record.Offset, err)
	}
	return nil
}

func (b *loadedBlock) free() {
	b.bodyArena.Free()
	b.dataArena.Free()
}

// decodeJob returns the job that decodes b, and names rows as it goes.
func (b *loadedBlock) decodeJob(line *pipeline.Line, reporter *report.Reporter, rows []format.Entry, memory int64) pipeline.Job {
	return pipeline.Job{Memory: memory, Size: b.Length, Release: b.free, Run: func() error {
		meter := reporter.Meter(rows, b.Length, 1)
		err := b.decode(line.Context(), meter.Pass())
		if err == nil {
			meter.Finish()
		}
		return err
	}}
}

// conclude reports the damage that was found in b, and leaves its fate in its Block.
func (b *loadedBlock) conclude(reporter *report.Reporter) {
	if b.lost = b.failure; b.damage != nil {
		reporter.Damage(b.damage)
	}
}

// DecodeBlocks decodes blocks of a file in parallel within budget, and hands each to
// visit in the order given. The data is valid until visit returns, and is nil if the
// block is lost. Damage is reported.
func (r *Archive) DecodeBlocks(ctx context.Context, reporter *report.Reporter, budget int64, blocks []*Block, visit func(*Block, []byte) error) error {
	line := pipeline.Start(ctx, reporter.Threads, budget)
	defer line.Stop()
	for _, block := range blocks {
		b := &loadedBlock{Block: block}
		memory, err := b.readFrom(r.file, reporter.Limits, line.Reserve)
		if err == nil {
			job := b.decodeJob(line, reporter, nil, memory)
			job.Finish = func() error {
				b.conclude(reporter)
				return visit(block, b.data)
			}
			err = line.Submit(job)
		}
		if err != nil {
			return line.Wait(err)
		}
	}
	return line.Wait(nil)
}
