package reading

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/archive/internal/blockcodec"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/offheap"
	"github.com/antidictionary/dcar/internal/spill"
)

// A Block is what a catalog says of its block.
type Block struct {
	// Length counts its original bytes.
	Length int
	offset int64 // of its record
	mode   uint16
	// address counts the original bytes of the blocks before it.
	address int64
	// frame, unless it is nil, makes it the bytes that a frame stands for. It then has no record.
	frame *frame
	slot
}

// An extent is a run of a file's content that lies in one block, or is a hole.
type extent struct {
	block  *Block // nil for a hole
	at     int
	length int64
}

// A lossError says why some files cannot be had. The work goes on with the others.
type lossError struct {
	error
	// damage, unless it is nil, is what was found wrong with their block.
	damage *records.DamageError
}

func (e *lossError) Unwrap() []error {
	if e.damage != nil {
		return []error{e.error, e.damage}
	}
	return []error{e.error}
}

// splitLoss tells an error that costs some files from one that stops the work.
func splitLoss(err error) (*lossError, error) {
	if lost, ok := errors.AsType[*lossError](err); ok {
		return lost, nil
	}
	return nil, err
}

func lostToDamage(why string) *lossError {
	return &lossError{error: report.Wrap(why, records.ErrDamaged)}
}

var (
	errBlockLost = lostToDamage("its block is damaged or missing")
	errPieceLost = lostToDamage("a part of it is missing")
	errReference = lostToDamage("it refers to bytes that the archive does not have")
	errFileSum   = lostToDamage("its content does not match its checksum")
)

// A decoding is a block on its way from its record to its original bytes. Its methods
// return a [*lossError] for what costs only the block, and any other error stops the work.
type decoding struct {
	block  *Block
	record records.Record
	parsed format.Block
	// memory is the bytes that decode takes.
	memory int64
	// data is the result, which lies in one of the arenas.
	data                 []byte
	bodyArena, dataArena offheap.Arena
}

// read gets the record's body from fill, once reserve has made room for it.
func (d *decoding) read(limits report.Limits, reserve func(int64) error, fill func([]byte) error) error {
	const what = "decoding a block"
	size := d.record.Length
	if err := limits.CheckMemory(what, size+int64(d.block.Length)); err != nil {
		return err
	}
	if err := reserve(size); err != nil {
		return err
	}
	body := offheap.Make[byte](&d.bodyArena, int(size))
	err := fill(body)
	if err == nil {
		err = d.judge(d.parse(body))
	}
	if err == nil {
		err = limits.CheckMemory(what, report.AddSizes(size, d.memory))
	}
	if err != nil {
		d.free()
	}
	return err
}

// readFrom is read for a record that can be found by its offset.
func (d *decoding) readFrom(file *io.SectionReader, limits report.Limits, reserve func(int64) error) (err error) {
	offset := d.block.offset
	if d.record, err = records.ReadBlockHeader(file, offset, min(offset+format.MaxHeader, file.Size())); err == nil {
		err = d.read(limits, reserve, func(body []byte) error { return records.ReadBody(file, d.record, body) })
	}
	if damage, ok := errors.AsType[*records.DamageError](err); ok {
		return &lossError{errBlockLost, damage}
	}
	if errors.Is(err, spill.ErrDropped) {
		return &lossError{error: fmt.Errorf("it repeats earlier bytes of the pipe, and %w; set TMPDIR to a folder with room, or read the archive from a file", err)}
	}
	return err
}

func (d *decoding) parse(body []byte) (err error) {
	if d.parsed, err = format.ParseBlock(body); err != nil {
		return err
	}
	if d.parsed.Length != d.block.Length || d.parsed.Mode != d.block.mode {
		return fmt.Errorf("%w block: it disagrees with its catalog", format.ErrMalformed)
	}
	d.memory, err = blockcodec.DecodeMemory(d.parsed)
	return err
}

func (d *decoding) decode(ctx context.Context, progress codecs.Progress) error {
	if b := d.parsed; b.Mode == format.ModeStored && len(b.Payload) == b.Length && xxhash.Sum64(b.Payload) == b.Sum {
		d.data = b.Payload // a copy would double the memory that it holds
		return nil
	}
	defer d.bodyArena.Free()
	data := offheap.Make[byte](&d.dataArena, d.parsed.Length)
	if err := blockcodec.Decode(ctx, data, d.parsed, progress); err != nil {
		return d.judge(err)
	}
	d.data = data
	return nil
}

func (d *decoding) judge(err error) error {
	switch {
	case err == nil:
		return nil
	case blockcodec.IsCorrupt(err):
		return &lossError{errBlockLost, d.record.Damage("a block is invalid: " + err.Error())}
	case errors.Is(err, codecs.ErrUnknownCodec):
		return &lossError{error: err}
	}
	return fmt.Errorf("the block at byte %d: %w", d.record.Offset, err)
}

func (d *decoding) free() {
	d.bodyArena.Free()
	d.dataArena.Free()
}
